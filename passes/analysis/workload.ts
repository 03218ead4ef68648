/** What one iteration of a loop has to do, as a cost model counts it. */
import {
  isAccess,
  isInstruction,
  isLength,
  literalOf,
  type Loop,
  numberOf,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { ARITHMETIC, classOf, isArithmetic, isMath, type Op, type OperationClass } from "../../src/ir/ops.js";

export interface Workload {
  readonly operations: readonly { readonly op: Op; readonly isField: boolean; readonly isConditional: boolean }[];
  /** The arrays whose elements it touches. */
  readonly arrays: number;
  readonly counters: number;
}

/** Of several loops, one iteration of each. */
export function workloadOf(...loops: Loop[]): Workload {
  const instructions = loops
    .flatMap(({ body }) => body)
    .filter(isInstruction)
    .filter(({ op, floats }) => !floats && op !== "read" && op !== "isBuiltIn" && op !== "isStock");
  const isField = (value: Value): boolean => isAccess(value) && value.args[1].op === "field";
  const arrays = instructions.filter((value) => isAccess(value) && !isField(value)).map(({ args }) => args[0]);
  return {
    operations: instructions.map((value) => ({ op: value.op, isField: isField(value), isConditional: !!value.when })),
    // Until invariants are hoisted, a variable is read anew wherever it is used.
    arrays: new Set(arrays.map((array) => (array.op === "read" ? array.name : array))).size,
    counters: loops.flatMap(({ phis }) => phis).filter(stepOf).length,
  };
}

/** Operations that a loop has only if it is there to compute. */
const COMPUTING = new Set<OperationClass>(["add", "multiply", "divide", "sqrt", "math", "convert", "logic"]);

/**
 * Whether a loop computes what it stores or sums up. Most loops of a program only fill, copy, check or pick out fields. They
 * are seldom long, and seldom worth a fast path's size.
 */
export function isNumeric({ body, phis }: Loop): boolean {
  const stored = body.filter(isInstruction).flatMap(({ op, args }) => (op === "store" ? [args[2]] : []));
  const results = new Set([...stored, ...phis.filter((phi) => !stepOf(phi)).map(({ args }) => args[1])]);
  for (const { op, args } of results) {
    if (op === "charCodeAt" || (op === "select" && !args[0].floats && args[0].args.some((arg) => arg.op === "load")))
      return true;
    const hasText = args.some((arg) => typeof literalOf(arg) === "string");
    const computes = isArithmetic(op) && !op.startsWith("int.") && (isMath(op) || COMPUTING.has(classOf(op)));
    if (computes && !hasText && !args.some(isLength)) return true;
    if (op === "select" || op === "copy") for (const arg of args.slice(-2)) results.add(arg);
  }
  return false;
}

/** What a trip count will be, if it follows from constants and from the lengths that arrays are made with. */
export function expectedValue(root: Value): number | undefined {
  const known = new Map<Value, number | undefined>();
  const compute = (value: Value): number | undefined => {
    const { op, args, floats } = value;
    if (isLength(value)) return args[0].as("read")?.array?.length;
    if (!floats) return numberOf(value);
    const operands = args.flatMap((arg) => expect(arg) ?? []);
    if (operands.length < args.length) return undefined;
    return isArithmetic(op) ? Number(ARITHMETIC[op].meaning(...operands)) : operands[0];
  };
  const expect = (value: Value): number | undefined => {
    if (!known.has(value)) known.set(value, compute(value));
    return known.get(value);
  };
  return expect(root);
}
