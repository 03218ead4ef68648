// expect: fallback
const [x, y] = [fill(Float64Array), fill(Float64Array)];
for (let k = 0; k < 3; k++) if (false) for (let i = 1; i < 40; i++) y[i] = x[i] + y[i - 1];
return y;
