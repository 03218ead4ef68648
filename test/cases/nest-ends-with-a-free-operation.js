// expect: pipeline
const a = fill(Float64Array, 400), c = fill(Float64Array);
function clamp(x) {
  if (x < 0) return 0;
  var top = 100;
  return x > top ? top : x;
}
for (let j = 1, rows = a.length / 40, n = c.length - 2; j < rows; j++) {
  let s = 0;
  for (let i = 2; i < n; i++) s = +clamp(a[(i - 1) * rows + j] + a[i * rows + j]);
  c[j] = s;
}
return c;
