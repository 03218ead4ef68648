// options: { "force": true }
export function integrate(x, y, n) {
  for (let i = 1; i < n; i++) {
    if (Number.isNaN(x[i])) return i;
    y[i] = 0.5 * y[i - 1] + x[i];
  }
  return n;
}
