// expect: pipeline
const a = fill(Array), b = fill(Array), k = fill(Array).map(() => 1);
for (let i = 0; i < 38; i++) {
  b[i] = a[i + k[i] * 1 * 1];
  a[i] = i;
}
return [a, b];
