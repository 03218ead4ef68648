/**
 * What a loop costs on V8, in cycles an iteration. docs/v8.md says how the figures were measured.
 *
 * An out-of-order core overlaps iterations by itself, so the II says little. A loop is as slow as the worst of three
 * limits: the instructions that it issues, its recurrence, and how many iterations of a long chain the core can see at
 * once. TurboFan checks each array's map and reloads its length and address in every round of a loop, so the
 * instructions depend on how many iterations a round has.
 */
import { classOf, type OperationClass } from "../../src/loop/dependence-graph.js";
import type { Loop } from "../../src/loop/loop.js";
import { type Body, liveValues, Part, reachable, type Value } from "../../src/loop/value.js";

const INSTRUCTIONS_PER_CYCLE = 4;
/** Instructions that the core has waiting for their operands at once. */
const WINDOW = 160;
/** Cycles from a store to the load that reads it. */
const THROUGH_MEMORY = 7;
/** Cycles to round a stored value, halfway between none for Float64Array and eight for Float32Array. */
export const ROUNDING = 4;

/** Instructions, or their worth in time. An access includes its bounds check. */
const COST: Record<OperationClass | "field" | "array" | "round" | "index" | "branch", number> = {
  load: 4,
  store: 4,
  add: 1.5,
  multiply: 1,
  divide: 20,
  sqrt: 36,
  math: 200,
  logic: 2,
  compare: 2,
  select: 2,
  convert: 2,
  move: 0,
  field: 3,
  array: 6,
  round: 6,
  index: 2,
  branch: 2,
};
const SLOW_OPS: Record<string, number> = { "%": 60, "Math.min": 12, "Math.max": 12 };

/** Cycles, for the guard as a whole and for its ops. Getting a buffer is a call into the runtime. */
const GUARD = { entry: 25, buffer: 35, apart: 16, unrelated: 6, absent: 30, other: 1 };

/** What the graph of a loop says of it, with the machine's latencies. */
export interface Timing {
  /** The iteration bound, and the longest chain within one iteration. */
  readonly recurrence: number;
  readonly chain: number;
}

function costOf(op: string, key?: Value): number {
  return key?.op === "field" ? COST.field : (SLOW_OPS[op] ?? COST[classOf(op)]);
}

function slowest(instructions: number, recurrence: number, chain: number): number {
  return Math.max(instructions / INSTRUCTIONS_PER_CYCLE, recurrence, chain / Math.max(1, WINDOW / instructions));
}

/** The loop as its author wrote it. Of the code under a condition, half is taken to run. */
export function cyclesAsWritten(body: Body, loop: Loop, { recurrence, chain }: Timing): number {
  const objects = new Set<Value>();
  let instructions = COST.round / 2;
  for (const { op, args, when, part } of liveValues(body).values) {
    if (part !== Part.loop || args.length === 0 || op === "carry" || op === "!" || op === "&&") continue;
    const isAccess = op === "load" || op === "store";
    if (isAccess && args[1].op !== "field") objects.add(args[0]);
    instructions += costOf(op, isAccess ? args[1] : undefined) * (when ? 0.5 : 1);
  }
  const stalls = loop.forwardsStores && recurrence > 0 ? THROUGH_MEMORY : 0;
  return slowest(instructions + COST.array * objects.size, recurrence + stalls, chain);
}

/** The pipeline, for one iteration of one lane. Shifting cuts the chain into `stages` parts. */
export function pipelineCost(loop: Loop, { recurrence, chain }: Timing): (copies: number, stages: number) => number {
  let instructions = COST.index * loop.counters.length;
  for (const { op, origin, when } of loop.operations) {
    const cost = costOf(op, op === "load" || op === "store" ? origin.args[1] : undefined);
    instructions += when ? cost / 2 + COST.branch : cost;
  }
  const eachRound = COST.round + COST.array * arraysOf(loop);
  return (copies, stages) =>
    slowest(instructions + eachRound / copies, recurrence, chain / stages / loop.lanes) / loop.lanes;
}

export function arraysOf({ operations }: Loop): number {
  const arrays = new Set<unknown>();
  for (const { op, operands, origin } of operations) {
    const isElement = (op === "load" || op === "store") && origin.args[1].op !== "field";
    if (isElement) arrays.add(operands[0].kind === "invariant" ? operands[0].value : origin);
  }
  return arrays.size;
}

export function guardCycles({ guard, entryTests, before, precision }: Loop): number {
  let cycles = GUARD.entry;
  for (const { op, args } of reachable([...guard, ...entryTests, ...before, ...(precision ? [precision] : [])])) {
    if (args.length > 0) cycles += GUARD[op as keyof typeof GUARD] ?? GUARD.other;
  }
  return cycles;
}
