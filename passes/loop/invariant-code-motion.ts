/**
 * Loop-invariant code motion: what gives the same value in every iteration moves in front of the loop, inner loops first.
 *
 * The source evaluates such code only if the loop makes a trip. So the guard checks that it does, and global code motion
 * puts that check before whatever comes from the body. In an outer loop the same holds only up to the first point at
 * which an iteration can still be abandoned, or can change memory; past that, a move is speculation.
 */
import { Editor } from "../../src/ir/editor.js";
import {
  isInside,
  isInstruction,
  type Loop,
  loopsIn,
  type Routine,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { AliasChecks } from "./alias-checks.js";
import { Motion } from "./code-motion.js";
import { accessesIn, overlap } from "./dependence-analysis.js";

export function hoistInvariants(routine: Routine): void {
  checkInitialValues(routine);
  const hoistFrom = (loop: Loop): void => {
    loopsIn(loop.body).forEach(hoistFrom);
    hoist(routine, loop);
  };
  hoistFrom(routine.root);
}

/** The initial value of a φ is read even if the source never reads that variable. */
function checkInitialValues(routine: Routine): void {
  const reads = routine.body.filter(isInstruction).filter(({ op, traps }) => op === "read" && traps);
  if (reads.length === 0) return;
  const editor = new Editor(routine);
  for (const read of reads) editor.ensureExists(read);
  editor.finish();
}

function hoist(routine: Routine, loop: Loop): void {
  const pinned = new Set<Value>();
  for (;;) {
    const motion = findInvariants(routine, loop, pinned);
    const { editor, evolution, loads } = motion;
    const stores = accessesIn(evolution, loop.body, "store");
    const reached = loads.filter((load) => stores.some((store) => overlap(store, load) !== "never"));
    for (const { instruction } of reached) pinned.add(instruction);
    if (reached.length > 0) continue;

    editor.atLeast(evolution.evaluate(evolution.exit(loop).gap), 1);
    new AliasChecks(evolution, stores).separate(stores, loads);
    const around: Statement[] = loop.loop?.body ?? routine.body;
    const place = around.indexOf(loop);
    around.splice(place, 0, ...motion.apply());
    return editor.finish();
  }
}

function findInvariants(routine: Routine, loop: Loop, pinned: ReadonlySet<Value>): Motion {
  const motion = new Motion(routine, loop, (value) => !isInside(value, loop));
  const isOuter = loopsIn(loop.body).length > 0;
  let surelyRuns = true;
  for (const statement of loop.body) {
    if (!isInstruction(statement) || statement.op === "store") surelyRuns &&= !isOuter;
    else if (!pinned.has(statement)) motion.tryToMove(statement, surelyRuns);
    // What follows was hoisted from an inner loop that, in some iterations, may make no trip.
    if (statement.op === "atLeast" && !motion.isAvailable(statement)) surelyRuns = false;
  }
  return motion;
}
