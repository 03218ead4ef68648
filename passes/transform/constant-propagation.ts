/**
 * Constant propagation: a variable that is declared as a constant becomes its value, and what is computed from constants
 * is folded. A loop whose bound is one then has a known trip count.
 */
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, type Routine } from "../../src/ir/ir.js";

export function propagateConstants(routine: Routine): void {
  const reads = instructionsIn(routine.body).filter((value) => value.as("read")?.number !== undefined);
  if (reads.length === 0) return;
  const editor = new Editor(routine);
  for (const read of reads) {
    // In its temporal dead zone the source would throw, so that is left to the original loop.
    if (read.traps) editor.ensureExists(read);
    editor.replace(read, editor.constant(read.as("read")?.number));
  }
  editor.finish();
}
