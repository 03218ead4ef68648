/**
 * C99 as a dialect of the printer. It computes as JavaScript does: every number is a double, and bit operators work on
 * 32 bits. Only counters and indices are integers.
 */
import { type ElementType, WHOLE } from "../src/loop/value.js";
import { atom, binary, call, type Code, conditional, type Dialect, isBinary, number, unary } from "./dialect.js";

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

/** Where C's own functions and casts differ from JavaScript's. Only those that a file uses are printed. */
export const C_HELPERS: Record<string, string> = {
  loopshift_bits: `static inline uint32_t loopshift_bits(double x) {
  return isfinite(x) ? (uint32_t)(int64_t)fmod(x, 4294967296.0) : 0;
}`,
  loopshift_min: `static inline double loopshift_min(double a, double b) {
  return a < b || isnan(a) || (a == b && signbit(a)) ? a : b;
}`,
  loopshift_max: `static inline double loopshift_max(double a, double b) {
  return a > b || isnan(a) || (a == b && !signbit(a)) ? a : b;
}`,
  loopshift_pow: `static inline double loopshift_pow(double a, double b) {
  return fabs(a) == 1 && !isfinite(b) ? NAN : pow(a, b);
}`,
};

const FUNCTIONS: Record<string, string> = {
  "%": "fmod",
  "**": "loopshift_pow",
  "Math.pow": "loopshift_pow",
  "Math.abs": "fabs",
  "Math.min": "loopshift_min",
  "Math.max": "loopshift_max",
};

/** Tests that C's types, and `restrict`, make needless or impossible. */
const UNTESTED = new Set(["apart", "writable", "holds", "length", "buffer", "isView"]);

export interface CNames {
  readonly arrays: ReadonlyMap<string, ElementType>;
  readonly isInteger: (variable: string) => boolean;
}

export function c({ arrays, isInteger }: CNames): Dialect {
  const cast = (type: string, code: Code, result: Code["type"] = "real"): Code => ({
    ...unary(`(${type})`, code),
    type: result,
  });
  const real = (code: Code): Code => {
    if (code.type !== "whole") return code;
    return /^-?\d+$/.test(code.text) ? { ...code, text: `${code.text}.0`, type: "real" } : cast("double", code);
  };
  const whole = (code: Code): Code => (code.type === "whole" ? code : cast("long", code, "whole"));
  const truth = (code: Code): Code => (code.type === "boolean" ? code : binary(code, "!=", number(0)));
  const bits = (code: Code): Code =>
    /^\d{1,9}$/.test(code.text) ? atom(`${code.text}u`) : call("loopshift_bits", [code]);
  const signed = (code: Code): Code => cast("double", cast("int32_t", code));
  const element = (array: Code, index: Code): Code => atom(`${array.text}[${whole(index).text}]`);
  const narrowed = (code: Code, type: ElementType): Code =>
    type === "float64" ? real(code) : cast(C_TYPES[type], type === "float32" ? real(code) : bits(code));
  const widened = (code: Code, type: ElementType): Code => (type === "float64" ? code : cast("double", code));

  return {
    countsInPlace: true,
    truth,
    literal(literal) {
      if (typeof literal !== "number") return atom("0");
      if (Object.is(literal, -0)) return unary("-", atom("0.0"));
      const code = Number.isFinite(literal) ? number(literal) : unary(literal < 0 ? "-" : "+", atom("HUGE_VAL"));
      return Math.abs(literal) < 2 ** 31 ? code : { ...code, text: code.text.replace(/^-?\d+$/, "$&.0"), type: "real" };
    },
    variable: (name) => atom(name, isInteger(name) ? "whole" : "real"),
    integer: (code) => ({
      test: code.type === "whole" ? undefined : binary(signed(bits(code)), "==", code),
      whole: whole(code),
    }),
    store: ([array, index, value]) =>
      `${element(array, index).text} = ${narrowed(value, arrays.get(array.text)!).text}`,
    declare: (name, { text, type }, mutable) =>
      `${mutable ? "" : "const "}${{ real: "double", whole: "long", boolean: "int" }[type]} ${name} = ${text}`,
    assign: (variable, code) => `${variable} = ${code.text}`,
    block: () => ({ open: "do {", leave: "break;", close: "} while (0);" }),

    apply({ op, literal }, args) {
      if (UNTESTED.has(op)) return undefined;
      const [a, b, third] = args;
      // gcc warns of an integer that is compared with itself.
      const allWhole = args.every(({ type }) => type === "whole") && (literal === WHOLE || a.text !== b?.text);
      if (allWhole && (literal === WHOLE || /^([<>]=?|[=!]==?)$/.test(op))) {
        return op === "negate" ? binary(number(0), "-", a) : binary(a, op.slice(0, 2), b);
      }
      switch (op) {
        case "load":
          return widened(element(a, b), arrays.get(a.text)!);
        case "convert":
          return widened(narrowed(a, literal as ElementType), literal as ElementType);
        case "Math.fround":
          return widened(narrowed(a, "float32"), "float32");
        case "select":
          return conditional(truth(a), real(b), real(third));
        case "copy":
          return real(a);
        case "increment":
        case "decrement":
          return binary(real(a), op === "increment" ? "+" : "-", atom("1.0"));
        case "negate":
          return unary("-", real(a));
        case "!":
          return unary("!", truth(a));
        case "&&":
        case "||":
          return binary(truth(a), op, truth(b));
        case "~":
          return signed(unary("~", bits(a)));
        case "&":
        case "|":
        case "^":
        case "Math.imul":
          return signed(binary(bits(a), op.length > 1 ? "*" : op, bits(b)));
        case "<<":
          return signed(binary(bits(a), op, binary(bits(b), "&", number(31))));
        case ">>":
        case ">>>":
          return cast(
            "double",
            binary(op === ">>" ? cast("int32_t", bits(a)) : bits(a), ">>", binary(bits(b), "&", number(31))),
          );
      }
      if (isBinary(op) && !(op in FUNCTIONS)) return binary(real(a), op.slice(0, 2), real(b));
      return call(FUNCTIONS[op] ?? op.replace("Math.", ""), args.map(real));
    },
  };
}
