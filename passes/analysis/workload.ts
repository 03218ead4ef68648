/** What one iteration of a loop has to do, as a cost model counts it. */
import {
  isAccess,
  isInstruction,
  isLength,
  literalOf,
  type Loop,
  numberOf,
  predicateOf,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { ARITHMETIC, classOf, isArithmetic, isMath, type Op, type OperationClass } from "../../src/ir/ops.js";
import { type Polynomial, ZERO } from "./polynomial.js";

export interface Workload {
  readonly operations: readonly { readonly op: Op; readonly isField: boolean; readonly isConditional: boolean }[];
  /** The arrays whose elements it touches. */
  readonly arrays: number;
  readonly counters: number;
}

/** Of some instructions of a loop. */
export function workOf(instructions: readonly Value[], loop: Loop): Workload["operations"] {
  return instructions
    .filter(({ op, floats }) => !floats && op !== "read" && op !== "isBuiltIn" && op !== "isStock")
    .map((value) => ({
      op: value.op,
      isField: isField(value),
      isConditional: !!value.when && value.when !== predicateOf(loop),
    }));
}

/** Of all that a loop has. */
export function workloadOf(loop: Loop): Workload {
  const instructions = loop.body.filter(isInstruction);
  const arrays = instructions.filter((value) => isAccess(value) && !isField(value)).map(({ args }) => args[0]);
  return {
    operations: workOf(instructions, loop),
    // Until invariants are hoisted, a variable is read anew wherever it is used.
    arrays: new Set(arrays.map((array) => (array.op === "read" ? array.name : array))).size,
    counters: loop.phis.filter(stepOf).length,
  };
}

function isField(value: Value): boolean {
  return isAccess(value) && value.args[1].op === "field";
}

/** Operations that a loop has only if it is there to compute. */
const COMPUTING = new Set<OperationClass>(["add", "multiply", "divide", "sqrt", "math", "convert", "logic"]);

/**
 * Whether a loop computes what it stores or sums up. Most loops of a program only fill, copy, check or pick out fields. They
 * are seldom long, and seldom worth a fast path's size.
 */
export function isNumeric({ body, phis }: Loop, isCounter: (phi: Value) => boolean): boolean {
  const stored = body.filter(isInstruction).flatMap(({ op, args }) => (op === "store" ? [args[2]] : []));
  const results = new Set([...stored, ...phis.filter((phi) => !isCounter(phi)).map(({ args }) => args[1])]);
  for (const { op, args } of results) {
    if (op === "charCodeAt" || (op === "select" && args[0].args.some((arg) => arg.op === "load"))) return true;
    const hasText = args.some((arg) => typeof literalOf(arg) === "string");
    const computes = isArithmetic(op) && (isMath(op) || COMPUTING.has(classOf(op)));
    if (computes && !hasText && !args.some(isLength)) return true;
    if (op === "select" || op === "copy") for (const arg of args.slice(-2)) results.add(arg);
  }
  return false;
}

/** What a trip count will be, if it follows from constants and from the lengths that arrays are made with. */
export function expectedValue(polynomial: Polynomial): number | undefined {
  return polynomial.substitute((atom) => {
    const value = expectedAtom(atom);
    return value === undefined ? undefined : ZERO.plus(value);
  }).constant;
}

export function expectedAtom(root: Value): number | undefined {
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
