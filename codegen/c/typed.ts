/** Typed arithmetic in C. An operand gets a cast only where C's own conversions would not bring it to the type. */
import { type ArithmeticOp, isBinary, isMath, type Literal, type Op } from "../../src/ir/ops.js";
import {
  BITS,
  converts,
  convertTo,
  isComparison,
  isFloat,
  isScalar,
  type Numeric,
  type Scalar,
} from "../../src/ir/scalars.js";
import { atom, binary, call, type Code, number, Precedence, unary } from "../text/dialect.js";

/** These need no header. */
export const SPELLINGS: Record<Scalar, string> = {
  int8: "signed char",
  uint8: "unsigned char",
  int16: "short",
  uint16: "unsigned short",
  int32: "int",
  uint32: "unsigned",
  int64: "long long",
  uint64: "unsigned long long",
  float32: "float",
  float64: "double",
};

const SUFFIXES: Partial<Record<Scalar, string>> = { uint32: "u", int64: "ll", uint64: "ull", float32: "f" };

export function withType(code: Code, native: string): Code {
  return { text: code.text, precedence: code.precedence, type: "number", native };
}

export function promoted(type: Scalar): Scalar {
  return BITS[type] < 32 ? "int32" : type;
}

/** Undefined for a counter, which is a `long`, and for a pointer. */
export function typeOf({ native, type }: Code): Scalar | undefined {
  if (native !== undefined) return isScalar(native) ? native : undefined;
  return type === "boolean" ? "int32" : type === "integer" ? undefined : "float64";
}

export function constantOf(value: Numeric, type: Scalar): Code {
  const suffix = SUFFIXES[type] ?? "";
  const size = value < 0 ? -value : Object.is(value, -0) ? 0 : value;
  const isNegative = value < 0 || Object.is(value, -0);
  let text = `${isNegative ? "-" : ""}${isFloat(type) ? shortest(Number(size), type) : size}${suffix}`;
  if (size === Infinity) text = `(${isNegative ? "-" : ""}1.0${suffix} / 0.0${suffix})`;
  // The least integer has no literal.
  else if (isNegative && !isFloat(type) && BigInt(size) === 2n ** BigInt(BITS[promoted(type)] - 1))
    text = `(-${BigInt(size) - 1n}${suffix} - 1)`;
  return {
    text,
    precedence: text.startsWith("-") ? Precedence.unary : Precedence.member,
    type: "number",
    native: promoted(type),
    constant: value,
  };
}

/** The fewest digits that give the number back. Nine are enough for any float. */
function shortest(value: number, type: Scalar): string {
  const candidates =
    type === "float32" ? [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits))) : [value];
  const isClear = (each: number): boolean =>
    [1 - 2 ** -50, 1 + 2 ** -50].every((near) => Math.fround(each * near) === value);
  const text = String(candidates.find(isClear) ?? value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/**
 * The type for values that meet in a select or a φ: the narrowest that C computes in and that holds them all. No type holds both
 * a `uint64` and a signed integer. But where those meet, the result is a `uint64` in the source too, or only its low bits are used.
 */
export function commonType(types: readonly Scalar[], constants: readonly Literal[]): Scalar {
  const candidates: Scalar[] = types.some(isFloat) ? ["float32", "float64"] : ["int32", "uint32", "int64", "uint64"];
  const holds = (type: Scalar): boolean =>
    types.every((each) => converts(each, type)) &&
    constants.every((each) => typeof each === "boolean" || Object.is(convertTo(type, each as Numeric), each));
  return candidates.find(holds) ?? (types.includes("uint64") || constants.some(isBig) ? "uint64" : "float64");
}

function isBig(constant: Literal): boolean {
  return typeof constant === "bigint";
}

/** The code as an operand of that type, which is one that C computes in. */
export function as(code: Code, type: Scalar): Code {
  if (code.constant !== undefined) return constantOf(convertTo(type, code.constant), type);
  const own = typeOf(code);
  return own && promoted(own) === type ? code : castTo(code, type);
}

export function castTo(code: Code, type: Scalar): Code {
  const own = typeOf(code);
  if (code.constant !== undefined) return constantOf(convertTo(type, code.constant), type);
  return own === type || (own && BITS[type] < 32 && converts(own, type))
    ? code
    : withType(unary(`(${SPELLINGS[type]})`, code), type);
}

const FUNCTIONS: Partial<Record<Op, string>> = { abs: "fabs", min: "fmin", max: "fmax", rem: "fmod" };

/** The ops that never have a scalar type. */
type NeverTyped =
  | `int.${string}`
  | "plus"
  | "not"
  | "increment"
  | "decrement"
  | "numeric"
  | "select"
  | "copy"
  | "typeof"
  | "charCodeAt";

/** `library` gives the name under which a function of the library can be called. */
export function applyTyped(
  op: ArithmeticOp,
  type: Scalar,
  operands: readonly Code[],
  library: (name: string) => string,
): Code {
  if (op === "cast" || op === "wrap") return castTo(operands[0], type);
  const apply = (inner: ArithmeticOp, ...args: Code[]): Code => applyTyped(inner, type, args, library);
  if (op === "mac" || op === "mac16")
    return apply("add", operands[0], apply(op === "mac" ? "mul" : "mul16", ...operands.slice(1)));
  if (op === "mul16") {
    const [a, b] = operands.map((operand) => castTo(operand, "int16"));
    return as(withType(binary(a, "mul", b), "int32"), type);
  }
  const args = operands.map((operand) => as(operand, type));
  const [a, b] = args;
  if (isMath(op) || (op === "rem" && isFloat(type))) {
    const name = isFloat(type) ? (FUNCTIONS[op] ?? op) + (SUFFIXES[type] ?? "") : type === "int64" ? "llabs" : "abs";
    return withType(call(library(name), args), type);
  }
  if (op === "negate" || op === "invert")
    return withType(unary(op === "negate" ? "-" : "~", a.type === "boolean" ? unary("+", a) : a), type);
  if (!isBinary(op)) throw new Error(`no C for ${op satisfies NeverTyped} of type ${type}`);
  if (op === "shl" || op === "sar")
    return withType(binary(a, op, operands[1].constant === undefined ? operands[1] : number(Number(b.constant))), type);
  // gcc warns of an integer that is compared with itself.
  if (isComparison(op)) return binary(a, op, a.text === b.text && !isFloat(type) ? binary(b, "add", atom("0")) : b);
  return withType(binary(a, op, b), type);
}
