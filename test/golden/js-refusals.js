// options: {}
export function refused(x, y) {
  for (let i = 0; i < x.length; i++) y[i] = Math.tanh(x[i]);
  for (let i = 0; i < x.length; i++) console.log(x[i]);
  for (let i = 0; i < x.length; i++) if ((y[i] = x[i]) < 0) break;
  for (let i = 1; i < x.length; i *= 2) x[i] = 0;
}
