/** Running totals (Livermore loop 11). */
export function prefixSum(x, sum, n) {
  for (let i = 1; i < n; i++) {
    sum[i] = sum[i - 1] + x[i];
  }
}
