// options: { "units": 3, "force": true }
const clamp = (v) => (v > 1 ? 1 : v);
export function peaks(x, marks, options) {
  let count = 0;
  for (let i = 0; i < x.length; i++) {
    if (x[i] < 0) continue;
    marks[i] = clamp(x[i] * options.gain);
    count++;
  }
  return count;
}
