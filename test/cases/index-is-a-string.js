// expect: fallback
const a = fill(Array, 400), offset = "1";
for (let i = 1; i < 30; i++) a[i + offset] = a[i + offset - 1] + 1;
return a;
