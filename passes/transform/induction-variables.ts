/**
 * Induction variables: each loop gets its trip count in place of its test, and each φ that an index or a test relies on
 * becomes a counter, in integer arithmetic. What an inner loop leaves in a counter is computed in closed form.
 */
import { Editor } from "../../src/ir/editor.js";
import { type Loop, loopsIn, numberOf, type Range, type Routine, type Value } from "../../src/ir/ir.js";
import type { Polynomial, Progression } from "../analysis/polynomial.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";
import { findIndices, reduceProducts, reduceStrength } from "./strength-reduction.js";

export function countLoops(routine: Routine): void {
  const visit = (loop: Loop): void => {
    loopsIn(loop.body).forEach(visit);
    // A loop over segments has its test already.
    if (!loop.control.floats) count(routine, loop);
  };
  visit(routine.root);
}

function count(routine: Routine, loop: Loop): void {
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  const isInnermost = loopsIn(loop.body).length === 0;
  const indices = isInnermost ? findIndices(evolution, loop) : new Map<Value, Progression>();
  const trips = evolution.trips(loop);
  loop.control = evolution.evaluate(trips);
  loop.counted = true;

  for (const { stride } of [...indices.values(), ...evolution.inductions.values()]) {
    // So far a counter moves in all, and no further than stays exact.
    if (stride.constant === undefined)
      editor.integer(editor.float("int.mul", [evolution.evaluate(stride), loop.control]));
  }
  for (const [value, { start, stride }] of evolution.wraps) {
    if (stride.constant !== 0)
      evolution.keepFromWrapping(value, start.plus(stride.times(trips.plus(-1))), stride.constant);
  }
  const counters = loop.phis.flatMap((phi) => {
    const progression = evolution.inductions.get(phi);
    return progression ? [{ phi, progression }] : [];
  });
  for (const { phi, progression } of counters) makeCounter(evolution, loop, phi, progression, trips);
  if (isInnermost) reduceStrength(evolution, loop, indices, counters);
  else reduceProducts(evolution, loop, trips);
  editor.finish();
}

function makeCounter(
  evolution: ScalarEvolution,
  loop: Loop,
  phi: Value,
  progression: Progression,
  trips: Polynomial,
): void {
  const { editor } = evolution;
  const start = editor.integer(phi.args[0]);
  const step = evolution.evaluate(progression.stride);
  // Whether a step of 0 keeps the sign of a start of 0 depends on how it is written, which a progression does not record.
  if (numberOf(step) === undefined) editor.check(editor.float("either", [start, step]));

  phi.type = "integer";
  phi.range = rangeOf(progression, trips);
  const next = editor.float("int.add", [phi, step]);
  editor.replace(phi.args[1], next);
  phi.args = [start, next];
  for (const final of loop.loop?.body ?? []) {
    if (final.op !== "final" || final.args[0] !== phi) continue;
    editor.replace(final, editor.float("int.add", [start, editor.float("int.mul", [step, loop.control])]));
  }
}

/** What a counter can be while its loop runs: between its first value and its last. */
function rangeOf({ start, stride }: Progression, trips: Polynomial): Range | undefined {
  if (stride.constant === undefined) return undefined;
  const last = start.plus(trips.plus(-1), stride.constant);
  const [low, high] = stride.constant > 0 ? [start, last] : [last, start];
  return [low.range[0], high.range[1]];
}
