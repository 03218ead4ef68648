// expect: fallback
const a = fill(Array), first = 1n, end = 30n;
for (let i = first; i < end; i++) a[i] = a[i] * 2;
return a;
