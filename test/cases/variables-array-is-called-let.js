// expect: pipeline
var x = fill(Float64Array), let = fill(Float64Array);
for (var i = 0; i < 40; i++) (let)[i] = x[i] * 2;
return let;
