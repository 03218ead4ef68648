/**
 * The facts of an innermost loop, as it stands in the routine of its nest. They say what will be left of it once its invariants are hoisted,
 * its indices are counters, and the elements that it already has are not loaded again. The planner prices that, and transforms nothing.
 */
import { assembleGraph, type Graph } from "../../src/graph/graph.js";
import {
  inputsOf,
  isAccess,
  isInstruction,
  literalOf,
  type Loop,
  predicateOf,
  type Routine,
  sideExitsOf,
  type Value,
} from "../../src/ir/ir.js";
import { neverPasses } from "../../src/ir/value-numbering.js";
import { type Access, accessesIn, dependencesAmong } from "./accesses.js";
import { edgesAmong, unitOf } from "./dependence-graph.js";
import { growthIn } from "./growth.js";
import { type Invariance, invarianceOf } from "./invariance.js";
import type { Polynomial } from "./polynomial.js";
import type { Producer } from "./recurrences.js";
import { findReuse, LEAST_REUSE, type Reuse, type ReuseLimits, summarize, type Touch } from "./reuse.js";
import { Rings } from "./rings.js";
import { refuseLateExits } from "./side-exits.js";
import { expectedValue, isNumeric, type Workload, workloadOf } from "./workload.js";

export interface FactOptions {
  /** Undefined, if no load is to be replaced. */
  readonly reuse: ReuseLimits | undefined;
  /** Whether the loop may be split where an index wraps. */
  readonly splits: boolean;
}

export class LoopFacts {
  readonly invariance: Invariance;
  /** As its author wrote it. */
  readonly written: Workload;
  /** The trip count, or else the distance that the counter has to go; and the trip count as a number, if declarations tell it. */
  readonly trips: Polynomial;
  readonly expectedTrips: number | undefined;
  /** What stays in the loop, in the order of the program. */
  readonly operations: readonly Value[];
  readonly accesses: readonly Access[];
  readonly exits: readonly Value[];
  readonly reuse: Reuse;
  readonly isSegmented: boolean;
  readonly isNumeric: boolean;
  /** The stores of an iteration that make an array grow from empty. In a nest, all but the first rows would find it grown. */
  readonly growingStores: number;
  readonly #sources: ReadonlyMap<Value, Touch>;

  /** Throws a `Refusal` if the loop cannot have a fast path of its own. `flattened` are the trips that have been unrolled into it. */
  constructor(
    readonly routine: Routine,
    readonly loop: Loop,
    readonly flattened: number,
    { reuse, splits }: FactOptions,
  ) {
    const { invariance } = invarianceOf(routine, loop, loop);
    const { evolution } = (this.invariance = invariance);
    const { gap, rate } = evolution.exit(loop);
    this.trips =
      rate.constant && gap.constant !== undefined
        ? gap.plus(Math.ceil(gap.constant / rate.constant) - gap.constant)
        : gap;
    const [distance, pace] = [gap, rate].map(expectedValue);
    this.expectedTrips = distance === undefined || !pace ? undefined : Math.ceil(distance / pace);
    this.exits = sideExitsOf(loop).filter((exit) => !invariance.has(exit));
    refuseLateExits(loop, this.exits, !loop.driver);
    const hopeless = invariance.assumptions.find(
      ({ args: [condition], when }) =>
        condition.op === "constant" && !literalOf(condition) && !(when && invariance.has(when)),
    );
    if (hopeless) throw neverPasses(hopeless);
    this.written = workloadOf(loop);

    const all = accessesIn(evolution, loop.body).filter(({ instruction }) => !invariance.has(instruction));
    const rings =
      splits && !loop.driver && this.exits.length === 0 && all.some(({ index, field }) => !index && !field)
        ? new Rings(evolution, loop)
        : undefined;
    const wraps = rings?.wrapsInIndices() ?? [];
    this.isSegmented = wraps.length > 0;
    const sources =
      reuse &&
      findReuse(all, this.isSegmented ? LEAST_REUSE : reuse, "operation", this.exits.length > 0, predicateOf(loop));
    this.reuse = summarize(sources);
    this.#sources = new Map(Array.from(sources ?? [], ([load, source]) => [load.instruction, source]));

    const isCounter = (phi: Value): boolean => evolution.inductions.has(phi) || wraps.includes(phi.args[1]);
    const counted = new Set(
      all
        .filter(
          ({ index, instruction }) => index || (this.isSegmented && rings?.strideOf(instruction.args[1]) !== undefined),
        )
        .map(({ instruction }) => instruction),
    );
    const counting = new Set([...wraps, ...loop.phis.filter(isCounter).flatMap((phi) => [phi, phi.args[1]])]);
    const needed = new Set([
      ...all.filter(({ isStore }) => isStore).map(({ instruction }) => instruction),
      ...this.exits,
      ...loop.phis,
    ]);
    for (const value of needed) {
      if (invariance.has(value) || counting.has(value)) continue;
      const source = this.#sources.get(value)?.access.instruction;
      for (const input of source ? [source] : inputsOf(value))
        if (!counted.has(value) || input !== value.args[1] || input === value.args[2]) needed.add(input);
    }
    this.operations = loop.body
      .filter(isInstruction)
      .filter(
        (value) => needed.has(value) && !invariance.has(value) && !counting.has(value) && !this.#sources.has(value),
      );
    const stays = new Set(this.operations.filter(isAccess));
    this.accesses = all.filter(({ instruction }) => stays.has(instruction));
    this.isNumeric = isNumeric(loop, isCounter);
    this.growingStores = loop.loop || this.isSegmented ? 0 : growthIn(all).flatMap(({ stores }) => stores).length;
  }

  /** The dependence graph of the operations that stay. */
  graph(): Graph {
    const places = new Map(this.operations.map((value, place) => [value, place]));
    const sourceOf = (input: Value): Producer | undefined => {
      let [value, distance] = [input, 0];
      // A cycle of φs, such as a swap, has no operation.
      for (let left = this.loop.phis.length + this.#sources.size; left >= 0; left--) {
        const [operation, source] = [places.get(value), this.#sources.get(value)];
        if (operation !== undefined) return { operation, distance };
        if (source) [value, distance] = [this.#valueOf(source.access), distance + source.distance];
        else if (value.op === "phi" && value.loop === this.loop) [value, distance] = [value.args[1], distance + 1];
        else break;
      }
      return undefined;
    };
    const nodes = this.operations.map((value) => ({ id: value.op, unit: unitOf(value) }));
    return assembleGraph(
      nodes,
      edgesAmong({ operations: this.operations, sourceOf }, dependencesAmong(this.accesses), [...nodes.keys()]),
    );
  }

  /** Where the type of an array is declared, what a store leaves there follows from its operand. */
  #valueOf({ instruction, isStore }: Access): Value {
    return isStore && this.routine.elementTypes ? instruction.args[2] : instruction;
  }
}
