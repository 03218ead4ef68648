/** y = a x + y. */
export function axpy(a, x, y, n) {
  for (let i = 0; i < n; i++) {
    y[i] = a * x[i] + y[i];
  }
}
