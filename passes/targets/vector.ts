/** WebAssembly's 128-bit vectors on an out-of-order core: the machine, what a kernel costs there, and its target. */
import { timing } from "../../src/graph/retiming.js";
import { inputsOf, isInstruction, type Loop, numberOf, type Value } from "../../src/ir/ir.js";
import { classOf, isVector, type Op, type VectorType } from "../../src/ir/ops.js";
import type { Machine } from "../../src/schedule/machine.js";
import { peakLiveValues, stageCount } from "../../src/schedule/schedule.js";
import { EVERY_RUN } from "../transform/versioning.js";
import { slowest } from "./engine-costs.js";
import type { Target } from "./target.js";

const on = (unit: string, latency: number, occupancy = 1): Machine["operations"][string] => ({
  units: [unit],
  latency,
  occupancy,
});

/** What 128 bits hold of JavaScript's numbers. */
export const DOUBLES: VectorType = { element: "float64", lanes: 2 };

/** x86-64 has 16 vector registers, and an engine keeps one for itself. ARM has more, and is no worse off for that. */
const REGISTERS = 15;

export const SIMD128: Machine = {
  name: "simd128",
  description: "WebAssembly with vectors of two doubles, on an out-of-order x86-64 core",
  issueWidth: 6,
  registers: REGISTERS,
  reorderWindow: 128,
  units: { loader: 2, storer: 1, adder: 2, multiplier: 2, divider: 1, logic: 4 },
  operations: {
    load: on("loader", 7),
    store: on("storer", 1),
    add: on("adder", 3),
    multiply: on("multiplier", 3),
    divide: on("divider", 13, 5),
    sqrt: on("divider", 20, 9),
    math: on("divider", 40, 40),
    logic: on("logic", 2),
    compare: on("adder", 2),
    select: on("logic", 2),
    convert: on("adder", 4),
    move: { units: [], latency: 0, occupancy: 0 },
  },
};

/** The machine instructions of an operation, where that is not one. JavaScript's `min` and `max` are slow on x86-64. */
const INSTRUCTIONS: Partial<Record<Op, number>> = { min: 5, max: 5, select: 3, fround: 2, spread: 2, fromWord: 2 };
/** A loop's test, and the engine's check for an interrupt. */
const ROUND = 3;
/** Cycles to start a loop, and to mispredict its end now and then. */
const ENTRY = 6;

function instructionsOf(value: Value): number {
  const { op, args } = value;
  if (op === "load" || op === "store") return [0, 8].includes(numberOf(args[args.length - 1]) ?? NaN) ? 1 : 3;
  return op === "host" && value.as("host")?.computes !== "convert" ? 2 : (INSTRUCTIONS[op] ?? 1);
}

/** Cycles for one iteration of a loop, without the loops inside it. */
export function cyclesOf(loop: Loop): number {
  const operations = loop.body.filter(isInstruction).filter(({ op, floats }) => !floats && op !== "final");
  const busy = new Map<string, number>();
  /** By value: the longest chain that ends in it, and the longest of those that start at a φ. */
  const chains = new Map<Value, number>();
  const carried = new Map(loop.phis.filter(({ type }) => type !== "integer").map((phi) => [phi, 0]));
  const spills = spillsOf(loop, operations);
  let instructions = ROUND + loop.phis.length - carried.size + spills;
  busy.set("loader", spills);
  for (const value of operations) {
    const { units, latency = 0, occupancy } = SIMD128.operations[classOf(value.op)];
    const count = instructionsOf(value);
    instructions += count;
    for (const unit of units) busy.set(unit, (busy.get(unit) ?? 0) + count * Number(occupancy));
    const after = (lengths: Map<Value, number>, none: number): number =>
      Math.max(none, ...value.args.map((arg) => lengths.get(arg) ?? none)) + count * latency;
    chains.set(value, after(chains, 0));
    carried.set(value, after(carried, -Infinity));
  }
  const recurrence = Math.max(0, ...loop.phis.map(({ args }) => carried.get(args[1]) ?? 0));
  const chain = Math.max(0, ...chains.values());
  const resources = Array.from(busy, ([unit, cycles]) => cycles / SIMD128.units[unit]);
  const entries = ENTRY * loop.body.filter(({ op }) => op === "loop").length;
  return entries + Math.max(slowest(SIMD128, instructions, { recurrence, chain }), ...resources);
}

/** The loads and stores for what does not fit the registers. An invariant only has to be loaded. */
function spillsOf(loop: Loop, operations: readonly Value[]): number {
  const invariants = new Set(
    operations.flatMap(inputsOf).filter((value) => isVector(value.type) && value.loop !== loop),
  );
  const live = new Set(loop.phis.filter(({ type }) => isVector(type)).map(({ args }) => args[1]));
  let peak = 0;
  for (const value of operations.toReversed()) {
    live.delete(value);
    for (const arg of value.args) if (isVector(arg.type) && arg.loop === loop) live.add(arg);
    peak = Math.max(peak, live.size);
  }
  const excess = Math.max(0, peak - REGISTERS);
  return 4 * excess + Math.max(0, peak - excess + invariants.size - REGISTERS);
}

/** Engines start to spill well before the last register is taken. */
const SPARE_REGISTERS = 11;
/** Shifting must promise this much, since the model is rough. */
const WORTH_SHIFTING = 1.3;
const STAGES = [3, 2];
/** A stage cannot end inside an operation, so the period gets this much slack. */
const PERIOD_SLACK = 3;

/** Only where the guard can bound a loop's trip count does it `mayShift`. */
export function vectorTarget(mayShift: boolean): Target {
  return {
    machine: SIMD128,
    issuesInOrder: false,
    reuse: [],
    nestPlans: (alone) => [alone],
    costsOf({ recurrences: { loop, operations } }, problem) {
      const asWritten = cyclesOf(loop);
      const chain = timing(problem.graph).period;
      const cost = (ii: number, stages: number): number =>
        slowest(SIMD128, operations.length, { recurrence: ii, chain: chain / stages });
      const pays = (stages: number): boolean => mayShift && cost(0, 1) >= WORTH_SHIFTING * cost(0, stages);
      return {
        asWritten,
        periods: STAGES.filter(pays).map((stages) => Math.ceil(chain / stages) + PERIOD_SLACK),
        estimate({ schedule }) {
          const stages = stageCount(schedule);
          const fits = peakLiveValues(problem.graph, schedule) <= SPARE_REGISTERS;
          if (stages > 1 && !fits) return undefined;
          const cycles = stages > 1 ? cost(schedule.ii, stages) : asWritten;
          // The order of the schedule lets the places of a tile take turns, but may need more registers.
          return {
            layout: { copies: 1, order: fits ? "cycle" : "pass" },
            cycles,
            rank: stages > 1 ? WORTH_SHIFTING * cycles : cycles,
          };
        },
        admission: () => EVERY_RUN,
      };
    },
  };
}
