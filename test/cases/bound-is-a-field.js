// expect: skipped trip count
const o = { n: 40 }, a = fill(Array);
for (let i = 0; i < o.n; i++) o.n = o.n - (a[i] > 0);
return o;
