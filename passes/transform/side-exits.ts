/**
 * Side exits. An `assume` stands for a `break`, a `return` or a `throw`, or for what inlining takes for granted. Where it
 * fails, the original loop takes over, and runs that iteration again. So it must come before any effect of the iteration.
 *
 * An invariant one becomes a check of the guard, and so does one in an outer loop. Any other stays in the kernel, and ends it.
 */
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, type Routine, sideExitsOf, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";

export function checkAssumption(editor: Editor, assumption: Value, when: Value | undefined): void {
  const [condition] = assumption.args;
  editor.check(when ? editor.float("either", [editor.float("not", [when]), condition]) : condition, "assumed");
  editor.replace(assumption, editor.constant(true));
}

/** After invariant code motion. Throws a `Refusal` for a side exit at which the original could not take over. */
export function settleAssumptions(routine: Routine): void {
  const { root, innermost } = routine;
  const exits = sideExitsOf(innermost);
  const last = exits.at(-1);
  if (last && (root !== innermost || routine.finishes)) throw earlyExit(last, routine);
  const before = last ? innermost.body.slice(0, innermost.body.indexOf(last)) : [];
  if (last && before.some(({ op }) => op === "store")) {
    const keyword = last.as("assume")?.keyword;
    if (!keyword) throw earlyExit(last, routine);
    throw new Refusal(
      `it may exit early after a store, by \`${keyword}\``,
      last.origin.span,
      "test for that before the store",
    );
  }

  const others = instructionsIn(routine.body).filter((value) => value.op === "assume" && !exits.includes(value));
  if (others.length === 0) return;
  const inner = others.find(({ loop }) => loop?.loop);
  if (inner) throw earlyExit(inner, routine);
  const editor = new Editor(routine);
  for (const assumption of others) checkAssumption(editor, assumption, assumption.when);
  editor.finish();
}

/** For an assumption that a loop cannot test as it goes. */
export function earlyExit(exit: Value, { driver }: Routine): Refusal {
  const { origin } = exit;
  const keyword = exit.as("assume")?.keyword;
  const fix = driver
    ? "count with an index"
    : "find where it ends in a loop of its own, or record the case in a variable";
  if (keyword) return new Refusal(`it may exit early, by \`${keyword}\``, origin.span, fix);
  const cause = "each iteration would have to test what it calls or runs";
  return new Refusal(cause, origin.span, driver ? fix : "write that call out, or move it out of the loop");
}
