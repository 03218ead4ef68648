/**
 * A loop over time steps often lets its arrays change places, as in `[u, next] = [next, u]`. It is unrolled until they are
 * back where they were, so that each access has one array.
 *
 * The unrolled loop has the test of its last copy. A loop with a trip count passes its test up to some iteration, so the
 * earlier copies pass theirs too.
 */
import type { Routine, Value } from "../../src/ir/ir.js";
import { repeatBody } from "./unroll-and-jam.js";

/** A wave equation takes turns with three arrays. */
const LONGEST_ROTATION = 3;

export function unrollRotation(routine: Routine): void {
  const { root } = routine;
  const periodOf = (phi: Value): number => {
    let next = phi;
    for (let period = 1; period <= LONGEST_ROTATION; period++) {
      next = next.args[1];
      if (!root.phis.includes(next)) break;
      if (next === phi) return period;
    }
    return 1;
  };
  const period = Math.max(1, ...root.phis.map(periodOf));
  if (period > 1) repeatBody(routine, root, period);
}
