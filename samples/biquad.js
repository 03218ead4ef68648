/** A biquad filter in direct form I. */
export function biquad(x, y, b0, b1, b2, a1, a2, n) {
  for (let i = 2; i < n; i++) {
    y[i] = b0 * x[i] + b1 * x[i - 1] + b2 * x[i - 2] - a1 * y[i - 1] - a2 * y[i - 2];
  }
}
