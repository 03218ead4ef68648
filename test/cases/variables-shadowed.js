// expect: pipeline
const a = fill(Array);
let t = 5;
for (let i = 1; i < 40; i++) {
  a[i] = t * a[i - 1];
  {
    const t = a[i], i2 = i;
    {
      const i = t * 0.01;
      a[i2] = i;
    }
  }
}
return [a, t];
