/** C's literals, and its constant expressions. */
import { BITS, compute, convertTo, isFloat, isUnsigned, type Numeric, rangeOf, type Scalar } from "../../ir/scalars.js";
import type { Expression } from "./syntax.js";
import { commonType, type CType, INT, LONG_IS_WIDE, type ScalarType, scalarType } from "./types.js";

export interface Constant {
  readonly value: Numeric;
  readonly type: CType;
}

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/i;
const DECIMAL = /^((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[-+]?\d+)?)(f?)$/i;
const HEXADECIMAL = /^0x([\da-f]*)\.?([\da-f]*)p([-+]?\d+)(f?)$/i;

/** Undefined for one that we cannot be sure of. In an `#if`, integers are `wide`. */
export function parseNumber(text: string, wide = false): Constant | undefined {
  const [, digits, suffix] = INTEGER.exec(text) ?? [];
  if (digits) return parseInteger(digits, wide ? `${suffix}ll` : suffix.toLowerCase());
  const [, whole, fraction, exponent, isSingle] = HEXADECIMAL.exec(text) ?? [];
  const decimal = DECIMAL.exec(text);
  if (!decimal && (exponent === undefined || whole.length + fraction.length > 14)) return undefined;
  const value = decimal
    ? Number(decimal[1])
    : Number(BigInt(`0x0${whole}${fraction}`)) * 2 ** (-4 * fraction.length) * 2 ** Number(exponent);
  if (!(decimal ? decimal[2] : isSingle)) return { value, type: scalarType("float64") };
  // Half way between two floats, the digits that a double has lost would decide.
  const nearest = Math.fround(value);
  const isTie = nearest !== value && Math.fround(2 * value - nearest) === 2 * value - nearest;
  const isExact = text.length <= 15 && (!decimal || Number.isSafeInteger(value));
  return isTie && !isExact ? undefined : { value: nearest, type: scalarType("float32") };
}

function parseInteger(digits: string, suffix: string): Constant | undefined {
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const hasU = /u/i.test(suffix);
  const longs = suffix.split("l").length - 1;
  const candidates: Scalar[] = hasU
    ? ["uint32", "uint64"]
    : /^0./.test(digits)
      ? ["int32", "uint32", "int64", "uint64"]
      : ["int32", "int64"];
  const scalar = candidates.find(
    (each) => (longs === 0 || BITS[each] === 64) && BigInt(convertTo(each, value)) === value,
  );
  const requires = longs === 1 ? LONG_IS_WIDE : undefined;
  return scalar && { value: convertTo(scalar, value), type: { ...scalarType(scalar), requires } };
}

const ESCAPES: Record<string, number> = { n: 10, t: 9, r: 13, a: 7, b: 8, f: 12, v: 11, "\\": 92, "'": 39, '"': 34 };

/** Only ASCII is the same on every compiler. */
export function parseCharacter(text: string): Constant | undefined {
  const [, plain, octal, hex, escape] = /^'(?:([^\\])|\\([0-7]{1,3})|\\x([\da-f]+)|\\(.))'$/i.exec(text) ?? [];
  const value = plain ? plain.charCodeAt(0) : octal ? parseInt(octal, 8) : hex ? parseInt(hex, 16) : ESCAPES[escape];
  return value < 128 ? { value, type: INT } : undefined;
}

/** Undefined unless it is a constant that can be written out, and that every compiler agrees on. */
export function evaluate(expression: Expression): Numeric | undefined {
  const { type } = expression;
  if (type.kind !== "scalar" || type.isBool) return undefined;
  return portable(type, valueOf(expression, type));
}

/** The value that a variable of a type takes from a constant expression. */
export function evaluateAs(type: CType, expression: Expression): Numeric | undefined {
  return evaluate({ kind: "cast", type, operand: expression, span: expression.span });
}

/** A NaN has no literal. A plain `char` may be unsigned, and a `long` may have 32 bits. */
function portable({ scalar, requires }: ScalarType, value: Numeric | undefined): Numeric | undefined {
  if (value === undefined || Number.isNaN(value)) return undefined;
  const [least, most] = scalar === "int8" ? [0, 127] : rangeOf(isUnsigned(scalar) ? "uint32" : "int32");
  return !requires || (least <= value && value <= most) ? value : undefined;
}

function valueOf(expression: Expression, type: ScalarType): Numeric | undefined {
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "variable":
      return expression.variable.value;
    case "cast":
    case "unary": {
      const operand = evaluate(expression.operand);
      return operand === undefined
        ? undefined
        : compute("op" in expression ? expression.op : "cast", type.scalar, [operand]);
    }
    case "choice": {
      const test = evaluate(expression.test);
      const chosen = test === undefined ? undefined : evaluate(test ? expression.left : expression.right);
      return chosen === undefined ? undefined : convertTo(type.scalar, chosen);
    }
    case "binary": {
      const { op, left, right } = expression;
      const operands = [evaluate(left), evaluate(right)];
      const common = op === "shl" || op === "sar" ? type : commonType(left.type, right.type);
      if (operands.includes(undefined) || common.kind !== "scalar") return undefined;
      const isInvalid = isFloat(common.scalar)
        ? /^(and|or|xor|shl|sar|rem)$/.test(op)
        : (op === "div" || op === "rem") && operands[1] === 0;
      return isInvalid ? undefined : compute(op, common.scalar, operands);
    }
    default:
      return undefined;
  }
}

/** In bytes, where that is the same on every compiler that we assume. */
export function sizeOf(type: CType): number | undefined {
  if (type.kind === "scalar") return type.requires === LONG_IS_WIDE ? undefined : BITS[type.scalar] / 8;
  const length = type.kind === "array" && type.length ? evaluate(type.length) : undefined;
  const each = type.kind === "array" ? sizeOf(type.target) : undefined;
  return length === undefined || each === undefined ? undefined : Number(length) * each;
}
