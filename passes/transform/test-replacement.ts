/** Linear function test replacement: a trip count becomes a test on a counter again, as real code needs it. */
import { Editor } from "../../src/ir/editor.js";
import { allLoopsIn, type Loop, numberOf, type Routine, stepOf, type Value } from "../../src/ir/ir.js";
import { addCounter } from "./strength-reduction.js";

export interface Pace {
  /** A counter with a constant step. */
  readonly phi: Value;
  /** Whether the loop has at least `count` iterations to go, when that counter stands at `position`. */
  hasLeft(position: Value, count: number): Value;
}

/** For a counted loop. It gets a counter of its own if it has none that can set the pace. */
export function paceOf(editor: Editor, loop: Loop): Pace {
  const trips = loop.control;
  const phi =
    loop.phis.find((each) => constantStep(each) !== 0) ?? addCounter(editor, loop, "left", trips, editor.constant(-1));
  const step = constantStep(phi);
  const end = phi.args[0] === trips && step === -1 ? editor.constant(0) : endOf(editor, phi.args[0], step, trips);
  if (end.floats) end.name ??= "end";
  return {
    phi,
    hasLeft: (position, count) =>
      editor.float(step > 0 ? "lt" : "gt", [editor.advance(position, step * (count - 1)), end]),
  };
}

/** Gives each loop that is still counted its test. */
export function replaceTests(routine: Routine): void {
  const editor = new Editor(routine);
  for (const loop of allLoopsIn(routine.body).filter(({ counted }) => counted)) {
    const pace = paceOf(editor, loop);
    loop.control = pace.hasLeft(pace.phi, 1);
    loop.counted = false;
  }
  editor.finish();
}

export function constantStep(phi: Value): number {
  const step = stepOf(phi);
  return (step && numberOf(step)) ?? 0;
}

function endOf(editor: Editor, start: Value, step: number, trips: Value): Value {
  const travel = editor.float("int.mul", [trips, editor.constant(Math.abs(step))]);
  return editor.float(step > 0 ? "int.add" : "int.sub", [start, travel]);
}
