/**
 * Preallocation: an array that a loop fills from empty gets its room at once, where the engine would copy it each time that it has grown
 * by half. A `push` becomes a store at a position that the loop keeps. The array is made longer before the loop, and is cut back after it to the
 * length that the stores would have given it.
 *
 * In between it ends in holes, which read as the elements past its end do. Only its length differs, and the guard sees to it that the loop
 * reaches that through no other name.
 */
import { Editor } from "../../src/ir/editor.js";
import { finalOf, type Loop, type Routine, sideExitsOf, type Value } from "../../src/ir/ir.js";
import { type Access, accessesIn } from "../analysis/accesses.js";
import { appends, growthIn } from "../analysis/growth.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";
import { addCounter } from "./strength-reduction.js";

/** Returns whether any array grows. */
export function preallocate(routine: Routine): boolean {
  const loop = routine.root;
  if (loop !== routine.innermost) return false;
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  const growths = growthIn(accessesIn(evolution, loop.body));
  const [lengths, reservations, releases]: Value[][] = [[], [], []];
  for (const { array, stores, witnesses } of growths) {
    for (const witness of witnesses) editor.check(editor.float("isnt", [array, witness]));
    const phi = appends(stores[0]) ? indexAppends(editor, loop, stores, lengths) : countReach(evolution, loop, stores);
    const [from, reach] = [phi.args[0], finalOf(routine, phi)];
    const most = editor.float("int.mul", [loop.control, editor.constant(stores.length)]);
    const isSure = sideExitsOf(loop).length === 0 && stores.every(({ instruction }) => !instruction.when);
    const reservation = routine.create({ op: "reserve", isSure }, [array, from, most], loop.origin);
    const share = isSure ? [] : [editor.float("div", [editor.float("sub", [reach, from]), most])];
    reservations.push(reservation);
    releases.push(reach, routine.create("release", [array, reservation, reach, ...share], loop.origin));
  }
  const place = routine.body.indexOf(loop);
  const end = routine.body.findLastIndex((statement) => statement === loop || statement.op === "final") + 1;
  routine.body.splice(end, 0, ...releases);
  routine.body.splice(place, 0, ...lengths, ...reservations);
  editor.finish();
  return growths.length > 0;
}

/** A counter for the position that the stores of the iterations so far have reached. */
function countReach(evolution: ScalarEvolution, loop: Loop, stores: readonly Access[]): Value {
  const { editor } = evolution;
  const starts = stores.flatMap(({ index }) => index?.start ?? []);
  const highest = starts.reduce((a, b) => (b.constantTerm > a.constantTerm ? b : a));
  const start = evolution.evaluate(highest.plus(1 - stores.length));
  return addCounter(editor, loop, "at", start, editor.constant(stores.length));
}

/** Gives each store that appends its index, and returns the φ that holds the next one. The load of the first is added to `lengths`. */
function indexAppends(editor: Editor, loop: Loop, accesses: readonly Access[], lengths: Value[]): Value {
  const { routine } = editor;
  const stores = accesses.map(({ instruction }) => instruction);
  const [array] = stores[0].args;
  const length = routine.create("load", [array, routine.field("length")], loop.origin);
  lengths.push(length);
  const start = editor.integer(length);
  const storeAt = (store: Value, position: Value): void => store.become("store", [array, position, store.args[2]]);

  if (stores.every(({ when }) => !when)) {
    const counter = addCounter(editor, loop, "at", start, editor.constant(stores.length));
    stores.forEach((store, k) => storeAt(store, editor.advance(counter, k)));
    return counter;
  }
  const phi = routine.create("phi", [start], loop.origin, "at");
  [phi.type, phi.loop] = ["number", loop];
  loop.phis.push(phi);
  let position = phi;
  for (const store of stores) {
    const { when, origin } = store;
    storeAt(store, position);
    const next = routine.create("add", [position, editor.constant(1)], origin);
    next.when = when;
    const code = when ? [next, routine.create("select", [when, next, position], origin, "at")] : [next];
    loop.body.splice(loop.body.indexOf(store) + 1, 0, ...code);
    position = code[code.length - 1];
  }
  phi.args.push(position);
  return phi;
}
