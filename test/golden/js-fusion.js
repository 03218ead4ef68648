// options: {}
export function smoothTwice(x, y, z, n) {
  for (let i = 1; i < n; i++) y[i] = 0.5 * x[i] + 0.5 * y[i - 1];
  for (let i = 1; i < n - 1; i++) z[i] = 0.25 * y[i + 1] + 0.75 * z[i - 1];
}
