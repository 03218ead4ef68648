/** Each element needs the one to its left, and one in the row above that lies to its right. */
export function sweep(a, rows, n) {
  for (let i = 1; i < rows; i++) {
    for (let j = 1; j < n - 1; j++) a[i][j] = 0.5 * (a[i][j - 1] + a[i - 1][j + 1]);
  }
}
