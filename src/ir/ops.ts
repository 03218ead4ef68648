/** The operations of the IR. `Op` is a closed union, so the type checker finds each place that must handle a new one. */

/** What a machine calls the operations of a loop. docs/machines.md lists the members of each class. */
export type OperationClass =
  | "load"
  | "store"
  | "add"
  | "multiply"
  | "divide"
  | "sqrt"
  | "math"
  | "logic"
  | "compare"
  | "select"
  | "convert"
  | "move"
  | "multiply-add";

/**
 * What is known of a value. An `integer` is a whole number that a double holds exactly, and may be -0. An `unknown` is
 * anything that JavaScript has: a string, a BigInt, an array. A `vector` has 128 bits, and occurs only in a vector kernel.
 */
export type Type = "unknown" | "number" | "integer" | "boolean" | "vector";

export const TYPED_ARRAYS = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int8: Int8Array,
  uint8: Uint8Array,
} as const;
export type ElementType = keyof typeof TYPED_ARRAYS;

export function isElementType(name: unknown): name is ElementType {
  return typeof name === "string" && Object.hasOwn(TYPED_ARRAYS, name);
}

export type Meaning = (...args: number[]) => unknown;

export interface Arithmetic {
  readonly unit: OperationClass;
  /**
   * Besides a type: `sum` is a number if both operands are; `numeric` is one if either is, since JavaScript does not mix
   * numbers with BigInts; `bits` is then a 32-bit integer; and `operand` has the type of what it passes on.
   */
  readonly result: Type | "sum" | "numeric" | "bits" | "operand";
  readonly meaning: Meaning;
}

const op = (unit: OperationClass, result: Arithmetic["result"], meaning: Meaning): Arithmetic => ({
  unit,
  result,
  meaning,
});

/** JavaScript's binary operators, on values of any type. */
const BINARY = {
  add: op("add", "sum", (a, b) => a + b),
  sub: op("add", "numeric", (a, b) => a - b),
  mul: op("multiply", "numeric", (a, b) => a * b),
  div: op("divide", "numeric", (a, b) => a / b),
  rem: op("divide", "numeric", (a, b) => a % b),
  power: op("math", "numeric", (a, b) => a ** b),
  and: op("logic", "bits", (a, b) => a & b),
  or: op("logic", "bits", (a, b) => a | b),
  xor: op("logic", "bits", (a, b) => a ^ b),
  shl: op("logic", "bits", (a, b) => a << b),
  sar: op("logic", "bits", (a, b) => a >> b),
  shr: op("logic", "integer", (a, b) => a >>> b),
  lt: op("compare", "boolean", (a, b) => a < b),
  le: op("compare", "boolean", (a, b) => a <= b),
  gt: op("compare", "boolean", (a, b) => a > b),
  ge: op("compare", "boolean", (a, b) => a >= b),
  eq: op("compare", "boolean", (a, b) => a == b),
  ne: op("compare", "boolean", (a, b) => a != b),
  is: op("compare", "boolean", (a, b) => a === b),
  isnt: op("compare", "boolean", (a, b) => a !== b),
  /** `both` and `either` combine conditions: only the truth of their result counts. */
  both: op("logic", "operand", (a, b) => a && b),
  either: op("logic", "operand", (a, b) => a || b),
};
export type BinaryOp = keyof typeof BINARY;

/** How JavaScript writes each of them. */
export const SYMBOLS: Record<BinaryOp, string> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  rem: "%",
  power: "**",
  and: "&",
  or: "|",
  xor: "^",
  shl: "<<",
  sar: ">>",
  shr: ">>>",
  lt: "<",
  le: "<=",
  gt: ">",
  ge: ">=",
  eq: "==",
  ne: "!=",
  is: "===",
  isnt: "!==",
  both: "&&",
  either: "||",
};

const OTHER = {
  negate: op("logic", "numeric", (a) => -a),
  plus: op("move", "number", (a) => +a),
  not: op("logic", "boolean", (a) => !a),
  invert: op("logic", "bits", (a) => ~a),
  /** `++a`, `--a`, and the value of `a++`. Unlike `a + 1`, they take a string for a number. */
  increment: op("add", "numeric", (a) => ++a),
  decrement: op("add", "numeric", (a) => --a),
  numeric: op("move", "numeric", (a) => -(-a)),
  select: op("select", "operand", (condition, a, b) => (condition ? a : b)),
  copy: op("move", "operand", (a) => a),
  typeof: op("compare", "unknown", (a) => typeof a),
  /** Of a string. */
  charCodeAt: op("load", "number", (a, b) => String(a).charCodeAt(b)),
};

/** These exist only with a scalar type, and scalars.ts has their meaning. */
const typedOnly = (unit: OperationClass): Arithmetic => op(unit, "number", () => NaN);
const TYPED = {
  /** C's conversion from or to a float; and that between two integer types, which wraps around. */
  cast: typedOnly("convert"),
  wrap: typedOnly("convert"),
  /** The product of the low 16 bits of each operand. `mac` and `mac16` add a product to their first operand, and fuse nothing. */
  mul16: typedOnly("multiply"),
  mac: typedOnly("multiply-add"),
  mac16: typedOnly("multiply-add"),
};

/** Arithmetic on counters and indices. Operands and results are integers, and a language that has those may use them. */
const INTEGER = {
  "int.add": op("add", "integer", (a, b) => a + b),
  "int.sub": op("add", "integer", (a, b) => a - b),
  "int.mul": op("multiply", "integer", (a, b) => a * b),
  /** Rounds up. The divisor is above 0, and the result is not below 0. */
  "int.divide": op("divide", "integer", (a, b) => Math.ceil(a / b)),
};

const math = (unit: OperationClass, meaning: Meaning): Arithmetic => op(unit, "number", meaning);

/** The pure functions of `Math`. */
const MATH = {
  abs: math("logic", Math.abs),
  acos: math("math", Math.acos),
  acosh: math("math", Math.acosh),
  asin: math("math", Math.asin),
  asinh: math("math", Math.asinh),
  atan: math("math", Math.atan),
  atan2: math("math", Math.atan2),
  atanh: math("math", Math.atanh),
  cbrt: math("math", Math.cbrt),
  ceil: math("convert", Math.ceil),
  clz32: math("logic", Math.clz32),
  cos: math("math", Math.cos),
  cosh: math("math", Math.cosh),
  exp: math("math", Math.exp),
  expm1: math("math", Math.expm1),
  floor: math("convert", Math.floor),
  fround: math("convert", Math.fround),
  hypot: math("math", Math.hypot),
  imul: math("multiply", Math.imul),
  log: math("math", Math.log),
  log10: math("math", Math.log10),
  log1p: math("math", Math.log1p),
  log2: math("math", Math.log2),
  max: math("compare", Math.max),
  min: math("compare", Math.min),
  pow: math("math", Math.pow),
  round: math("convert", Math.round),
  sign: math("compare", Math.sign),
  sin: math("math", Math.sin),
  sinh: math("math", Math.sinh),
  sqrt: math("sqrt", Math.sqrt),
  tan: math("math", Math.tan),
  tanh: math("math", Math.tanh),
  trunc: math("convert", Math.trunc),
};
export type MathOp = keyof typeof MATH;

export const ARITHMETIC = { ...BINARY, ...OTHER, ...TYPED, ...INTEGER, ...MATH };
export type ArithmeticOp = keyof typeof ARITHMETIC;

/**
 * What a guard may ask of values. None of them can throw.
 *
 * | op | gives |
 * | --- | --- |
 * | `apart` a, b, and their buffers | Whether they share no element |
 * | `unrelated` a, b | Whether a write to a property of `a` cannot show in `b` |
 * | `absent` array, a | Whether the first is a plain array, and `a` is none of its elements |
 * | `writable` a | Whether `a` is an array that takes stores: a typed one, or a plain one that is extensible |
 * | `extensible` a | Whether `a` takes new fields |
 * | `isNumber` a, `isView` a, `isArray` a | Whether `a` is a number; a typed array; a plain array |
 * | `holds` a | Whether `a` is a typed array whose element type is `literal` |
 * | `isBuiltIn` a | Whether `a` is the engine's own function of the name `literal` |
 * | `isStock` a | Whether `a` is an array of a built-in class, whose method `literal` is built in, and would skip no hole |
 * | `length` a, `buffer` a | The length of `a`; its buffer, which is slow to get and so is got once |
 * | `location` pointer, index | In C: where that element is, as a number |
 * | `disjoint` a, b, c, d | Whether the locations from `a` up to `b` are apart from those from `c` up to `d` |
 * | `builtWith` | Whether the condition `literal` holds for the C compiler |
 */
const INQUIRIES = {
  location: "unknown",
  disjoint: "boolean",
  builtWith: "boolean",
  apart: "boolean",
  unrelated: "boolean",
  absent: "boolean",
  writable: "boolean",
  extensible: "boolean",
  isNumber: "boolean",
  isView: "boolean",
  isArray: "boolean",
  holds: "boolean",
  isBuiltIn: "boolean",
  isStock: "boolean",
  length: "unknown",
  buffer: "unknown",
} satisfies Record<string, Type>;
export type InquiryOp = keyof typeof INQUIRIES;

export function inquiryType(op: InquiryOp): Type {
  return INQUIRIES[op];
}

/**
 * The tests of a guard. If one fails, the fast path stops, and the original loop takes over.
 *
 * | op | passes if |
 * | --- | --- |
 * | `check` a | `a` is truthy |
 * | `integer` a | `a` is a 32-bit integer. Its result is `a`, with that type |
 * | `atLeast` a | The integer `a` is `literal` or more. It bounds a trip count |
 * | `exists` | Variable `name` can be read: it is declared, and past its temporal dead zone |
 * | `repays` a | The `a` of all runs so far add up to `literal`: enough work to repay compiling the fast path |
 * | `linked` | The declarations at the top level of the file can be reached, and the built-ins that they need are the engine's own |
 */
export type CheckOp = "check" | "integer" | "atLeast" | "exists" | "repays" | "linked";

/**
 * What a vector kernel has besides arithmetic. There, arithmetic works on each of the two lanes of a vector. A lane holds
 * a double; or a mask, whose bits are all equal; or, for the bit operators, a word: 32 bits in its lower half.
 *
 * | op | gives |
 * | --- | --- |
 * | `setting` | Entry `literal` of what the launcher has told the kernel: an integer, or a number in both lanes |
 * | `spread` a | The number `a` in the first lane, and `a + literal` in the second |
 * | `nearest` a | `a`, rounded to the nearest whole number, and to the even one at a tie |
 * | `fromWord` a | The words as numbers of type `literal`: `int32` or `uint32` |
 * | `host` any | The result of the operation `literal`, which JavaScript computes for each lane |
 *
 * A `load` or a `store` takes a panel and an address. Its last operand is the distance between its lanes, in bytes.
 */
const VECTOR = {
  setting: "load",
  spread: "convert",
  nearest: "convert",
  fromWord: "convert",
  host: "math",
} satisfies Record<string, OperationClass>;
export type VectorOp = keyof typeof VECTOR;

/**
 * What computes a value from its operands alone. `convert` gives it as an element of type `literal` would hold it. In C, `address`
 * points to an element, or to its member `literal`, and `distance` is the difference of two pointers.
 */
export type PureOp = ArithmeticOp | InquiryOp | "convert" | "address" | "distance";

/**
 * | op | operands | meaning |
 * | --- | --- | --- |
 * | `constant`, `field` | | `literal`; the key of property `name`. They stand in no block |
 * | `read` | | Variable `name` of the code around. If that is a constant, `literal` is its value |
 * | `write` | value | Assigns that variable. With a second operand, a pointer, it assigns the address of that element of it |
 * | `load` | object, key | An element or a field |
 * | `store` | object, key, value | Assigns one. Its result is the element as memory then holds it. With a `literal` of `push`, it appends, and has no key |
 * | `create` | class, length | A new array |
 * | `assume` | condition | A side exit. Unless the condition holds, its iteration must have no effect, and the fast path stops |
 * | `finish` | result, if any | Skips the original, in a routine that has run all of it |
 * | `phi` | initial, next | `initial` in the first iteration of its loop, and then the `next` of the one before |
 * | `final` | φ | The φ once its loop has ended |
 * | `gamma` | condition, a, b | After an `if`: `a` if the first arm ran, and `b` if the second did |
 * | `mark` | | The start of section `name` of a pipeline |
 * | `call` | any | Calls function `name`: a fast path that has been outlined, or a hook of `verify` |
 * | `parameter`, `return` | ; value | In such a function. With a `literal` of true, a parameter stands for variable `name` |
 * | `handOver` | condition, any | Unless the condition holds, returns what function `name` gives for the other operands |
 * | `stored` | store | The result of that store, until the element type of its array is filled in |
 * | `record` | key, value, … | An object with those fields |
 */
export type Op =
  | PureOp
  | CheckOp
  | VectorOp
  | "constant"
  | "field"
  | "read"
  | "write"
  | "load"
  | "store"
  | "create"
  | "assume"
  | "finish"
  | "phi"
  | "final"
  | "gamma"
  | "mark"
  | "call"
  | "parameter"
  | "return"
  | "handOver"
  | "stored"
  | "record";

function memberOf<Table extends object>(table: Table): (op: string) => op is keyof Table & string {
  const names = new Set(Object.keys(table));
  return (op): op is keyof Table & string => names.has(op);
}

export const isArithmetic = memberOf(ARITHMETIC);
export const isBinary = memberOf(BINARY);
export const isMath = memberOf(MATH);
export const isInquiry = memberOf(INQUIRIES);
const isVectorOp = memberOf(VECTOR);

/** These take values of any type as they are, so they cannot throw. */
export function isTotal(op: Op): boolean {
  return TOTAL.has(op) || isInquiry(op);
}

const TOTAL = new Set<Op>(["is", "isnt", "not", "both", "either", "select", "copy", "typeof"]);

export function isPure(op: string): op is PureOp {
  return isArithmetic(op) || op === "convert" || op === "address" || op === "distance" || isInquiry(op);
}

export function isCheck(op: string): op is CheckOp {
  return (
    op === "check" || op === "integer" || op === "atLeast" || op === "exists" || op === "repays" || op === "linked"
  );
}

const BY_SYMBOL = new Map(Object.entries(SYMBOLS).map(([op, symbol]) => [symbol, op as BinaryOp]));

export function binaryOp(symbol: string): BinaryOp | undefined {
  return BY_SYMBOL.get(symbol);
}

/** The class of an operation that takes a unit. It is a fault to ask for that of any other. */
export function classOf(op: Op): OperationClass {
  if (isArithmetic(op)) return ARITHMETIC[op].unit;
  if (isVectorOp(op)) return VECTOR[op];
  if (op === "assume" || isInquiry(op)) return "compare";
  if (op === "load" || op === "store" || op === "convert") return op;
  if (op === "address" || op === "distance") return "add";
  throw new Error(`${op} runs on no unit`);
}
