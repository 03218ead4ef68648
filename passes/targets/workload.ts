/** What one iteration of a loop has to do, as a cost model counts it. */
import { isAccess, isInstruction, isLength, type Loop, numberOf, stepOf, type Value } from "../../src/ir/ir.js";
import { ARITHMETIC, isArithmetic, type Op } from "../../src/ir/ops.js";

export interface Workload {
  readonly operations: readonly { readonly op: Op; readonly isField: boolean; readonly isConditional: boolean }[];
  /** The arrays whose elements it touches. */
  readonly arrays: number;
  readonly counters: number;
}

export function workloadOf(loop: Loop): Workload {
  const instructions = loop.body.filter(isInstruction).filter(({ op, floats }) => !floats && op !== "read");
  const isField = (value: Value): boolean => isAccess(value) && value.args[1].op === "field";
  const arrays = instructions.filter((value) => isAccess(value) && !isField(value)).map(({ args }) => args[0]);
  return {
    operations: instructions.map((value) => ({ op: value.op, isField: isField(value), isConditional: !!value.when })),
    // Until invariants are hoisted, a variable is read anew wherever it is used.
    arrays: new Set(arrays.map((array) => (array.op === "read" ? array.name : array))).size,
    counters: loop.phis.filter(stepOf).length,
  };
}

/** What a trip count will be, if it follows from constants and from the lengths that arrays are made with. */
export function expectedValue(value: Value): number | undefined {
  const { op, args, floats } = value;
  if (isLength(value)) return args[0].hint?.length;
  if (!floats) return numberOf(value);
  const operands = args.flatMap((arg) => expectedValue(arg) ?? []);
  if (operands.length < args.length) return undefined;
  return isArithmetic(op) ? Number(ARITHMETIC[op].meaning(...operands)) : operands[0];
}
