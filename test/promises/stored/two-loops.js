export function twice(x, y, n) {
  for (let i = 0; i < n; i++) y[i] = 2 * x[i];
}

export function show(x, n) {
  for (let i = 0; i < n; i++) console.log(x[i]);
}
