// expect: skipped break
const a = fill(Array);
let i;
for (i = 0; i < 40; i++) if (a[i] > 180) break;
return i;
