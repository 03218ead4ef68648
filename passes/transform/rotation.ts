/**
 * A loop over time steps often lets its arrays change places, as in `[u, next] = [next, u]`. It is unrolled until they are
 * back where they were, so that each access has one array.
 *
 * The unrolled loop has the test of its last copy. A loop with a trip count passes its test up to some iteration, so the
 * earlier copies pass theirs too.
 */
import type { Routine } from "../../src/ir/ir.js";
import { rotationOf } from "../analysis/recurrences.js";
import { repeatBody } from "./unroll-and-jam.js";

export function unrollRotation(routine: Routine): void {
  const { root } = routine;
  const period = rotationOf(root);
  if (period > 1) repeatBody(routine, root, period);
}
