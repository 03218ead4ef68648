export function typed(x: Float64Array, y: Float64Array, n: number): void {
  // @pipeline
  for (let i = 1; i < n; i++) y[i] = x[i] + 0.5 * y[i - 1];
}
