// expect: fallback
const a = fill(Array);
for (let i = 0; i < a.length / 2 + 19; i++) a[i + 3] = a[i] * 0.5;
return a;
