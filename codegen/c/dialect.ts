/**
 * C99 as a dialect of the printers. It computes as JavaScript does: every number is a double, and bit operators work on
 * 32 bits. Only counters and indices are integers.
 */
import { type ElementType, isElementType, isInquiry, isMath, type Type } from "../../src/ir/ops.js";
import {
  atom,
  binary,
  call,
  type Code,
  conditional,
  type Dialect,
  integerArithmetic,
  type Key,
  number,
  unary,
} from "../text/dialect.js";

export const C_TYPES: Record<ElementType, string> = {
  float64: "double",
  float32: "float",
  int32: "int32_t",
  uint32: "uint32_t",
  int16: "int16_t",
  uint16: "uint16_t",
  int8: "int8_t",
  uint8: "uint8_t",
};

const LOCAL_TYPES: Partial<Record<Type, string>> = { integer: "long", boolean: "int" };

/** Where C's own functions and casts differ from JavaScript's. Only those that a file uses are printed. */
export const C_HELPERS = {
  bits: `static inline uint32_t loopshift_bits(double x) {
  return isfinite(x) ? (uint32_t)(int64_t)fmod(x, 4294967296.0) : 0;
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

export interface CNames {
  readonly arrays: ReadonlyMap<string, ElementType>;
  readonly isInteger: (variable: string) => boolean;
  /** The helpers that have been called are added to this. */
  readonly helpers: Set<Helper>;
}

export function c({ arrays, isInteger, helpers }: CNames): Dialect {
  const helper = (name: Helper, ...args: Code[]): Code => {
    helpers.add(name);
    return call(`loopshift_${name}`, args);
  };
  const cast = (type: string, code: Code, result: Type = "number"): Code => unary(`(${type})`, code, result);
  const real = (code: Code): Code => {
    if (code.type !== "integer") return code;
    return code.number === undefined ? cast("double", code) : { ...code, text: `${code.text}.0`, type: "number" };
  };
  const whole = (code: Code): Code => (code.type === "integer" ? code : cast("long", code, "integer"));
  const truth = (code: Code): Code => (code.type === "boolean" ? code : binary(code, "ne", number(0)));
  const bits = (code: Code): Code =>
    code.type === "integer" && code.number !== undefined && code.number >= 0
      ? atom(`${code.number}u`)
      : helper("bits", code);
  const signed = (code: Code): Code => cast("double", cast("int32_t", code));
  const shift = (code: Code): Code => binary(bits(code), "and", number(31));
  const narrowed = (code: Code, type: ElementType): Code =>
    type === "float64" ? real(code) : cast(C_TYPES[type], type === "float32" ? real(code) : bits(code));
  const widened = (code: Code, type: ElementType): Code => (type === "float64" ? code : cast("double", code));

  function element(array: Code, key: Key): { code: Code; type: ElementType } {
    const type = arrays.get(array.text);
    if (!type || typeof key === "string") throw new Error("C output has only the arrays of its kernel");
    return { code: atom(`${array.text}[${whole(key).text}]`, "number"), type };
  }

  /** gcc warns of an integer that is compared with itself, so only two that differ are compared as integers. */
  function compare(op: "lt" | "le" | "gt" | "ge" | "eq" | "ne", a: Code, b: Code): Code {
    const areWhole = a.type === "integer" && b.type === "integer" && a.text !== b.text;
    return areWhole ? binary(a, op, b) : binary(real(a), op, real(b));
  }

  return {
    copiesVariables: false,
    truth,
    localType: (type) => type,
    literal(literal) {
      const value = Number(literal ?? 0);
      if (Number.isNaN(value)) return atom("NAN", "number");
      if (!Number.isFinite(value)) return unary(value < 0 ? "-" : "+", atom("HUGE_VAL"));
      const isLong = Math.abs(value) < 2 ** 31 && !Object.is(value, -0);
      if (isLong || !Number.isInteger(value)) return number(value);
      // From 10²¹ on, a number is written with an exponent, and so is a double already.
      return Math.abs(value) < 1e21 ? real(number(value)) : { ...number(value), type: "number" };
    },
    variable: (name) => atom(name, isInteger(name) ? "integer" : "number"),
    load(array, key) {
      const { code, type } = element(array, key);
      return widened(code, type);
    },
    integer: (code) => ({
      test: code.type === "integer" ? undefined : binary(signed(bits(code)), "eq", code),
      whole: whole(code),
    }),
    declare: (name, type, code, mutable) =>
      `${mutable ? "" : "const "}${LOCAL_TYPES[type] ?? "double"} ${name} = ${code.text};`,
    store(array, key, value) {
      const { code, type } = element(array, key);
      return `${code.text} = ${narrowed(value, type).text};`;
    },
    assign: (variable, code) => `${variable} = ${code.text};`,
    block: () => ({ open: "do {", leave: "break;", close: "} while (0);" }),

    apply(op, args, literal) {
      if (isInquiry(op)) throw new Error(`C cannot ask ${op} of an array`);
      const [a, b, third] = args;
      switch (op) {
        case "int.add":
        case "int.sub":
        case "int.mul":
          return integerArithmetic(op, whole(a), whole(b));
        case "int.divide":
          return binary(binary(binary(whole(a), "add", whole(b)), "sub", number(1)), "div", whole(b), "integer");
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
        case "convert":
        case "fround": {
          const type = isElementType(literal) ? literal : "float32";
          return widened(narrowed(a, type), type);
        }
        case "select":
          return conditional(truth(a), real(b), real(third));
        case "copy":
        case "plus":
        case "numeric":
          return real(a);
        case "negate":
          return unary("-", real(a));
        case "not":
          return unary("!", truth(a));
        case "both":
        case "either":
          return binary(truth(a), op, truth(b));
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
          return cast("double", binary(cast("int32_t", bits(a)), "sar", shift(b)));
        case "shr":
          return cast("double", binary(bits(a), "sar", shift(b)));
        case "rem":
          return call("fmod", args.map(real));
        case "abs":
          return call("fabs", args.map(real));
        case "power":
        case "pow":
          return helper("pow", real(a), real(b));
        case "min":
        case "max":
          return helper(op, real(a), real(b));
        case "typeof":
        case "charCodeAt":
          throw new Error(`C has no ${op}`);
        default:
          if (!isMath(op)) throw new Error(`no C for ${op satisfies never}`);
          return call(op, args.map(real));
      }
    },
  };
}
