// expect: skipped fixed keys
const a = fill(Array);
for (let i = 0; i < 40; i++) a[i] = { x: i }.valueOf ? 1 : 2;
return a;
