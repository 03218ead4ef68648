// expect: pipeline
const x = fill(Float64Array, 400), w = 2, h = 3, c = 2, n = 9;
let s = 0;
for (let i = 0; i < n * h; i++) s += x[i * w * c];
return s;
