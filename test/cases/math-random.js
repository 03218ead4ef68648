// expect: skipped calls Math.random
const a = fill(Array);
for (let i = 0; i < 40; i++) a[i] = Math.random() * 0;
return a;
