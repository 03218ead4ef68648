// options: { "force": true }
export function differences(x: Float64Array, y: number[], gain?: number): number {
  let last = 0;
  for (let i = 1; i < x.length; i++) y[i] = last = gain ? gain * (x[i]! - x[i - 1]!) : x[i]! - x[i - 1]!;
  return last;
}
