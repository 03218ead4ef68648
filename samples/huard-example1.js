/** Huard, "Retiming et parallélisation automatique", §5.1, example 1 (from 2, so that b[i - 2] exists). */
export function huardExample1(a, b, N) {
  for (let i = 2; i <= N; i++) {
    a[i] = a[i - 1] + b[i - 1];
    b[i] = a[i] + b[i - 2];
  }
}
