// expect: pipeline
function run(a, out, w, n) {
  for (let r = 0; r < 4; r++) {
    let sum = 0;
    for (let j = 0; j < n; j++) {
      a[200 + r * w + j] = j;
      sum += a[242 + r * w + j] * a[242 + (r + 1) * w + j];
    }
    out[r] = sum;
  }
  return [a, out];
}
return [-40, 100].map((w) => run(fill(Float64Array, 700), new Float64Array(4), w, 30));
