export function smooth(x, y, n) {
  // @pipeline
  for (let i = 1; i < n; i++) y[i] = 0.5 * x[i] + 0.5 * y[i - 1];
}
export function fade(x, y, n) {
  for (let i = 1; i < n; i++) y[i] = 0.1 * x[i] + 0.9 * y[i - 1];
}
export function noise(x, n) {
  for (let i = 0; i < n; i++) x[i] = Math.random();
}
