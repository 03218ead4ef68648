// expect: skipped after a store, by `break`
const a = fill(Array);
let i;
for (i = 1; i < 40; i++) if ((a[i] += a[i - 1]) > 180) break;
return [i, a];
