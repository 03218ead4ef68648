/**
 * Loops that follow each other are lowered inside a root that makes a single trip. To the passes, they then look like the
 * inner loops of an outer loop that has been unrolled, and are fused in the same way. Afterwards that root is taken away.
 * Nests are fused twice: first their outer loops, and then the inner ones, which have become siblings.
 */
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, isInstruction, loopsIn, type Routine, stepOf, type Value } from "../../src/ir/ir.js";
import { isCheck } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import type { Polynomial } from "../analysis/polynomial.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

export function assignStrands(routine: Routine, count: number): void {
  const { root } = routine;
  const loops = loopsIn(root.body);
  if (loops.length < count) throw new Refusal("one of the loops never runs", root.origin.span, "remove that loop");
  loops.forEach((loop, strand) => {
    for (const instruction of instructionsIn([loop])) instruction.strand = strand;
  });
  if (loops.some(({ body }) => loopsIn(body).length > 0)) refuseChecksInLoops(routine, 1);
}

/** Counters of the root with equal steps become one and an offset, so that the indices of its inner loops can be compared. */
export function mergeCounters(routine: Routine): void {
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  const leaders: Value[] = [];
  for (const phi of routine.root.phis.filter(stepOf)) {
    const stepIn = (counter: Value): Polynomial => evolution.polynomial(stepOf(counter) ?? counter);
    const leader = leaders.find((other) => stepIn(other).equals(stepIn(phi)));
    if (!leader) leaders.push(phi);
    // The last value of a counter is computed from its start, so nothing after the loop needs this one.
    else
      editor.replace(
        phi,
        editor.float("int.add", [
          leader,
          evolution.evaluate(evolution.polynomial(phi.args[0]).minus(evolution.polynomial(leader.args[0]))),
        ]),
      );
  }
  editor.finish();
}

/** A routine that finishes cannot give up once it has started. */
export function refuseChecksInLoops(routine: Routine, depth = 0): void {
  const isTooLate = ({ op, loop }: Value): boolean => isCheck(op) && (depth === 0 ? loop : loop?.loop) !== undefined;
  const late = routine.finishes && instructionsIn(routine.body).find(isTooLate);
  if (late) throw new Refusal("its guard would have to check each row", late.origin.span, "keep all rows in one array");
}

export function dissolveRoot(routine: Routine): void {
  const { root } = routine;
  const editor = new Editor(routine);
  for (const phi of root.phis) editor.replace(phi, phi.args[0]);
  for (const final of routine.body.filter(isInstruction)) {
    if (final.op === "final") editor.replace(final, final.args[0].args[1]);
  }
  routine.body = routine.body.flatMap((statement) => (statement === root ? root.body : statement));
  editor.finish();
}
