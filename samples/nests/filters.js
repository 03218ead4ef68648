/** A filter, and a second one that looks one sample ahead in what the first has written. */
export function filters(x, y, z, n) {
  for (let i = 1; i < n; i++) y[i] = x[i] + 0.5 * y[i - 1];
  for (let i = 1; i < n - 1; i++) z[i] = y[i + 1] + 0.25 * z[i - 1];
}
