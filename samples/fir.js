/** A FIR filter of 8 taps. */
export function fir(x, y, h, n) {
  for (let i = 7; i < n; i++) {
    y[i] = h[0] * x[i] + h[1] * x[i - 1] + h[2] * x[i - 2] + h[3] * x[i - 3] +
      h[4] * x[i - 4] + h[5] * x[i - 5] + h[6] * x[i - 6] + h[7] * x[i - 7];
  }
}
