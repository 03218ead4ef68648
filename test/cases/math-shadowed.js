// expect: pipeline
let calls = 0;
const Math = { abs: () => calls++ }, a = fill(Array);
for (let i = 0; i < 40; i++) a[i] = Math.abs(a[i]) - Math.abs(i);
return a;
