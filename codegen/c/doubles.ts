/** JavaScript's arithmetic in C, for a `.loop` kernel: every number is a double, and bit operators work on 32 bits. */
import { type ArithmeticOp, type ElementType, isMath, type Literal } from "../../src/ir/ops.js";
import { isFloat } from "../../src/ir/scalars.js";
import { atom, binary, call, type Code, conditional, number, unary } from "../text/dialect.js";
import { castTo, typeOf } from "./typed.js";

/** Where C's own functions and casts differ from JavaScript's. Only those that a file uses are printed. */
export const C_HELPERS = {
  bits: `static inline uint32_t loopshift_bits(double x) {
  if (fabs(x) < 0x1p63) return (uint32_t)(int64_t)x;
  return isfinite(x) ? (uint32_t)(x - floor(x * 0x1p-32) * 0x1p32) : 0;
}`,
  min: `static inline double loopshift_min(double a, double b) {
  return a < b || isnan(a) || (a == b && signbit(a)) ? a : b;
}`,
  max: `static inline double loopshift_max(double a, double b) {
  return a > b || isnan(a) || (a == b && !signbit(a)) ? a : b;
}`,
  pow: `static inline double loopshift_pow(double a, double b) {
  return fabs(a) == 1 && !isfinite(b) ? NAN : pow(a, b);
}`,
};
export type Helper = keyof typeof C_HELPERS;

export function truth(code: Code): Code {
  return code.type === "boolean" ? code : binary(code, "ne", number(0));
}

export function isWhole(code: Code): boolean {
  return code.type === "integer" || (code.type !== "boolean" && !isFloat(typeOf(code) ?? ""));
}

export function real(code: Code): Code {
  if (code.type === "boolean" || typeOf(code) === "float64") return code;
  return code.number === undefined
    ? unary("(double)", code)
    : { text: `${code.text}.0`, precedence: code.precedence, type: "number" };
}

/** The ops of counters and predicates, those that need a type, and those on strings. */
type NotOnDoubles =
  `int.${string}` | "not" | "both" | "either" | "cast" | "wrap" | "mul16" | "mac" | "mac16" | "typeof" | "charCodeAt";

export class Doubles {
  /** The helpers that have been called are added to `helpers`. */
  constructor(private readonly helpers: Set<Helper>) {}

  literal(literal: Literal): Code {
    const value = Number(literal ?? 0);
    if (Number.isNaN(value)) return atom("NAN", "number");
    if (!Number.isFinite(value)) return unary(value < 0 ? "-" : "+", atom("HUGE_VAL"));
    const isLong = Math.abs(value) < 2 ** 31 && !Object.is(value, -0);
    if (isLong || !Number.isInteger(value)) return { ...number(value), constant: value };
    // From 10²¹ on, a number is written with an exponent, and so is a double already.
    return { ...(Math.abs(value) < 1e21 ? real(number(value)) : number(value)), type: "number", constant: value };
  }

  /** A value as an element holds it. */
  narrowed(code: Code, type: ElementType): Code {
    if (isFloat(type)) return type === "float64" ? real(code) : castTo(unknown(real(code)), type);
    return castTo(isWhole(code) ? code : this.#bits(code), type);
  }

  apply(op: ArithmeticOp, args: readonly Code[]): Code {
    const [a, b, third] = args;
    const signed = (code: Code): Code => castTo({ ...code, native: "uint32" }, "int32");
    const bits = (code: Code): Code => this.#bits(code);
    const shift = (code: Code): Code => binary(bits(code), "and", number(31));
    switch (op) {
      case "add":
      case "sub":
      case "mul":
      case "div":
        return binary(real(a), op, real(b));
      case "increment":
      case "decrement":
        return binary(real(a), op === "increment" ? "add" : "sub", atom("1.0"));
      case "lt":
      case "le":
      case "gt":
      case "ge":
      case "eq":
      case "ne":
        return compare(op, a, b);
      case "is":
      case "isnt":
        return compare(op === "is" ? "eq" : "ne", a, b);
      case "fround":
        return this.narrowed(a, "float32");
      case "select":
        return conditional(truth(a), real(b), real(third));
      case "copy":
      case "plus":
      case "numeric":
        return real(a);
      case "negate":
        return unary("-", real(a));
      case "invert":
        return signed(unary("~", bits(a)));
      case "and":
      case "or":
      case "xor":
        return signed(binary(bits(a), op, bits(b)));
      case "imul":
        return signed(binary(bits(a), "mul", bits(b)));
      case "shl":
        return signed(binary(bits(a), op, shift(b)));
      case "sar":
        return { ...binary(signed(bits(a)), "sar", shift(b)), native: "int32" };
      case "shr":
        return { ...binary(bits(a), "sar", shift(b)), native: "uint32" };
      case "rem":
        return call("fmod", args.map(real));
      case "abs":
        return call("fabs", args.map(real));
      case "power":
      case "pow":
        return this.#helper("pow", real(a), real(b));
      case "min":
      case "max":
        return this.#helper(op, real(a), real(b));
      default:
        if (!isMath(op)) throw new Error(`no C for ${op satisfies NotOnDoubles}`);
        return call(op, args.map(real));
    }
  }

  #helper(name: Helper, ...args: Code[]): Code {
    this.helpers.add(name);
    return call(`loopshift_${name}`, args);
  }

  #bits(code: Code): Code {
    return isWhole(code) ? castTo(code, "uint32") : { ...this.#helper("bits", real(code)), native: "uint32" };
  }
}

/** Without its value, so that a cast of it is left to the C compiler. */
function unknown({ text, precedence, type }: Code): Code {
  return { text, precedence, type };
}

/** gcc warns of an integer that is compared with itself, or beyond its range. So only two counters are compared as integers. */
function compare(op: "lt" | "le" | "gt" | "ge" | "eq" | "ne", a: Code, b: Code): Code {
  const areCounters = a.type === "integer" && b.type === "integer" && a.text !== b.text;
  return areCounters ? binary(a, op, b) : binary(real(a), op, real(b));
}
