/** The negation of `Object.is`: -0 is not 0, and NaN is NaN. */
export function differ(a: number, b: number): boolean {
  return a === b ? a === 0 && 1 / a !== 1 / b : a === a || b === b;
}
