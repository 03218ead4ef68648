/** An inner product (Livermore loop 3). */
export function dot(x, y, n) {
  let sum = 0;
  for (let i = 0; i < n; i++) {
    sum += x[i] * y[i];
  }
  return sum;
}
