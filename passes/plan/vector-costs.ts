/** What a nest costs in JavaScript and in vectors. The launcher gets the same terms, and weighs them with the real trip counts. */
import { memoized, remembered } from "../../src/collections.js";
import { isInside, isInstruction, type Loop, loopsAround, loopsIn, predicateOf, type Value } from "../../src/ir/ir.js";
import { isArithmetic } from "../../src/ir/ops.js";
import { Cycles, Use } from "../../src/launch.js";
import { type Polynomial, ZERO } from "../analysis/polynomial.js";
import { leanCycles } from "../targets/engine-costs.js";
import { isSquare } from "../targets/vector.js";
import { expectedValue } from "../analysis/workload.js";
import { extremesOf } from "../analysis/extents.js";
import type { Nest } from "../analysis/nest.js";
import type { Panel } from "../analysis/panels.js";

/** The body of a loop. For it and each loop around it: how many iterations one run of that body stands for. */
export interface CostTerm {
  readonly cycles: number;
  readonly extents: ReadonlyMap<Loop, number>;
}

/** A trip count that is not known at compile time. */
const TYPICAL_TRIPS = 64;
/** Elements that are copied at a time, where the copying matters. */
const TYPICAL_RUN = 256;
/** What an iteration costs in JavaScript besides its operations, and what it costs to start a loop. */
export const ROUND = 0.25;
const ENTRY = 4;

/** Whether JavaScript would have to make an access in each iteration of its loop. */
function isRepeated(nest: Nest, instruction: Value, loop: Loop): boolean {
  const { panel, access } = nest.accessOf(instruction);
  return panel.isWritten || access.movesIn.includes(loop);
}

/** Work of JavaScript's in the body of one loop, which it skips unless a condition holds. */
export interface Work extends CostTerm {
  readonly loop: Loop;
  readonly condition: Value | undefined;
}

/** With the best that JavaScript can do for it: no recurrence holds it up, and its indices and invariant loads are free. */
export function rivalCosts(nest: Nest): Work[] {
  return nest.space.loops.flatMap((loop) => {
    const around = [...loopsAround(loop), loop];
    const cycles = new Map<Value | undefined, number>();
    const add = (when: Value | undefined, more: number): unknown => cycles.set(when, (cycles.get(when) ?? 0) + more);
    add(predicateOf(loop), ROUND);
    for (const inner of loopsIn(loop.body)) add(predicateOf(inner), ENTRY);
    for (const value of loop.body.filter(isInstruction)) {
      const isWork = nest.isAccess(value)
        ? isRepeated(nest, value, loop)
        : nest.data.values.has(value) && isArithmetic(value.op);
      const op = isSquare(value) ? "mul" : value.op;
      if (isWork) add(value.when, leanCycles({ operations: [{ op, isField: false, isConditional: false }] }, 0));
    }
    const extents = new Map(around.map((each) => [each, 1]));
    return Array.from(cycles, ([condition, sum]) => ({
      cycles: shareOf(nest, around) * sum,
      extents,
      loop,
      condition,
    }));
  });
}

/** A loop of a triangle makes half as many trips as it makes at the most. */
export function shareOf({ space }: Nest, loops: readonly Loop[]): number {
  return 0.5 ** loops.filter((loop) => space.slopes.has(loop)).length;
}

export function typicalTrips({ space }: Nest, loop: Loop): number {
  return typicalValue(space.trips(loop));
}

const typicalValue = memoized((trips: Polynomial) => Math.max(1, expectedValue(trips) ?? TYPICAL_TRIPS));

/** For terms of the loops inside `top`, this counts every run of `top`. */
export function typicalCycles(nest: Nest, terms: readonly CostTerm[], top = nest.root): number {
  let runs = 1;
  for (const loop of nest.space.loops) if (isInside(top, loop)) runs *= typicalTrips(nest, loop);
  let total = 0;
  for (const { cycles, extents } of terms) {
    let count = runs;
    for (const [loop, extent] of extents) count *= Math.ceil(typicalTrips(nest, loop) / extent);
    total += count * cycles;
  }
  return total;
}

const elementsByPanel = new WeakMap<Panel, number>();

export function typicalElements(nest: Nest, panel: Panel): number {
  return remembered(elementsByPanel, panel, () => countElements(nest, panel));
}

function countElements(nest: Nest, { dimensions, accesses }: Panel): number {
  const valueOf = (extreme: Polynomial): number =>
    extreme.substitute((atom) => ZERO.plus(typicalTrips(nest, nest.space.loopOf(atom) ?? nest.root))).constantTerm;
  let elements = 1;
  for (const k of dimensions.keys()) {
    const extremes = accesses.flatMap(({ subscripts }) => extremesOf(nest.space, subscripts[k]).map(valueOf));
    elements *= Math.max(...extremes) - Math.min(...extremes) + 1;
  }
  return elements;
}

export function typicalCopying(nest: Nest): number {
  let cycles = 0;
  for (const panel of nest.panels) {
    const ways = [Use.CopyIn, Use.CopyOut].filter((way) => nest.useOf(panel) & way).length;
    const each = Cycles.InBulk + (panel.dimensions.length > 1 ? Cycles.Run / TYPICAL_RUN : 0);
    cycles += ways * each * typicalElements(nest, panel);
  }
  return cycles;
}
