// options: {}
export function axpy(a, x, y) {
  for (let i = 0; i < x.length; i++) y[i] = a * x[i] + y[i];
}
