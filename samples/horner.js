/** A polynomial of degree 6 at many points, by Horner's rule. */
export function horner(x, y, c, n) {
  for (let i = 0; i < n; i++) {
    const t = x[i];
    y[i] = (((((c[6] * t + c[5]) * t + c[4]) * t + c[3]) * t + c[2]) * t + c[1]) * t + c[0];
  }
}
