// expect: fallback
const a = fill(Array), [stride] = [0];
for (let i = 1; i < 40; i++) a[i * stride] = a[(i - 2) * stride] * 0.5 + i;
return a;
