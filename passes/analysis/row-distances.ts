/**
 * Delinearisation for fusing nests that follow each other. An index is `origin + row × pitch + column × stride`. If the columns of two
 * accesses stay within one pitch of each other, only their rows need to be compared.
 */
import { loopsAround } from "../../src/ir/ir.js";
import { type Access, type Overlap, overlap, overlapAlong } from "./accesses.js";
import { type Polynomial, ZERO } from "./polynomial.js";
import type { ScalarEvolution } from "./scalar-evolution.js";

interface Rows {
  readonly origin: Polynomial;
  readonly pitch: Polynomial;
  /** How far the columns reach, below and above the first. */
  readonly reach: readonly [Polynomial, Polynomial];
}

/** For accesses in two of the loops directly inside the root. Has the guard check what a distance relies on. */
export function overlapOfRows(evolution: ScalarEvolution, a: Access, b: Access): Overlap {
  // What is seen only row by row cannot be checked before the nests start.
  if ([a, b].some(({ base }) => !base || base.loop?.loop)) return "unknown";
  if (a.base !== b.base || a.field !== undefined || b.field !== undefined)
    return overlap(a, b) === "never" ? "never" : "unknown";
  const [first, second] = [rowsOf(evolution, a), rowsOf(evolution, b)];
  if (!first || !second || !first.pitch.equals(second.pitch) || first.pitch.constant === 0) return "unknown";

  const { pitch } = first;
  const gap = first.origin.minus(second.origin).reduced;
  const varying = (polynomial: Polynomial): Polynomial => polynomial.plus(-polynomial.constantTerm);
  const rows = pitch.constant ? Math.round(gap.constantTerm / pitch.constant) : varying(gap).over(varying(pitch));
  if (rows === undefined || !Number.isInteger(rows)) return "unknown";

  const { editor } = evolution;
  const rest = gap.plus(pitch, -rows);
  const size = editor.float("abs", [evolution.evaluate(pitch)]);
  for (const furthest of [
    rest.plus(first.reach[0]).minus(second.reach[1]),
    rest.plus(first.reach[1]).minus(second.reach[0]),
  ])
    editor.check(editor.float("lt", [editor.float("abs", [evolution.evaluate(furthest)]), size]));
  return overlapAlong({ start: first.origin.minus(rest), stride: pitch }, { start: second.origin, stride: pitch });
}

function rowsOf(evolution: ScalarEvolution, { instruction, index, loop }: Access): Rows | undefined {
  const [, outer] = loopsAround(instruction);
  const stride = index?.stride.constant;
  if (!index || stride === undefined) return undefined;
  const travel = loop ? evolution.trips(loop).plus(-1).times(stride) : ZERO;
  const rows = evolution.progression(evolution.evaluate(index.start), outer);
  if (!rows || !travel.everyAtom((atom) => evolution.invariant(atom, outer) !== undefined)) return undefined;
  return { origin: rows.start, pitch: rows.stride.reduced, reach: stride < 0 ? [travel, ZERO] : [ZERO, travel] };
}
