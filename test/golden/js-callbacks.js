// options: {}
export const energy = (x) => x.reduce((sum, v) => sum + v * v, 0);
export function total(x) {
  let sum = 0;
  for (const v of x) sum += v;
  return sum;
}
