// expect: fallback
const a = fill(Array), start = [0.5][0];
for (let i = start; i < 30; i++) a[i] = a[i - 1] + i;
return a;
