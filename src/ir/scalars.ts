/**
 * The arithmetic of machine types, as C has it. An op with a `scalar` type is *typed*: it converts its operands to
 * that type, and computes there. So `add` is JavaScript's `+`, and `add int32` is that of C's `int`.
 *
 * Values stay plain numbers, whatever their type; an integer beyond 2⁵³ is a BigInt. Signed arithmetic never overflows, and
 * unsigned arithmetic wraps around.
 */
import type { Range, Value } from "./ir.js";
import { ARITHMETIC, type ElementType, type Literal, type Op } from "./ops.js";

export type Scalar = ElementType | "int64" | "uint64";

export const BITS: Readonly<Record<Scalar, number>> = {
  int8: 8,
  uint8: 8,
  int16: 16,
  uint16: 16,
  int32: 32,
  uint32: 32,
  int64: 64,
  uint64: 64,
  float32: 32,
  float64: 64,
};

export function isScalar(name: unknown): name is Scalar {
  return typeof name === "string" && Object.hasOwn(BITS, name);
}

export function isFloat(type: string): boolean {
  return type.startsWith("float");
}

export function isUnsigned(type: string): boolean {
  return type.startsWith("uint");
}

/** Of an integer type. The ends of a 64-bit one are rounded. */
export function rangeOf(type: Scalar): Range {
  const size = 2 ** BITS[type];
  return isUnsigned(type) ? [0, size - 1] : [-size / 2, size / 2 - 1];
}

export function isWithin(range: Range | undefined, [least, most]: Range): boolean {
  return range !== undefined && range[0] >= least && range[1] <= most;
}

/** Whether every value of one type is a value of the other. */
export function converts(from: Scalar, to: Scalar): boolean {
  if (isFloat(from) || isFloat(to)) return isFloat(from) && isFloat(to) && BITS[from] <= BITS[to];
  return isWithin(rangeOf(from), rangeOf(to));
}

/** The type that an op computes in, or converts to. Undefined for one of JavaScript's. */
export function scalarOf({ operator }: Pick<Value, "operator">): Scalar | undefined {
  return "scalar" in operator ? operator.scalar : undefined;
}

/** The type of the variable or the element that a `read`, a `write`, a `load` or a `store` touches, or of an `address`. */
export interface Native {
  readonly scalar: Scalar | "pointer";
  /** Of a pointer: its type in C, such as `const float *`. */
  readonly spelling?: string;
  /** The path from an element to the member of it that is meant, such as `.re`. */
  readonly member?: string;
  /** The pointer that stands for a variable in memory is its `address`; that for an array of arrays is a `flat` one to its elements. */
  readonly view?: "address" | "flat";
  /** Of a pointer variable that is based on no other: whether it is an `object` itself, is `restrict`, or is a plain `parameter`. */
  readonly provenance?: "object" | "restrict" | "parameter";
  /** What has been taken for granted of a type whose size or sign differs among compilers: a condition in C. */
  readonly requires?: string;
}

const SAFE_RANGES = Object.fromEntries(
  (Object.keys(BITS) as Scalar[]).map((type) => {
    const [least, most] = rangeOf(type);
    return [type, [Math.max(least, Number.MIN_SAFE_INTEGER), Math.min(most, Number.MAX_SAFE_INTEGER)] as Range];
  }),
);

export type Numeric = number | bigint;

/** A value as a type holds it. A float loses its fraction. */
export function convertTo(type: Scalar, value: Numeric | boolean): Numeric {
  if (isFloat(type)) return type === "float32" ? roundToFloat(value) : Number(value);
  if (typeof value === "number" && !Number.isFinite(value)) return 0;
  if (typeof value === "number" && Number.isInteger(value) && isWithin([value, value], SAFE_RANGES[type]))
    return value + 0;
  const whole = BigInt(typeof value === "number" ? Math.trunc(value) : value);
  const wrapped = isUnsigned(type) ? BigInt.asUintN(BITS[type], whole) : BigInt.asIntN(BITS[type], whole);
  return Number.isSafeInteger(Number(wrapped)) ? Number(wrapped) : wrapped;
}

/** Going through a double would round a long integer twice, so its low bits are first reduced to one. */
function roundToFloat(value: Numeric | boolean): number {
  if (typeof value !== "bigint") return Math.fround(Number(value));
  const size = value < 0n ? -value : value;
  const sticky = size % 4096n === 0n ? size : size - (size % 4096n) + 2048n;
  return Math.fround(Number(value < 0n ? -sticky : sticky));
}

type Computation<T> = (a: T, b: T, c: T) => T | boolean;

const COMMON = {
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
} satisfies Partial<Record<Op, Computation<Numeric>>>;

const QUICK: Partial<Record<Op, Computation<number>>> = {
  ...COMMON,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
};

const low16 = (a: bigint): bigint => BigInt.asIntN(16, a);

const OF_INTEGERS: Partial<Record<Op, Computation<bigint>>> = {
  ...COMMON,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rem: (a, b) => a % b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << (b & 63n),
  sar: (a, b) => a >> (b & 63n),
  negate: (a) => -a,
  invert: (a) => ~a,
  abs: (a) => (a < 0n ? -a : a),
  mul16: (a, b) => low16(a) * low16(b),
  mac: (sum, a, b) => sum + a * b,
  mac16: (sum, a, b) => sum + low16(a) * low16(b),
};

/** Where C's functions differ from those of `Math`. */
const OF_FLOATS: Partial<Record<Op, Computation<number>>> = {
  ...COMMON,
  min: (a, b) => (a < b || b !== b ? a : b),
  max: (a, b) => (a > b || b !== b ? a : b),
  round: (a) => Math.sign(a) * Math.round(Math.abs(a)),
};

/** What a typed op gives. Throws a `RangeError` for an integer that is divided by 0. */
export function compute(op: Op, type: Scalar, operands: readonly Literal[]): Numeric {
  const [a, b = a, c = a] = operands.map((operand) => convertTo(type, operand as Numeric));
  if (op === "cast" || op === "wrap") return a;
  if (op === "mac" && isFloat(type)) return compute("add", type, [a, compute("mul", type, [b, c])]);
  // Most integers are small, and need no BigInt.
  const quick = !isFloat(type) && typeof a === "number" && typeof b === "number" ? QUICK[op]?.(a, b, 0) : undefined;
  if (typeof quick === "boolean") return Number(quick);
  if (quick !== undefined && Number.isSafeInteger(quick)) return convertTo(type, quick);
  const result = isFloat(type)
    ? (OF_FLOATS[op] ?? ARITHMETIC[op as "add"].meaning)(...([a, b, c].slice(0, operands.length) as [0, 0, 0]))
    : OF_INTEGERS[op]?.(BigInt(a), BigInt(b), BigInt(c));
  if (result === undefined) throw new Error(`there is no ${op} of type ${type}`);
  return typeof result === "boolean" ? Number(result) : convertTo(type, result as Numeric);
}

export function isComparison(op: Op): boolean {
  return op in COMMON;
}

/** The values that a φ, a select or a copy may pass on. Any other value is its own source. */
export function sourcesOf(value: Value): Value[] {
  const seen = new Set([value]);
  const sources: Value[] = [];
  for (const each of seen) {
    const { op, args } = each;
    const passed = op === "select" ? args.slice(1) : op === "phi" || op === "final" || op === "copy" ? args : undefined;
    if (passed) for (const arg of passed) seen.add(arg);
    else sources.push(each);
  }
  return sources;
}
