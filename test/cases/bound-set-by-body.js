// expect: skipped trip count
const a = fill(Array);
let n = 40;
for (let i = 0; i < n; i++) if (a[i] > 180) n = i + 3;
return n;
