// expect: pipeline
const a = fill(Float32Array, 200);
for (let i = 90; i >= 3; i -= 3) a[2 * i] = a[2 * i + 6] * 0.7 + a[2 * i - 6] + a[2 * i + 3];
return a;
