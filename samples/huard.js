/** Huard, "Retiming et parallélisation automatique", §5.2.3: a[n] = a[n-1]^2 + a[n-2]^4 + a[n-3]^8. */
export function huard(a, b, c, d, N) {
  for (let n = 3; n <= N; n++) {
    b[n] = a[n - 1] * a[n - 1];
    c[n] = b[n - 1] * b[n - 1];
    d[n] = c[n - 1] * c[n - 1];
    a[n] = b[n] + c[n] + d[n];
  }
}
