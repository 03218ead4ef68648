/** Arithmetic that `Math` lacks. */

/** The largest of any number of values, or 0 if that is more. `Math.max(...values)` overflows the stack on a large graph. */
export function largest(values: ArrayLike<number>): number {
  let most = 0;
  for (let k = 0; k < values.length; k++) most = Math.max(most, values[k]);
  return most;
}

export function gcd(a: number, b: number): number {
  while (b !== 0) [a, b] = [b, a % b];
  return Math.abs(a);
}
