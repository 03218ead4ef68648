/**
 * The dependence test, for nests of any depth: in which iterations can two accesses have the same subscripts?
 *
 * Each dimension gives an equation in the iteration numbers of the two accesses. An equation with a single loop, along which both
 * move alike, gives the distance in that loop. That may leave a single loop in another equation. Any other equation can only be
 * refuted: by the GCD test, or by its signs, since no iteration number is negative.
 */
import { gcd } from "../../src/numbers.js";
import { type Polynomial, ZERO } from "./polynomial.js";

/** It is `start` plus, for each loop, the iteration number times a stride. A stride that is no constant must not be 0. */
export interface Subscript {
  readonly start: Polynomial;
  readonly strides: readonly Polynomial[];
}

/** By loop: how many iterations after the first access the second one comes to the same place. Undefined stands for any number. */
export type DistanceVector = readonly (number | undefined)[];

export interface Meeting {
  readonly distances: DistanceVector;
  /** Whether the accesses surely meet at those distances, and not only may. */
  readonly isExact: boolean;
}

/** Undefined if they never meet. `given` has the distances that are known beforehand: 0 for a loop that both are in one iteration of. */
export function meetingOf(
  a: readonly Subscript[],
  b: readonly Subscript[],
  given: DistanceVector,
): Meeting | undefined {
  const distances = [...given];
  /** For each access: the loops in whose first iteration alone it can meet the other. */
  let firstOnly: [Set<number>, Set<number>] | undefined;
  for (;;) {
    let [isExact, hasLearnt] = [true, false];
    for (let dimension = 0; dimension < a.length; dimension++) {
      const { gap, open } = equationOf(a[dimension], b[dimension], distances);
      const [own, other] = [a[dimension].strides, b[dimension].strides];
      const [loop] = open;
      if (open.length === 1 && own[loop].equals(other[loop])) {
        const distance = gap.over(own[loop]);
        if (distance === undefined) isExact = false;
        else if (!Number.isInteger(distance)) return undefined;
        else [distances[loop], hasLearnt] = [distance, true];
        continue;
      }
      isExact &&= open.length === 0 && gap.constant === 0;
      const coefficients = open.flatMap((each) => [Number(own[each].constant), -Number(other[each].constant)]);
      if (gap.constant === undefined || coefficients.some(Number.isNaN)) continue;
      if (gap.constant !== 0 && !canCancel(gap.constant, coefficients)) return undefined;
      if (gap.constant !== 0 || (coefficients.some((each) => each > 0) && coefficients.some((each) => each < 0)))
        continue;
      // Terms of one sign add up to 0 only if each is 0. That tells a(i, j) from a(j, i).
      const sides = (firstOnly ??= [new Set(), new Set()]);
      for (const [k, coefficient] of coefficients.entries()) if (coefficient !== 0) sides[k % 2].add(open[k >> 1]);
      for (const each of sides[0]) {
        if (sides[1].has(each) && distances[each] === undefined) [distances[each], hasLearnt] = [0, true];
      }
    }
    if (!hasLearnt || a.length === 1) return { distances, isExact };
  }
}

/** `gap`, plus the terms of the `open` loops, must be 0. */
function equationOf(a: Subscript, b: Subscript, distances: DistanceVector): { gap: Polynomial; open: number[] } {
  const [p, q] = [a.start, b.start];
  let gap = p.shape === q.shape ? ZERO.plus(p.constantTerm - q.constantTerm) : p.minus(q);
  const open: number[] = [];
  a.strides.forEach((stride, loop) => {
    const distance = stride.constant === 0 ? 0 : distances[loop];
    if (distance === undefined || !stride.equals(b.strides[loop])) open.push(loop);
    else if (distance !== 0) gap = gap.plus(stride, -distance);
  });
  return { gap, open };
}

/** Whether multiples of the coefficients, none of them negative, may add up to `-gap`. */
function canCancel(gap: number, coefficients: readonly number[]): boolean {
  return coefficients.some((each) => each * gap < 0) && gap % coefficients.reduce(gcd, 0) === 0;
}
