/** What a nest costs in JavaScript and in a gang kernel, in cycles. The launcher corrects these estimates by the work that it really finds. */
import { cyclesToCommit, cyclesToPack, GangCycles, Pool } from "../../src/gang.js";
import {
  instructionsIn,
  isAccess,
  isInstruction,
  type Loop,
  numberOf,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isArithmetic, type Op } from "../../src/ir/ops.js";
import type { GangVersion } from "../analysis/gang/gang.js";
import { Variation } from "../analysis/gang/kinds.js";
import { closure, mergedBy, type Slice } from "../analysis/gang/slice.js";
import { COMPARISONS, constantStepOf, isBitwise } from "../analysis/gang/speculation.js";
import { leanCycles } from "../targets/engine-costs.js";
import { isSquare, opsOf } from "../targets/vector.js";

/** JavaScript checks each index for overflow and each array for its shape, in loops that are too short to hoist that from. */
const OVER_LEAN = 2;
/** A round of a loop; and an operation on doubles that a recurrence waits for. */
const ROUND = 1;
const LATENCY = 3;
/** A scalar instruction, a vector one, and a lane that is gathered. */
const SCALAR = 0.3;
const VECTOR = 0.3;
const GATHERED = 1.5;
/** The vector ops on doubles that take longer. `opsOf` gives two `host`s for each vector. */
const SLOW: Partial<Record<Op, number>> = { div: 4.5, sqrt: 8, min: 2, max: 2, select: 1, host: 40 };
/** For a vector of doubles: to words; and from them. */
const TO_WORDS = 3.5;
const FROM_WORDS = 0.8;

/** Whether an arm of an `if` is worth skipping, or must be: it touches an array, or has a loop, a check or a call. */
export function isHeavy(slice: Slice, arm: readonly Statement[]): boolean {
  return arm.some((statement) => {
    if (statement.op === "if") return statement.arms.some((inner) => isHeavy(slice, inner));
    if (statement.op === "loop") return true;
    const { op, args } = statement;
    return (
      slice.has(statement) &&
      (isAccess(statement)
        ? args[1].op !== "field"
        : op === "assume" ||
          op === "rem" ||
          (opsOf(statement, false).includes("host") &&
            isArithmetic(op) &&
            !isBitwise(statement) &&
            !COMPARISONS.has(op) &&
            op !== "not"))
    );
  });
}

/** The instructions of a block, with those of its light arms. */
function ownInstructions(slice: Slice, block: readonly Statement[]): Value[] {
  return block.flatMap((statement) => {
    if (statement.op === "if") return statement.arms.flatMap((arm) => (isHeavy(slice, arm) ? [] : instructionsIn(arm)));
    return isInstruction(statement) ? statement : [];
  });
}

/** One run of a block in JavaScript, without its loops and its heavy arms. */
export function rivalCycles({ nest: { slice }, kinds }: GangVersion, block: readonly Statement[]): number {
  const own = ownInstructions(slice, block).filter((value) => slice.has(value));
  const operations = own
    .filter((value) => isAccess(value) || isArithmetic(value.op) || value.op === "gamma")
    .map((value) => ({
      op: isSquare(value) ? "mul" : value.op === "gamma" ? "select" : value.op,
      isField: isAccess(value) && value.args[1].op === "field",
      isConditional: false,
    }));
  const loop = slice.loops.find(({ body }) => body === block);
  const recurrences = (loop?.phis ?? []).filter((phi) => slice.has(phi) && kinds.of(phi).domain === "real");
  const latency = Math.max(0, ...recurrences.map((phi) => LATENCY * chainOf(phi, own)));
  return Math.max(latency, (loop ? ROUND : 0) + OVER_LEAN * leanCycles({ operations }, 0));
}

/** The most operations that lie between a φ and its next value. */
function chainOf(phi: Value, operations: readonly Value[]): number {
  const lengths = new Map([[phi, 0]]);
  for (const value of operations) {
    const longest = Math.max(...value.args.map((arg) => lengths.get(arg) ?? -1));
    if (longest >= 0) lengths.set(value, longest + Number(isArithmetic(value.op)));
  }
  return lengths.get(phi.args[1]) ?? 0;
}

/** One value, in all lanes. */
function kernelCycles(version: GangVersion, value: Value, lanes: number): number {
  const { kinds } = version;
  const { op, args } = value;
  if (version.isLeftOut(value) || op === "final" || op === "phi") return 0;
  const { domain, variation } = kinds.of(op === "store" ? args[2] : value);
  const isReal = COMPARISONS.has(op) ? !kinds.comparesWhole(value) : domain === "real";
  const isScalar = variation !== Variation.Varying && op !== "store";
  const vectors = isScalar ? 1 : lanes / (isReal ? 2 : 4);
  if (isAccess(value)) {
    const pool = version.nest.objects.poolOf(value);
    if (kinds.variationOfIndex(value) === Variation.Varying)
      return (GATHERED + (kinds.of(args[1]).domain === "real" ? 1 : 0)) * lanes;
    return SCALAR * (pool?.isWritten ? 6 : 1.5) + VECTOR * vectors * (op === "store" ? 2 : 1);
  }
  if (isScalar && !isReal) return SCALAR;
  const converted = (mergedBy(value).length > 0 ? mergedBy(value) : args).filter(
    (arg) => kinds.of(arg).variation && (kinds.of(arg).domain === "real") !== isReal,
  );
  const own =
    !isReal || op === "gamma" || COMPARISONS.has(op)
      ? VECTOR * (op === "gamma" ? 3 : 1)
      : opsOf(value, false).reduce((sum, each) => sum + (SLOW[each] ?? VECTOR), 0);
  return own * vectors + (converted.length * (isReal ? FROM_WORDS : TO_WORDS) * lanes) / 2;
}

/** For one iteration of the root in each lane. */
export interface GangCost {
  /** Of JavaScript for one lane, and of the kernel and of packing and committing for all. */
  readonly rival: number;
  readonly kernel: number;
  readonly copying: number;
}

/** `tripsOf` gives the likely trips of an inner loop. Each heavy arm is taken to run as often as the other. */
export function gangCost(version: GangVersion, lanes: number, tripsOf: (loop: Loop) => number): GangCost {
  const { slice, objects } = version.nest;
  const runs = new Map<Value, number>();
  let [rival, kernel] = [0, 0];
  const visit = (block: readonly Statement[], count: number): void => {
    rival += count * rivalCycles(version, block);
    kernel += count * ROUND;
    for (const value of ownInstructions(slice, block).filter((each) => slice.has(each))) {
      kernel += count * kernelCycles(version, value, lanes);
      runs.set(value, count);
    }
    for (const statement of block) {
      if (statement.op === "loop") visit(statement.body, count * tripsOf(statement));
      const arms = statement.op === "if" ? statement.arms.filter((arm) => isHeavy(slice, arm)) : [];
      for (const arm of arms) visit(arm, count / arms.length);
    }
  };
  visit(slice.root.body, 1);

  let copying = 0;
  for (const node of objects.nodes) {
    const use = version.useOf(node);
    const accesses = node.accesses.filter((access) => version.kinds.variationOfIndex(access) || node.isWritten);
    const stores = accesses.filter(({ op }) => op === "store");
    const entries = Math.max(0, ...accesses.map((access) => entriesOf(access, tripsOf))) * neighboursIn(accesses);
    const logged = stores.reduce((sum, store) => sum + (runs.get(store) ?? 0), 0);
    const isScratch = node.isWritten && !version.kinds.variationOfIndex(stores[0]);
    if (node.isWritten)
      copying +=
        (use & Pool.Read ? entries : logged) * cyclesToCommit(use, isScratch && use & Pool.Read ? 1 : lanes, true);
    if (isScratch) continue;
    const bytes = (use & Pool.Words ? 1 : 4) * (node.isWritten ? 2 : 1);
    copying += entries * (lanes * bytes * GangCycles.Byte + (use & Pool.Read ? cyclesToPack(use, lanes) : 0));
    // Each row has to be found, checked and copied by itself.
    if (node.parent && accesses.length > 0) copying += lanes * GangCycles.Instance * (node.isWritten ? 2 : 1);
  }
  return { rival, kernel, copying };
}

/** The elements that one lane reaches with an access in one iteration of the root. Counters that are added up without a factor make windows that overlap. */
function entriesOf({ args: [object, key] }: Value, tripsOf: (loop: Loop) => number): number {
  const loopsOf = (values: Iterable<Value>): Loop[] => [
    ...new Set([...values].flatMap(({ op, loop }) => (op === "phi" && loop?.loop ? loop : []))),
  ];
  const all = closure([object, key], ({ op, args }) => (op === "phi" ? [args[0]] : args));
  const added = loopsOf(
    closure([key], ({ op, args }) => (op === "mul" || op === "load" ? [] : op === "phi" ? [args[0]] : args)),
  );
  const scaled = loopsOf(all).filter((loop) => !added.includes(loop));
  return scaled.reduce((product, loop) => product * tripsOf(loop), Math.max(1, ...added.map(tripsOf)));
}

/** How many elements the accesses of one round of a loop move on by, as the four of a pixel do. Those of a stencil only move on by one. */
function neighboursIn(accesses: readonly Value[]): number {
  const keys = closure(
    accesses.map(({ args }) => args[1]),
    ({ op, args }) => (op === "phi" || op === "load" ? [] : args),
  );
  const steps = [...keys].flatMap((value) =>
    value.op === "phi"
      ? (constantStepOf(value) ?? [])
      : value.op === "mul"
        ? value.args.flatMap((arg) => numberOf(arg) ?? [])
        : [],
  );
  return Math.min(accesses.length, Math.max(1, ...steps.map(Math.abs)));
}
