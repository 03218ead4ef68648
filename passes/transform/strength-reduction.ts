/**
 * Strength reduction: an index that moves by a fixed stride becomes a counter plus a constant. Indices that differ only
 * in that constant share a counter, which is the author's own where there is one.
 */
import { Editor } from "../../src/ir/editor.js";
import { INT32, isAccess, isInstruction, type Loop, type Routine, stepOf, type Value } from "../../src/ir/ir.js";
import type { Polynomial, Progression } from "../analysis/polynomial.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

export interface Counter {
  readonly phi: Value;
  readonly progression: Progression;
}

/** The progression of each access of a loop whose index has one. */
export function findIndices(evolution: ScalarEvolution, loop: Loop): Map<Value, Progression> {
  const indices = new Map<Value, Progression>();
  for (const access of loop.body.filter(isInstruction).filter(isAccess)) {
    const key = access.args[1];
    const progression = key.op === "field" ? undefined : evolution.progression(key, loop);
    if (progression) indices.set(access, progression);
  }
  return indices;
}

export function reduceStrength(
  evolution: ScalarEvolution,
  loop: Loop,
  indices: ReadonlyMap<Value, Progression>,
  counters: readonly Counter[],
): void {
  const { editor } = evolution;
  const byShape = new Map(counters.toReversed().map((counter) => [shapeOf(counter.progression), counter]));
  for (const [access, progression] of indices) {
    const { start, stride } = progression;
    if (stride.constant === 0) {
      access.args[1] = evolution.evaluate(start);
      continue;
    }
    let counter = byShape.get(shapeOf(progression));
    if (!counter) {
      const phi = addCounter(editor, loop, "at", evolution.evaluate(start), evolution.evaluate(stride));
      byShape.set(shapeOf(progression), (counter = { phi, progression }));
    }
    access.args[1] = editor.advance(counter.phi, start.constantTerm - counter.progression.start.constantTerm);
  }
}

/**
 * In an outer loop, a product such as `row × width` becomes a counter too. The guard then checks its first and its last
 * value once for the whole nest, and not its value in every row.
 */
export function reduceProducts(evolution: ScalarEvolution, loop: Loop, trips: Polynomial): void {
  const { editor } = evolution;
  for (const check of loop.body.filter(isInstruction)) {
    if (check.op !== "integer" || check.args[0].op !== "int.mul") continue;
    const progression = evolution.progression(check, loop);
    const last = progression?.start.plus(progression.stride.times(trips.plus(-1)));
    if (!progression || !last?.isModest) continue;
    const start = editor.integer(evolution.evaluate(progression.start));
    editor.integer(evolution.evaluate(last));
    const phi = addCounter(editor, loop, "row", start, evolution.evaluate(progression.stride));
    phi.range = INT32;
    editor.replace(check, phi);
  }
}

/** After fusion, each strand has brought its own counters. */
export function shareCounters(routine: Routine): void {
  const loop = routine.innermost;
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  const counters: Counter[] = [];
  for (const phi of loop.phis) {
    const step = stepOf(phi);
    if (!step) continue;
    const twin = counters.find((other) => other.phi.args[0] === phi.args[0] && stepOf(other.phi) === step);
    const progression = evolution.progression(phi, loop);
    if (twin) editor.replace(phi, twin.phi);
    else if (progression) counters.push({ phi, progression });
  }
  reduceStrength(evolution, loop, findIndices(evolution, loop), counters);
  editor.finish();
}

export function addCounter(editor: Editor, loop: Loop, name: string, start: Value, step: Value): Value {
  const phi = editor.routine.create("phi", [], loop.origin);
  phi.name = name;
  phi.type = "integer";
  phi.loop = loop;
  phi.args = [start, editor.float("int.add", [phi, step])];
  loop.phis.push(phi);
  loop.body.push(phi.args[1]);
  return phi;
}

function shapeOf({ start, stride }: Progression): string {
  return `${start.shape} by ${stride.shape} + ${stride.constantTerm}`;
}
