// options: {}
export function channels(x, y, count, n, k) {
  for (let c = 0; c < count; c++) {
    let state = 0;
    for (let i = 0; i < n; i++) y[c * n + i] = state += k * (x[c * n + i] - state);
  }
}
