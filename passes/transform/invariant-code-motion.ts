/**
 * Loop-invariant code motion: what gives the same value in every iteration moves in front of the loop, inner loops first.
 *
 * The source evaluates such code only if the loop makes a trip. So the guard checks that it does, and global code motion
 * puts that check before whatever comes from the body.
 */
import { Editor } from "../../src/ir/editor.js";
import { isInstruction, type Loop, loopsIn, type Routine, type Value } from "../../src/ir/ir.js";
import { type Invariance, invarianceOf, isAssumed } from "../analysis/invariance.js";
import { AliasChecks } from "./alias-checks.js";
import { checkAssumption, settleAssumptions } from "./side-exits.js";

/** Returns whether the root is an outer loop whose iterations may take a side exit. */
export function hoistInvariants(routine: Routine): boolean {
  checkInitialValues(routine);
  const hoistFrom = (loop: Loop): Value[] => hoist(routine, loop, loopsIn(loop.body).flatMap(hoistFrom));
  hoistFrom(routine.root);
  settleAssumptions(routine);
  return routine.root !== routine.innermost && routine.root.body.some(isAssumed);
}

/** The initial value of a φ is read even if the source never reads that variable. */
function checkInitialValues(routine: Routine): void {
  const reads = routine.body.filter(isInstruction).filter(({ op, traps }) => op === "read" && traps);
  if (reads.length === 0) return;
  const editor = new Editor(routine);
  for (const read of reads) editor.ensureExists(read);
  editor.finish();
}

/** `innerBounds` are the values that decide whether the loops inside make a trip. Returns those of this one. */
function hoist(routine: Routine, loop: Loop, innerBounds: readonly Value[]): Value[] {
  const { invariance, stores } = invarianceOf(routine, loop, routine.root, innerBounds);
  const { evolution } = invariance;
  const { gap } = evolution.exit(loop);
  evolution.editor.atLeast(evolution.evaluate(gap), 1);
  new AliasChecks(evolution, stores).separate(stores, invariance.loads);
  const around = loop.loop?.body ?? routine.body;
  around.splice(around.indexOf(loop), 0, ...takeOut(invariance));
  evolution.editor.finish();
  return gap.terms.flatMap(({ atoms }) => atoms);
}

/** Takes the invariants out of the body of their loop, and returns them in order. The editor of the analysis must then be finished. */
export function takeOut({ loop, leaders, invariants, assumptions, has, evolution: { editor } }: Invariance): Value[] {
  for (const [value, leader] of leaders) editor.replace(value, leader);
  // If the predicate of a side exit stays behind, the guard asks for more than it must.
  for (const exit of assumptions) checkAssumption(editor, exit, exit.when && has(exit.when) ? exit.when : undefined);
  for (const { value, args, isSpeculative } of invariants) {
    value.args = args;
    if (!isSpeculative) continue;
    if (value.op === "read" && value.traps) editor.ensureExists(value);
    value.when = undefined;
    value.traps = false;
  }
  const moved = new Set(invariants.map(({ value }) => value));
  loop.body = loop.body.filter((statement) => !isInstruction(statement) || !moved.has(statement));
  return [...moved];
}
