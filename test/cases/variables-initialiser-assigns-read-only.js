// expect: pipeline
const y = fill(Float64Array);
let s = 0, i = 0;
for (NaN = 2; i < 40; i++) s += y[i] * NaN;
return s;
