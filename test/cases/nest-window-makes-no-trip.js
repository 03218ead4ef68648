// expect: fallback
const starts = [], y = fill(Float64Array), o = null;
for (let j = 0; j < 8; j++) { const s = starts[j]; let t = 0; for (let i = s; i < s + 32; i++) t += o.data[i]; y[j] = t; }
return y;
