// expect: fallback
function run(x, y, n) {
  for (let i = 1; i < n; i++) y[i] = 0.3 * x[i] + 0.9 * y[i - 1] + x[i - 1];
  return [x, y];
}
return [30.5, NaN, "30", null, undefined, -Infinity, true, 30n].map((n) => run(fill(Array), fill(Array), n));
