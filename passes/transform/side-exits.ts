/** A side exit that is invariant becomes a check of the guard, and so does one in an outer loop. Any other stays in the kernel, and ends it. */
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, type Routine, sideExitsOf, type Value } from "../../src/ir/ir.js";
import { earlyExit, refuseLateExits } from "../analysis/side-exits.js";

export function checkAssumption(editor: Editor, assumption: Value, when: Value | undefined): void {
  const [condition] = assumption.args;
  editor.check(when ? editor.float("either", [editor.float("not", [when]), condition]) : condition, "assumed");
  editor.replace(assumption, editor.constant(true));
}

/** After invariant code motion. Throws a `Refusal` for a side exit at which the original could not take over. */
export function settleAssumptions(routine: Routine): void {
  const { root, innermost } = routine;
  const exits = sideExitsOf(innermost);
  refuseLateExits(innermost, exits, root === innermost && !routine.finishes);
  const others = instructionsIn(routine.body).filter((value) => value.op === "assume" && !exits.includes(value));
  if (others.length === 0) return;
  const inner = others.find(({ loop }) => loop?.loop);
  if (inner) throw earlyExit(inner, root);
  const editor = new Editor(routine);
  for (const assumption of others) checkAssumption(editor, assumption, assumption.when);
  editor.finish();
}
