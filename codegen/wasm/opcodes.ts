/** The instructions for the ops that take their operands from the stack, and have no attribute. */
import type { Value } from "../../src/ir/ir.js";
import { isVector, type Op } from "../../src/ir/ops.js";
import { type Bytes, control, f32x4, f64x2, i32, i32x4, i64, i64x2, v128 } from "./binary.js";

type Opcodes = Partial<Record<Op, Bytes>>;

const ON_INTEGERS: Opcodes = { "int.add": i32.add, "int.sub": i32.sub, "int.mul": i32.mul, lt: i32.lt, gt: i32.gt };

const ON_BOOLEANS: Opcodes = {
  copy: [],
  not: i32.eqz,
  both: i32.and,
  either: i32.or,
  is: i32.eq,
  select: control.select,
};

const ON_LONGS: Opcodes = {
  copy: [],
  div: i64.div,
  add: i64.add,
  sub: i64.sub,
  mul: i64.mul,
  rem: i64.rem,
  and: i64.and,
  or: i64.or,
  xor: i64.xor,
  shl: i64.shl,
  sar: i64.shrS,
  ones: i64.popcnt,
  convert: i64.extend32,
  lt: i64.lt,
  le: i64.le,
  gt: i64.gt,
  ge: i64.ge,
  is: i64.eq,
  isnt: i64.ne,
  below: i64.ltU,
  select: control.select,
};

const ON_BITS: Opcodes = {
  copy: [],
  not: v128.not,
  both: v128.and,
  either: v128.or,
  select: v128.bitselect,
  invert: v128.not,
  and: v128.and,
  or: v128.or,
  xor: v128.xor,
};

/** The word of a double is in its lowest 32 bits. */
const ON_DOUBLES: Opcodes = {
  add: f64x2.add,
  sub: f64x2.sub,
  mul: f64x2.mul,
  div: f64x2.div,
  min: f64x2.min,
  max: f64x2.max,
  negate: f64x2.neg,
  abs: f64x2.abs,
  sqrt: f64x2.sqrt,
  floor: f64x2.floor,
  ceil: f64x2.ceil,
  trunc: f64x2.trunc,
  nearest: f64x2.nearest,
  fround: [...f32x4.demote, ...f64x2.promote],
  lt: f64x2.lt,
  le: f64x2.le,
  gt: f64x2.gt,
  ge: f64x2.ge,
  is: f64x2.eq,
  isnt: f64x2.ne,
  imul: i32x4.mul,
  shl: i32x4.shl,
  sar: i32x4.shrS,
  shr: i32x4.shrU,
  signs: [...i64x2.bitmask, ...i64.extend],
  ...ON_BITS,
};

/** The count of a shift is a `long`. */
const ON_WORDS: Opcodes = {
  add: i32x4.add,
  sub: i32x4.sub,
  mul: i32x4.mul,
  min: i32x4.min,
  max: i32x4.max,
  negate: i32x4.neg,
  abs: i32x4.abs,
  lt: i32x4.lt,
  le: i32x4.le,
  gt: i32x4.gt,
  ge: i32x4.ge,
  is: i32x4.eq,
  isnt: i32x4.ne,
  below: i32x4.ltU,
  shl: [...i32.wrap, ...i32x4.shl],
  sar: [...i32.wrap, ...i32x4.shrS],
  shr: [...i32.wrap, ...i32x4.shrU],
  signs: [...i32x4.bitmask, ...i64.extend],
  ...ON_BITS,
};

export function opcodeOf({ op, args, type: result }: Value): Bytes {
  // A scalar may be made from operands of another type, as the result of a comparison is.
  const type = isVector(result) || op === "select" ? result : args[0].type;
  const onScalars = type === "long" ? ON_LONGS : type === "boolean" ? ON_BOOLEANS : ON_INTEGERS;
  const opcode = (!isVector(type) ? onScalars : type.element === "int32" ? ON_WORDS : ON_DOUBLES)[op];
  if (!opcode) throw new Error(`a kernel has no ${op} for that type`);
  return opcode;
}
