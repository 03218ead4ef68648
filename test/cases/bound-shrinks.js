// expect: pipeline
const a = fill(Array);
let n = 40, i;
for (i = 1; i < n; i++) {
  a[i] = a[i - 1] * 0.5;
  n--;
}
return [a, n, i];
