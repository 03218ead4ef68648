// expect: skipped trip count
const a = fill(Int32Array);
a[20] = 40;
for (let i = 0; i < a[20]; i++) a[i] = 25;
return a;
