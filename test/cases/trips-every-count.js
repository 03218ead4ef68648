// expect: pipeline
function run(x, y, n) {
  for (let i = 1; i < n; i++) y[i] = 0.3 * x[i] + 0.9 * y[i - 1] + x[i - 1];
  return [x, y];
}
return Array.from({ length: 41 }, (_, n) => run(fill(Float64Array), fill(Float32Array), n));
