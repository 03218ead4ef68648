/**
 * Loops that follow each other are lowered inside a root that makes a single trip. To the passes, they then look like the
 * inner loops of an outer loop that has been unrolled, and are fused in the same way. Afterwards that root is taken away.
 */
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, isInstruction, loopsIn, type Routine } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";

export function assignLanes({ root }: Routine, count: number): void {
  const loops = loopsIn(root.body);
  if (loops.length < count) throw new Refusal("one of the loops never runs", root.origin.span, "remove that loop");
  loops.forEach((loop, lane) => {
    for (const instruction of instructionsIn([loop])) instruction.lane = lane;
  });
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
