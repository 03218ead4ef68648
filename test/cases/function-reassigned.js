// expect: skipped calls f
let f = (v) => v;
const a = fill(Array);
f = (v) => v * 2;
for (let i = 0; i < 40; i++) a[i] = f(a[i]);
return a;
