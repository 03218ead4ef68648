// expect: skipped trip count
const a = fill(Array);
for (let i = 39; i >= 0; i = -(1 - i)) a[i] = 1 / i;
return a;
