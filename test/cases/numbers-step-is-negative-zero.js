// expect: fallback
const x = fill(Float64Array), y = fill(Float64Array), [s] = [-0];
for (let i = 0, k = 0; i < 40; i++, k += s) y[i] = (x[k] / k) * 3 + 1;
return y;
