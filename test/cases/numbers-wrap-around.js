// expect: pipeline
const a = new Int32Array(40).fill(0x7fffffff);
let h = 1;
for (let i = 1; i < 40; i++) h = Math.imul(h, 31) + (a[i] += a[i - 1]) >>> 0;
return [a, h];
