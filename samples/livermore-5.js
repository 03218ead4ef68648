/** Elimination below the diagonal (Livermore loop 5). */
export function livermore5(x, y, z, n) {
  for (let i = 1; i < n; i++) {
    x[i] = z[i] * (y[i] - x[i - 1]);
  }
}
