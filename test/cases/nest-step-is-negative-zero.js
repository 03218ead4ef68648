// expect: fallback
const x = fill(Float64Array), y = fill(Float64Array), [s] = [-0];
for (let j = 0; j < 8; j++) { let t = 0, k = 0; for (let i = 0; i < 40; i++, k += s) t += x[k]; y[j] = t / k; }
return y;
