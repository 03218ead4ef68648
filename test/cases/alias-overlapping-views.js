// expect: fallback
function run(x, y, n) {
  for (let i = 1; i < n; i++) y[i] = 0.3 * x[i] + 0.9 * y[i - 1] + x[i - 1];
  return [x, y];
}
const a = fill(Float64Array), b = fill(Float64Array);
return [run(a, a.subarray(1), 39), run(b.subarray(2), b, 38)];
