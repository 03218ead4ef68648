// expect: skipped with
const a = fill(Array);
with ({ get k() { return a[3]; } }) for (let i = 0; i < 40; i++) a[i] += k;
return a;
