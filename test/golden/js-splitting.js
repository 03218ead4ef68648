// options: {}
export function echo(x, y, line, size, at, n) {
  for (let i = 0; i < n; i++) {
    y[i] = x[i] + 0.5 * line[at];
    line[at] = x[i];
    at = (at + 1) % size;
  }
  return at;
}
