/**
 * Unroll-and-jam: several iterations of an outer loop run their inner loops as one, so that their recurrences overlap and
 * their loads are shared. In a circuit this is called slow-down. Each of those iterations is a *row*, and its inner loop a strand of the fused one.
 *
 * This file has the steps that prepare the rows. The last step is fusion.
 */
import { copyInstruction, copyIteration } from "../../src/ir/copy.js";
import { Editor } from "../../src/ir/editor.js";
import {
  inputsOf,
  instructionsIn,
  isAccess,
  isInstruction,
  isLength,
  type Loop,
  loopsIn,
  type Routine,
  sliceOf,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isCheck } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { AliasChecks } from "./alias-checks.js";
import { Invariance } from "../analysis/invariance.js";
import { takeOut } from "./invariant-code-motion.js";
import { type Access, accessesIn } from "../analysis/accesses.js";
import { paceOf } from "./test-replacement.js";

/** The root gets `rows` copies of its body. It stops when fewer iterations are left, and leaves those to the original. Returns its trip count from before. */
export function unrollRoot(routine: Routine, rows: number): Value {
  const { root } = routine;
  const trips = root.control;
  if (root === routine.innermost) throw new Refusal("its inner loop never runs", root.origin.span, "remove that loop");
  const editor = new Editor(routine);
  const pace = paceOf(editor, root);
  editor.atLeast(root.control, rows);

  repeatBody(routine, root, rows);
  root.control = pace.hasLeft(pace.phi, rows);
  root.counted = false;
  editor.finish();
  return trips;
}

/** Each copy of the body is a strand. The test of the loop becomes that of the last copy. */
export function repeatBody(routine: Routine, loop: Loop, copies: number): void {
  const body: Statement[] = [];
  let [state, control] = [loop.phis, loop.control];
  for (let strand = 0; strand < copies; strand++) {
    const iteration = copyIteration(routine, loop, state, loop);
    for (const instruction of instructionsIn(iteration.code)) instruction.strand = strand;
    body.push(...iteration.code);
    ({ state, control } = iteration);
  }
  loop.phis.forEach((phi, k) => (phi.args[1] = state[k]));
  [loop.body, loop.control] = [body, control];
}

/**
 * Moves to the top of the root's body what the guard must see: the bounds, the objects and the indices of every row.
 * Two loads of the same row then become one value, which is how dependence analysis knows the rows.
 *
 * None of it is speculation. The root's test has shown that every row will run, and what comes from an inner loop still
 * follows the check that this loop makes a trip.
 */
export function hoistToTop(routine: Routine): void {
  const { root } = routine;
  const wanted = sliceOf(root.body.flatMap(neededEarly));
  const pinned = new Set<Value>();
  for (;;) {
    const invariance = new Invariance(routine, root, root, (value) => value.loop !== root || value.op === "phi");
    for (const statement of root.body) {
      if (isInstruction(statement) && wanted.has(statement) && !pinned.has(statement))
        invariance.consider(statement, "surely");
    }
    const stores = accessesIn(invariance.evolution, root.body, "store");
    const checks = new AliasChecks(invariance.evolution, stores);
    const places = new Map(instructionsIn(root.body).map((instruction, place) => [instruction, place]));
    const placeOf = ({ instruction }: Access): number => places.get(instruction) ?? 0;

    const count = pinned.size;
    for (const load of invariance.loads) {
      const passed = stores.filter((store) => placeOf(store) < placeOf(load));
      if (!checks.reorder(passed, [load])) pinned.add(load.instruction);
    }
    if (pinned.size > count) continue;
    const moved = takeOut(invariance);
    root.body = [...moved, ...root.body];
    return invariance.evolution.editor.finish();
  }
}

/**
 * Where each row is bounded by the length of an array of its own, the guard checks that all are as long as the first. That one length then
 * stands for them, so that strands which count down from it share their counters and their loads.
 */
export function equateLengths(routine: Routine): void {
  const { root } = routine;
  const editor = new Editor(routine);
  const [first, ...others] = loopsIn(root.body).map(({ control }) =>
    [...sliceOf([control])].filter((value) => value.loop === root && isLength(value)),
  );
  for (const lengths of others) {
    for (const length of lengths.filter((each) => !first.includes(each))) {
      const model = first.find(({ origin }) => origin === length.origin);
      if (!model) continue;
      const own = copyInstruction(routine, length, (input) => input);
      root.body.splice(root.body.indexOf(length), 0, own);
      // A 0 would be equal to -0.
      editor.check(model);
      editor.check(editor.float("is", [own, model]));
      editor.replace(length, model);
    }
  }
  editor.finish();
}

function neededEarly(statement: Statement): readonly Value[] {
  if (statement.op === "loop") return [...inputsOfLoop(statement)];
  if (!isInstruction(statement)) return [];
  return isCheck(statement.op) ? [statement] : isAccess(statement) ? statement.args.slice(0, 2) : [];
}

/** What an innermost loop uses and does not define. */
export function inputsOfLoop(loop: Loop): Set<Value> {
  const used = instructionsIn([loop]).flatMap(inputsOf);
  return new Set([loop.control, ...used].filter((value) => value.loop !== loop));
}
