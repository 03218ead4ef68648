// expect: pipeline
const x = fill(Float64Array), slopes = [];
for (let i = 1; i < 40; i++) slopes[i] = x[i] - x[i - 1];
return slopes;
