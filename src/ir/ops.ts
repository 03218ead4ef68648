/**
 * The ops of the IR, with the attributes of each. `Op` is a closed union. Each printer has a case or a row for every op, or for every op
 * outside the tables that it prints by a rule, so the type checker names each place that must handle a new one.
 */
import type { Scalar } from "./scalars.js";

export type Literal = number | bigint | string | boolean | null | undefined;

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

export interface VectorType {
  readonly element: ElementType;
  readonly lanes: number;
}

/**
 * What is known of a value. An `integer` is a whole number that a double holds exactly, and may be -0. An `unknown` is
 * anything that JavaScript has: a string, a BigInt, an array. Vectors occur only in a kernel, and so does a `long`, an integer of 64 bits.
 */
export type Type = "unknown" | "number" | "integer" | "long" | "boolean" | VectorType;

export function isVector(type: Type): type is VectorType {
  return typeof type === "object";
}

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

export function bytesOf(type: ElementType): number {
  return TYPED_ARRAYS[type].BYTES_PER_ELEMENT;
}

export type Meaning = (...args: number[]) => unknown;

export interface Arithmetic {
  readonly unit: OperationClass;
  /**
   * The type of the result, or the rule that gives it:
   * - `sum`: a number if both operands are numbers, since `+` also joins strings.
   * - `numeric`: a number if either operand is one, since JavaScript does not mix numbers with BigInts.
   * - `bits`: like `numeric`, but a 32-bit integer.
   * - `operand`: the type of the operand that it passes on.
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

/** JavaScript's other operators. New arithmetic that is no binary operator, and no function of `Math`, goes here. */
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

/** C's own arithmetic. It exists only with a scalar type, and scalars.ts has its meaning. */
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
/** The arithmetic that a back end must handle one op at a time, since no rule prints it. */
export type IrregularOp = Exclude<ArithmeticOp, BinaryOp | MathOp>;

/**
 * What a guard may ask of values. None of them can throw.
 *
 * | op | gives |
 * | --- | --- |
 * | `apart` a, b, and their buffers | Whether they share no element. The buffer of `b` may be left for it to get |
 * | `unrelated` a, b | Whether a write to a property of `a` cannot show in `b` |
 * | `absent` array, a | Whether the first is a plain array, and `a` is none of its elements |
 * | `apartFromRows` array, a, most | Whether `a` is no typed array; or the first has at most `most` rows, of which none shares memory with `a` |
 * | `writable` a | Whether `a` is an array that takes stores: a typed one, or a plain one that is extensible |
 * | `extensible` a | Whether `a` takes new fields |
 * | `isNumber` a, `isView` a, `isArray` a | Whether `a` is a number; a typed array; a plain array |
 * | `holds` a | Whether `a` is a typed array whose element type is `element` |
 * | `isBuiltIn` a | Whether `a` is the engine's own function of that `name` |
 * | `isStock` a | Whether `a` is an array of a built-in class, whose `method` is built in, and would skip no hole |
 * | `length` a, `buffer` a | The length of `a`; its buffer, which is slow to get and so is got once |
 * | `location` pointer, index | In C: where that element is, as a number |
 * | `disjoint` a, b, c, d | Whether the locations from `a` up to `b` are apart from those from `c` up to `d` |
 * | `builtWith` | Whether the `condition` holds for the C compiler |
 */
const INQUIRIES = {
  location: "unknown",
  disjoint: "boolean",
  builtWith: "boolean",
  apart: "boolean",
  unrelated: "boolean",
  absent: "boolean",
  apartFromRows: "boolean",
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

/** What the passes that move, delete and print instructions must know of an op that is neither arithmetic nor an inquiry. */
interface Traits {
  /** The class of unit that runs it in a pipeline, if it may be in one. */
  readonly unit?: OperationClass;
  /** Whether it has an effect, so that it stays even if nothing uses its result, and no load moves past it. */
  readonly acts?: boolean;
  readonly hasNoResult?: boolean;
}

/** The tests of a guard. If one fails, the fast path stops, and the original loop takes over. */
const CHECKS = {
  /** Its operand is truthy. */
  check: { hasNoResult: true },
  /** Its operand is a 32-bit integer. The result is that operand, with the type `integer`. */
  integer: {},
  /** Its operand, an integer, is `least` or more. It bounds a trip count. */
  atLeast: { hasNoResult: true },
  /** The variable that it names can be read: it is declared, and past its temporal dead zone. */
  exists: { hasNoResult: true },
  /** The operands of all runs so far add up to `least`: enough work to repay compiling the fast path. */
  repays: { hasNoResult: true },
  /** The declarations at the top level of the file can be reached, and the built-ins that they need are the engine's own. */
  linked: { hasNoResult: true },
} satisfies Record<string, Traits>;
export type CheckOp = keyof typeof CHECKS;

/**
 * What a vector kernel has besides arithmetic, which there works on each lane. A lane holds a number; or a mask, whose bits are all
 * equal; or, for the bit operators, a word, in its lowest 32 bits. A `load` or a `store` takes a panel and an address, and its last
 * operand is the distance between its lanes, in bytes.
 */
const VECTOR = {
  /** Entry `index` of what the launcher has told the kernel: an integer, or a number in all lanes. */
  setting: { unit: "load" },
  /** Its operand in the first lane, and `step` more in each lane than in the one before. */
  spread: { unit: "convert" },
  /** Its operand, rounded to the nearest whole number, and to the even one at a tie. */
  nearest: { unit: "convert" },
  /** Words as numbers. */
  fromWord: { unit: "convert" },
  /** The op that it `computes`, which JavaScript does for each lane. */
  host: { unit: "math" },
  /** The rest are for a gang kernel. These two load from and store to an address plus `offset`: a vector, or the 32 bits of a `long`. */
  fetch: { unit: "load" },
  put: { unit: "store", acts: true, hasNoResult: true },
  /** Of an address and a vector: that vector, with one `lane` loaded. */
  fetchLane: { unit: "load" },
  /** One word of a vector, as a `long`. */
  lane: { unit: "convert" },
  /** Four of the eight words of two vectors. The digits of `words` say which. */
  shuffle: { unit: "logic" },
  /** The sign of each lane, as the bits of a `long`; and the number of bits that are set in a `long`. */
  signs: { unit: "convert" },
  ones: { unit: "logic" },
  /** Adds its operand to the variable that it names, which only the launcher cares about. */
  tally: { acts: true, hasNoResult: true },
  /** `lt`, without signs. */
  below: { unit: "compare" },
} satisfies Record<string, Traits>;
export type VectorOp = keyof typeof VECTOR;

const CONVERSIONS = {
  /** Its operand, as an array of the type `element` would hold it. */
  convert: { unit: "convert" },
  /** In C, of a pointer and an index: a pointer to that element, or to its `member`. */
  address: { unit: "add" },
  /** In C: the difference of two pointers. */
  distance: { unit: "add" },
} satisfies Record<string, Traits>;

/** What computes a value from its operands alone. */
export type PureOp = ArithmeticOp | InquiryOp | keyof typeof CONVERSIONS;

const STRUCTURE = {
  /** A `literal`; and the key of the property that it names. These two stand in no block. */
  constant: {},
  field: {},
  /** The variable of the code around that it names. */
  read: {},
  /** Assigns its operand to that variable. With a second operand, a pointer, it assigns the address of that element of it. */
  write: { acts: true, hasNoResult: true },
  /** Of an object and a key: an element or a field. */
  load: { unit: "load" },
  /** Assigns its third operand there. The result is the element as memory then holds it. A store that `appends` has no key. */
  store: { unit: "store", acts: true },
  /** Of a class and a length: a new array. */
  create: {},
  /** Of an array, a position, and the most elements that may follow it: may make the array longer, and then gives its old length. */
  reserve: { acts: true },
  /** Of the array, its `reserve`, and the position that stores have reached: cuts off the rest. A last operand is the share that was used. */
  release: { acts: true, hasNoResult: true },
  /** A side exit. Unless its operand is truthy, its iteration must have no effect, and the fast path stops. */
  assume: { unit: "compare", acts: true, hasNoResult: true },
  /** Skips the original, in a routine that has run all of it. Its operand, if any, is the result. */
  finish: { acts: true, hasNoResult: true },
  /** Its first operand in the first iteration of its loop, and then its second operand of the iteration before. */
  phi: {},
  /** A φ, once its loop has ended. */
  final: {},
  /** After an `if`, of its condition and two values: the first value if the first arm ran, and else the second. */
  gamma: {},
  /** The start of a `section` of a pipeline. */
  mark: { hasNoResult: true },
  /** Calls the function that it names: a fast path that has been outlined, or a hook of `verify`. */
  call: { acts: true },
  /** These two are in such a function. */
  parameter: {},
  return: { acts: true, hasNoResult: true },
  /** Unless its first operand is truthy, returns what the function that it names gives for the other operands. */
  handOver: { acts: true, hasNoResult: true },
  /** The result of a store, until the element type of its array is filled in. */
  stored: {},
  /** Of keys and values in turn: an object with those fields. */
  record: {},
} satisfies Record<string, Traits>;

export type Op = PureOp | CheckOp | VectorOp | keyof typeof STRUCTURE;

const TRAITS: Partial<Record<Op, Traits>> = { ...CHECKS, ...VECTOR, ...CONVERSIONS, ...STRUCTURE };

export function traitsOf(op: Op): Traits {
  return TRAITS[op] ?? {};
}

export type Section = "prologue" | "kernel" | "epilogue";

/** What a declaration says of an array. It only steers the plan: nothing is taken on trust. */
export interface ArrayHint {
  /** `any` is a plain array. */
  readonly elements: ElementType | "any";
  readonly length?: number;
  /** Whether all that the variable is ever given is `[]`. */
  readonly startsEmpty?: boolean;
}

/** The attributes of each op that has any, and is not arithmetic. */
interface Attributes {
  constant: { literal: Literal };
  /** What the declaration of the variable says: the `number` that it always is, or the `array` that it holds. */
  read: { number?: number; array?: ArrayHint };
  store: { appends?: boolean };
  /** Unless it `isSure` that all the elements follow, the variable that it names has the share of them that did in the last run. */
  reserve: { isSure: boolean };
  /** The statement of the source that it stands for, if any: `break`, `return` or `throw`. */
  assume: { keyword?: string };
  /** A check is `assumed` if it stands for a side exit. One that is `if converted` is for the versions that know the element type. */
  check: { purpose?: "assumed" | "if converted" };
  atLeast: { least: number };
  repays: { least: number };
  convert: { element: ElementType };
  /** The element type is open until each version of a fast path fills in its own. */
  holds: { element?: ElementType };
  isBuiltIn: { name: string };
  isStock: { method: string };
  builtWith: { condition: string };
  address: { member?: string };
  /** A kernel has so many iterations in each round. */
  mark: { section: Section; perRound?: number };
  /** Whether it stands for the variable that it names, and so keeps that name. */
  parameter: { isVariable?: boolean };
  /** In a vector kernel: the place of the function among the routines of that kernel. */
  call: { callee?: number };
  /** A probe also reads the `operands` of the launcher, and the iteration numbers of its `point`. */
  setting: { index: number; of?: "operands" | "point" };
  spread: { step: number };
  fromWord: { isUnsigned: boolean };
  /** One that `isUniform` loads one double into both lanes. */
  fetch: { offset: number; isUniform?: boolean };
  put: { offset: number };
  fetchLane: { lane: number };
  lane: { lane: number };
  shuffle: { words: string };
  host: { computes: BinaryOp | MathOp | "convert" };
}

/** Arithmetic with a `scalar` type is that of C: see scalars.ts. */
type ArithmeticOperator<O> = [O] extends [never] ? never : { readonly op: O; readonly scalar?: Scalar };
type OtherOperator<O> = O extends keyof Attributes ? Readonly<{ op: O } & Attributes[O]> : { readonly op: O };
type NeedsNoAttribute<O> = O extends keyof Attributes ? (object extends Attributes[O] ? O : never) : O;

/** An op with its attributes: all of an instruction but its operands. */
export type Operator<O extends Op = Op> =
  ArithmeticOperator<O & ArithmeticOp> | OtherOperator<Exclude<O, ArithmeticOp>>;

/** An operator, or the mere name of an op that needs no attribute. */
export type OperatorOrOp<O extends Op = Op> = Operator<O> | NeedsNoAttribute<O>;

const plainOperators = new Map<Op, Operator>();

export function operatorOf(operator: OperatorOrOp): Operator {
  if (typeof operator !== "string") return operator;
  if (!plainOperators.has(operator)) plainOperators.set(operator, { op: operator } as Operator);
  return plainOperators.get(operator) as Operator;
}

export function isSameOperator(a: Operator, b: Operator): boolean {
  if (a === b || a.op !== b.op) return a === b;
  return Object.keys({ ...a, ...b }).every((key) => Reflect.get(a, key) === Reflect.get(b, key));
}

/** Narrows an operator by a test of its op. */
export function isAmong<O extends Op>(
  operator: Operator,
  test: (op: string) => op is O,
): operator is Operator<O> & Operator {
  return test(operator.op);
}

/** For the default of a switch that must handle every op. A call of it with any op left does not type-check. */
export function unhandled(op: never): never {
  throw new Error(`there is no case for ${JSON.stringify(op)}`);
}

function memberOf<Table extends object>(table: Table): (op: string) => op is keyof Table & string {
  const names = new Set(Object.keys(table));
  return (op): op is keyof Table & string => names.has(op);
}

export const isArithmetic = memberOf(ARITHMETIC);
export const isBinary = memberOf(BINARY);
export const isMath = memberOf(MATH);
export const isInquiry = memberOf(INQUIRIES);
export const isCheck = memberOf(CHECKS);
export const isVectorOp = memberOf(VECTOR);
export const isPure = memberOf({ ...ARITHMETIC, ...INQUIRIES, ...CONVERSIONS });

/** These take values of any type as they are, so they cannot throw. */
export function isTotal(op: Op): boolean {
  return TOTAL.has(op) || isInquiry(op);
}

const TOTAL = new Set<Op>(["is", "isnt", "not", "both", "either", "select", "copy", "typeof"]);

const BY_SYMBOL = new Map(Object.entries(SYMBOLS).map(([op, symbol]) => [symbol, op as BinaryOp]));

export function binaryOp(symbol: string): BinaryOp | undefined {
  return BY_SYMBOL.get(symbol);
}

/** The class of an operation that takes a unit. It is a fault to ask for that of any other. */
export function classOf(op: Op): OperationClass {
  if (isArithmetic(op)) return ARITHMETIC[op].unit;
  const unit = isInquiry(op) ? "compare" : traitsOf(op).unit;
  if (!unit) throw new Error(`${op} runs on no unit`);
  return unit;
}
