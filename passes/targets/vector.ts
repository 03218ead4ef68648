/** WebAssembly's 128-bit vectors on an out-of-order core: the machine, what a kernel costs there, and its target. */
import { timing } from "../../src/graph/retiming.js";
import { numberOf, type Value } from "../../src/ir/ir.js";
import { classOf, type ElementType, type Op, type VectorType } from "../../src/ir/ops.js";
import type { Machine } from "../../src/schedule/machine.js";
import { peakLiveValues, stageCount } from "../../src/schedule/schedule.js";
import { EVERY_RUN } from "../plan/plan.js";
import { slowest } from "./engine-costs.js";
import type { Target } from "./target.js";

const on = (unit: string, latency: number, occupancy = 1): Machine["operations"][string] => ({
  units: [unit],
  latency,
  occupancy,
});

/** What 128 bits hold of JavaScript's numbers. */
export const DOUBLES: VectorType = { element: "float64", lanes: 2 };
export const WORDS: VectorType = { element: "int32", lanes: 4 };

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

/** What a store rounds to. `any` stands for whatever type the launcher finds, which JavaScript then converts to. */
export type Conversion = ElementType | "any";

/** Vectors have these just as JavaScript does. Their `min` and `max` agree on NaN and on -0 too. */
export const IN_VECTORS = new Set<Op>([
  "add",
  "sub",
  "mul",
  "div",
  "min",
  "max",
  "negate",
  "abs",
  "sqrt",
  "floor",
  "ceil",
  "trunc",
  "fround",
]);

/** Whether it is `x ** 2`. Engines compute that as `x * x`, so a vector may too. */
export function isSquare({ op, args }: Value): boolean {
  return (op === "power" || op === "pow") && args.length === 2 && numberOf(args[1]) === 2;
}

/** Whether it works on 32-bit words. Vectors shift all their lanes by one count, so any other shift is left to the host. */
export function isWordOperation({ op, args }: Value): boolean {
  if (op === "shl" || op === "sar" || op === "shr") return numberOf(args[1]) !== undefined;
  return op === "invert" || (args.length === 2 && (op === "and" || op === "or" || op === "xor" || op === "imul"));
}

/** Whether a value is surely whole, and far below 2⁵¹: a sum of a few 32-bit integers, or a φ of such integers. */
export function isSmall(value: Value, depth = 0): boolean {
  const { op, args } = value;
  const isInt32 = (each: Value): boolean => isWordOperation(each) || numberOf(each) === (Number(numberOf(each)) | 0);
  if (op === "phi" || op === "final") return (op === "final" ? args[0] : value).args.every(isInt32);
  if ((op === "add" || op === "sub") && depth < 8) return args.every((arg) => isSmall(arg, depth + 1));
  return isInt32(value);
}

/** For the costs: the chain of vector ops that widening makes of these. */
const TO_WORD: Op[] = ["trunc", "mul", "nearest", "mul", "sub", "add", "is", "and"];
const CHAINS: Partial<Record<Op, Op[]>> = {
  round: ["ceil", "sub", "gt", "sub", "select"],
  sign: ["gt", "lt", "select", "select"],
  increment: ["add"],
  decrement: ["sub"],
  ...Object.fromEntries(["phi", "final", "copy", "plus", "numeric"].map((op) => [op, []])),
};

/** The vector ops for a value that is no access. */
export function opsOf(value: Value, isCounter: boolean): Op[] {
  const { op, args } = value;
  const toWord = (arg: Value): Op[] =>
    isWordOperation(arg) || arg.op === "constant" ? [] : isSmall(arg) ? ["add"] : TO_WORD;
  if (isCounter) return ["spread"];
  if (isWordOperation(value)) return [...args.flatMap(toWord), "fromWord"];
  if (isSquare(value)) return ["mul"];
  const isSingle = IN_VECTORS.has(op) || op === "select" || value.type === "boolean" || op === "both";
  return CHAINS[op] ?? (isSingle ? [op] : ["host", "host"]);
}

/** The vector ops that make the value of a store what the array will hold. */
export function opsToConvert(conversion: Conversion): Op[] {
  const rounding: Partial<Record<Conversion, Op[]>> = { float64: [], float32: ["fround"], any: ["host"] };
  return rounding[conversion] ?? [...TO_WORD, "fromWord"];
}

/** The machine instructions of a vector op, where that is not one. JavaScript's `min` and `max` are slow on x86-64. */
const INSTRUCTIONS: Partial<Record<Op, number>> = { min: 5, max: 5, select: 3, fround: 2, spread: 2, fromWord: 2 };
/** A loop's test, and the engine's check for an interrupt. */
const ROUND = 3;
/** Cycles to start a loop, and to mispredict its end now and then. */
const ENTRY = 6;

/** The body of a loop of a kernel, without the loops inside it. */
export interface VectorLoop {
  /** In the order of the program: each value of the nest, with the chain of ops that makes it, and how many vectors it is. */
  readonly work: { readonly value: Value; readonly ops: readonly Op[]; readonly copies: number }[];
  /** The values that come from the iteration before. */
  readonly carried: Set<Value>;
  counters: number;
  innerLoops: number;
}

/** Cycles for one iteration. */
export function cyclesOf(loop: VectorLoop): number {
  const spills = spillsOf(loop);
  const busy = new Map([["loader", spills]]);
  /** By value: the longest chain that ends in it, and the longest of those that start at a carried value. */
  const [chains, recurrences] = [new Map<Value, number>(), new Map(Array.from(loop.carried, (value) => [value, 0]))];
  let instructions = ROUND + Math.max(1, loop.counters) + spills;
  for (const { value, ops, copies } of loop.work) {
    let length = 0;
    for (const op of ops) {
      const { units, latency = 0, occupancy } = SIMD128.operations[classOf(op)];
      const count = INSTRUCTIONS[op] ?? 1;
      instructions += count * copies;
      length += count * latency;
      for (const unit of units) busy.set(unit, (busy.get(unit) ?? 0) + count * copies * Number(occupancy));
    }
    if (loop.carried.has(value)) continue;
    const after = (lengths: Map<Value, number>, none: number): number =>
      Math.max(lengths.get(value) ?? none, ...value.args.map((arg) => lengths.get(arg) ?? none)) + length;
    chains.set(value, after(chains, 0));
    recurrences.set(value, after(recurrences, -Infinity));
  }
  const ends = [...loop.carried].flatMap((start) =>
    start.op === "phi" ? start.args[1] : loop.work.map(({ value }) => value).filter(({ op }) => op === "store"),
  );
  const timing = {
    recurrence: Math.max(0, ...ends.map((end) => recurrences.get(end) ?? 0)),
    chain: Math.max(0, ...chains.values()),
  };
  const resources = Array.from(busy, ([unit, cycles]) => cycles / SIMD128.units[unit]);
  return ENTRY * loop.innerLoops + Math.max(slowest(SIMD128, instructions, timing), ...resources);
}

/**
 * The loads and stores for what does not fit the registers. A tile goes through its vectors one by one, so a value stays in a register only
 * if it is carried, or if later vectors of a row need it too. An invariant only has to be loaded.
 */
function spillsOf({ work, carried }: VectorLoop): number {
  const copiesOf = new Map(work.map(({ value, copies }) => [value, copies]));
  const [shared, invariants] = [new Set<Value>(carried), new Set<Value>()];
  for (const { value, copies, ops } of work) {
    for (const arg of value.op === "load" || ops.length === 0
      ? []
      : value.op === "store"
        ? [value.args[2]]
        : value.args) {
      if (!copiesOf.has(arg)) invariants.add(arg);
      else if (Number(copiesOf.get(arg)) < copies) shared.add(arg);
    }
  }
  const peak = [...shared].reduce((sum, value) => sum + Number(copiesOf.get(value)), 1);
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

/** For a loop of a kernel that takes so many cycles in one stage. Only where the guard can bound its trip count does it `mayShift`. */
export function vectorTarget(asWritten: number, mayShift: boolean): Target {
  return {
    machine: SIMD128,
    issuesInOrder: false,
    reuse: [],
    techniques: [],
    costsOf({ recurrences: { operations } }, problem) {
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
