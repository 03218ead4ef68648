// expect: skipped it contains `?.`
const a = fill(Array), o = null;
for (let i = 0; i < 40; i++) a[i] = o?.x;
return a;
