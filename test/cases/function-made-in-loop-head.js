// expect: skipped calls g
const a = fill(Array);
for (let j = 0, g = (v) => v + j; j < 3; j++) for (let i = 0; i < 40; i++) a[i] = g(a[i]);
return a;
