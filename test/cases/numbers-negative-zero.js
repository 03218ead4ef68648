// expect: pipeline
const a = fill(Array), r = 0;
for (let i = -r; i < 40; i++) a[i] = 1 / i;
return a;
