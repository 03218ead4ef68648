// expect: fallback
function run(x, y, n) {
  for (let i = 1; i < n; i++) y[i] = 0.3 * x[i] + 0.9 * y[i - 1] + x[i - 1];
  return [x, y];
}
const buffer = new SharedArrayBuffer(320);
const a = new Float64Array(buffer).fill(2);
return run(a, new Float64Array(structuredClone(buffer)), 40);
