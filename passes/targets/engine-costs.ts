/**
 * What a loop costs in a JavaScript engine on an out-of-order core, in cycles an iteration. docs/v8.md says how the figures
 * were measured.
 *
 * Such a core overlaps iterations by itself, so the II says little. A loop is as slow as the worst of three limits: the
 * instructions that it issues, its recurrence, and how many iterations of a long chain the core can see at once. The
 * engine checks each array's shape and reloads its length and address in every round of a loop, so the instructions
 * depend on how many iterations a round has.
 */
import { instructionsIn, type Routine, type Value } from "../../src/ir/ir.js";
import { classOf, type Op, type OperationClass } from "../../src/ir/ops.js";
import type { Machine } from "../../src/schedule/machine.js";
import type { Access } from "../analysis/accesses.js";
import type { LoopFacts } from "../analysis/loop-facts.js";
import type { Sharing, Strand } from "../analysis/sharing.js";
import type { Workload } from "../analysis/workload.js";

/** Cycles from a store to the load that reads it. */
export const THROUGH_MEMORY = 7;
/** The same on the leanest engine, whose code lets the core forward the value. */
export const LEAN_THROUGH_MEMORY = 2;
/** Cycles to round a stored value, halfway between none for Float64Array and eight for Float32Array. */
export const ROUNDING = 4;

/** Cycles for a step of an array's iterator, for the call of a callback, and for a trip of a short inner loop; and the share of those on the leanest engine. */
export const DRIVING = { iterator: 2, callback: 12, innerLoop: 2 };
export const LEAN_DRIVING = 0.5;

/** Cycles for each element of an array that grows from empty: the engine allocates three times its size, and copies it twice over. */
export const GROWING = 8;

/** Instructions, or their worth in time. An access includes its bounds check. */
const COST: Record<OperationClass | "field" | "array" | "round" | "counter" | "branch", number> = {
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
  "multiply-add": 2,
  move: 0,
  field: 3,
  array: 6,
  round: 6,
  counter: 2,
  branch: 2,
};
const SLOW_OPS: Partial<Record<Op, number>> = { rem: 60, min: 12, max: 12 };

/**
 * The dearest engine's cycles for calling a fast path, and for the dearer ops of its guard. Getting a buffer is a call into
 * the runtime. `absent` goes through the rows of a matrix. The call is what puts the least trip count of a short
 * recurrence where JavaScriptCore breaks even.
 */
const CALL = 60;
const GUARD: Partial<Record<Op, number>> & Record<"buffer" | "apart" | "writable" | "unrelated", number> = {
  buffer: 40,
  apart: 8,
  holds: 16,
  writable: 12,
  extensible: 35,
  unrelated: 30,
  absent: 60,
  isBuiltIn: 30,
  isStock: 80,
  reserve: 500,
  check: 0,
  read: 0,
};
const GUARD_ARITHMETIC = 0.5;
/** A plain array has no buffer, and is asked whether it is extensible. */
const GUARD_IF_PLAIN: Partial<Record<Op, number>> = { buffer: 0, apart: 1, writable: GUARD.extensible };

/** The leanest engine's cycles for an instruction. It has next to nothing to pay for a round, or for an array. */
const LEAN_INSTRUCTION = 0.12;

/** What the graph of a loop says of it, with the machine's latencies. */
export interface Latencies {
  /** The iteration bound, and the longest chain within one iteration. */
  readonly recurrence: number;
  readonly chain: number;
}

function costOf({ op, isField }: Workload["operations"][number]): number {
  return isField ? COST.field : (SLOW_OPS[op] ?? COST[classOf(op)]);
}

export function slowest(machine: Machine, instructions: number, { recurrence, chain }: Latencies): number {
  const { issueWidth = Infinity, reorderWindow = 1 } = machine;
  return Math.max(instructions / issueWidth, recurrence, chain / Math.max(1, reorderWindow / instructions));
}

/** The loop as its author wrote it. Of the code under a condition, half is taken to run. */
export function cyclesAsWritten(machine: Machine, { operations, arrays }: Workload, timing: Latencies): number {
  let instructions = COST.round / 2 + COST.array * arrays;
  for (const operation of operations) {
    const isPredicate = operation.op === "not" || operation.op === "both";
    if (!isPredicate) instructions += costOf(operation) * (operation.isConditional ? 0.5 : 1);
  }
  return slowest(machine, instructions, timing);
}

/** One iteration of a kernel that holds `copies` of them. `tests` are branches around operations that the workload leaves out. */
export function kernelCost(
  machine: Machine,
  { operations, arrays, counters }: Workload,
  tests = 0,
): (copies: number, timing: Latencies) => number {
  let instructions = COST.counter * counters + COST.branch * tests;
  for (const operation of operations) {
    instructions += operation.isConditional ? costOf(operation) / 2 + COST.branch : costOf(operation);
  }
  return (copies, timing) => slowest(machine, instructions + (COST.round + COST.array * arrays) / copies, timing);
}

/** One iteration on the leanest engine, which is all that a fast path can count on. */
export function leanCycles({ operations }: Pick<Workload, "operations">, recurrence: number): number {
  return Math.max(recurrence, LEAN_INSTRUCTION * operations.reduce((sum, operation) => sum + costOf(operation), 0));
}

/** The cycles of the guard that a loop by itself will get: for the call, its invariants, and keeping its stores off what those read. */
export function expectedGuardCycles({ invariance, accesses }: LoopFacts): number {
  const objectsOf = (some: readonly Access[]): number => new Set(some.map(({ base }) => base)).size;
  const written = objectsOf(accesses.filter(({ isStore }) => isStore));
  const invariants = invariance.invariants.reduce((sum, { value }) => sum + (GUARD[value.op] ?? GUARD_ARITHMETIC), 0);
  return CALL + invariants + written * (GUARD.writable + GUARD.unrelated * objectsOf(invariance.loads));
}

/** The cycles of the guard for each row of a jammed nest that stores: every array of a row's own must be apart from those of the other rows. */
export function expectedRowGuardCycles(shared: Sharing, strands: readonly Strand[]): number {
  if (!strands[0].facts.accesses.some(({ isStore }) => isStore)) return 0;
  const [one, all] = [strands.slice(0, 1), strands].map((some) => shared.workloadOf(some).arrays);
  const own = (all - one) / (strands.length - 1);
  return own * (GUARD.buffer + (GUARD.apart * all) / 2);
}

/** What runs outside the innermost loop: once for each call of a fast path, and in a nest, once for each round of typed rows, or of plain ones. */
export function guardCycles(
  { body, root, innermost }: Routine,
  arraysApart: number,
): { perCall: number; perRound: number; perPlainRound: number } {
  const cycles = { perCall: CALL + arraysApart * (GUARD.buffer + GUARD.apart), perRound: 0, perPlainRound: 0 };
  const charge = ({ loop }: Value, op: Op): void => {
    if (loop !== innermost) cycles[loop === root ? "perRound" : "perCall"] += GUARD[op] ?? GUARD_ARITHMETIC;
    if (loop === root) cycles.perPlainRound += GUARD_IF_PLAIN[op] ?? GUARD[op] ?? GUARD_ARITHMETIC;
  };
  const written = new Map<Value, Op>();
  for (const value of instructionsIn(body)) {
    charge(value, value.op);
    if (value.op === "store") written.set(value.args[0], value.args[1].op === "field" ? "extensible" : "writable");
  }
  // These are checked once the plan is made.
  for (const [object, op] of written) charge(object, op);
  return cycles;
}
