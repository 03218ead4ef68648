// expect: pipeline
const x = fill(Float64Array), w = 0;
let s = 0;
for (let i = 0; i < 96000; i++) s += x[i * w];
return s;
