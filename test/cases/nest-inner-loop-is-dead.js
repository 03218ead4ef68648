// expect: fallback
const x = fill(Float64Array), y = fill(Float64Array);
for (let j = 0; j < 8; j++) { y[j] = x[j] * 2; continue; for (let i = 0; i < 40; i++) y[j] += x[i]; }
return y;
