// options: {}
export function onePole(x, y, a, b, n) {
  for (let i = 1; i < n; i++) y[i] = a * x[i] + b * y[i - 1];
}
