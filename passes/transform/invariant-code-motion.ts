/**
 * Loop-invariant code motion: what gives the same value in every iteration moves in front of the loop, inner loops first.
 *
 * The source evaluates such code only if the loop makes a trip. So the guard checks that it does, and global code motion
 * puts that check before whatever comes from the body. In an outer loop the same holds only up to the first point at
 * which an iteration can still be abandoned, or can change memory; past that, a move is speculation.
 */
import { Editor } from "../../src/ir/editor.js";
import {
  inputsOf,
  isInside,
  isLength,
  isInstruction,
  type Loop,
  loopsIn,
  type Routine,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { AliasChecks } from "./alias-checks.js";
import { Motion } from "./code-motion.js";
import { accessesIn, overlap } from "../analysis/dependences.js";
import { isAssumed, settleAssumptions } from "./side-exits.js";

export function hoistInvariants(routine: Routine): void {
  checkInitialValues(routine);
  const hoistFrom = (loop: Loop): Value[] => hoist(routine, loop, loopsIn(loop.body).flatMap(hoistFrom));
  hoistFrom(routine.root);
  settleAssumptions(routine);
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
  const pinned = new Set<Value>();
  for (;;) {
    const motion = findInvariants(routine, loop, pinned, innerBounds);
    const { editor, evolution, loads } = motion;
    const stores = accessesIn(evolution, loop.body, "store");
    const reached = loads.filter((load) => stores.some((store) => overlap(store, load) !== "never"));
    for (const { instruction } of reached) pinned.add(instruction);
    if (reached.length > 0) continue;

    const { gap } = evolution.exit(loop);
    editor.atLeast(evolution.evaluate(gap), 1);
    new AliasChecks(evolution, stores).separate(stores, loads);
    const around: Statement[] = loop.loop?.body ?? routine.body;
    const place = around.indexOf(loop);
    around.splice(place, 0, ...motion.apply());
    editor.finish();
    return gap.terms.flatMap(({ atoms }) => atoms);
  }
}

function findInvariants(
  routine: Routine,
  loop: Loop,
  pinned: ReadonlySet<Value>,
  innerBounds: readonly Value[],
): Motion {
  const motion = new Motion(routine, loop, (value) => !isInside(value, loop));
  const isOuter = loopsIn(loop.body).length > 0;
  /** A length that follows a store, and what is computed from it. The check that the array stays as long may come later. */
  const doubtful = new Set<Value>();
  let surelyRuns = !loop.phis.some((phi) => innerBounds.includes(phi));
  let hasStored = false;
  for (const statement of loop.body) {
    if (!isInstruction(statement) || statement.op === "store") {
      hasStored = true;
      continue;
    }
    const isDoubtful = inputsOf(statement).some((input) => doubtful.has(input));
    if (isDoubtful || (hasStored && isLength(statement))) doubtful.add(statement);
    if (!pinned.has(statement)) motion.tryToMove(statement, surelyRuns && !isDoubtful && !(isOuter && hasStored));
    // What follows is past a side exit, or was hoisted from an inner loop that, in some iterations, may make no trip.
    const mayStop = innerBounds.includes(statement) || statement.op === "assume" || isAssumed(statement);
    if (mayStop && !motion.isAvailable(statement)) surelyRuns = false;
  }
  return motion;
}
