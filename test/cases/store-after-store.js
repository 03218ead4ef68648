// expect: pipeline
const a = fill(Array), x = fill(Array);
for (let i = 0; i < 38; i++) {
  a[i + 1] = ((x[i] * 2 + 1) * 3 + 4) * 5;
  a[i] = i;
}
return a;
