/** Prints the expressions of the loop language, with no more brackets than its grammar needs. */
import type { ArithmeticOp } from "../../src/ir/ops.js";
import { type Expression, isCondition } from "../../src/kernel.js";

/** From the loosest to the tightest. */
const LEVELS: readonly Partial<Record<ArithmeticOp, string>>[] = [
  { select: "?" },
  { either: "or" },
  { both: "and" },
  { not: "not " },
  { eq: "==", ne: "!=", lt: "<", le: "<=", gt: ">", ge: ">=" },
  { or: "|" },
  { xor: "xor" },
  { and: "&" },
  { shl: "<<", sar: ">>", shr: ">>>" },
  { add: "+", sub: "-" },
  { mul: "*", div: "/", rem: "mod" },
  { negate: "-", invert: "~" },
  { power: "**" },
];
const levelOf = (op: ArithmeticOp): number => LEVELS.findIndex((level) => op in level);
const [COMPARISON, SUM, UNARY] = [levelOf("eq"), levelOf("add"), levelOf("negate")];

/** It gets brackets if it binds more loosely than `least`. An index is written without blanks, as books do. */
export function printExpression(expression: Expression, least = 0, isIndex = false): string {
  const bracketed = (text: string, level: number): string => (level < least ? `(${text})` : text);
  if (expression.kind === "scalar") return expression.name;
  if (expression.kind === "element")
    return `${expression.array}[${expression.indices.map((index) => printExpression(index, 0, true)).join(", ")}]`;
  if (expression.kind === "number") {
    const { value } = expression;
    if (!Number.isFinite(value)) return `(${Number.isNaN(value) ? 0 : Math.sign(value)} / 0)`;
    return value < 0 || Object.is(value, -0) ? bracketed(`-${-value}`, UNARY) : String(value);
  }

  const { op, args } = expression;
  const [a, b, c] = args;
  const level = levelOf(op);
  const print = (operand: Expression, at: number): string => printExpression(operand, at, isIndex);
  if (level < 0) return `${op}(${args.map((arg) => print(arg, 0)).join(", ")})`;
  const symbol = String(LEVELS[level][op]);
  if (op === "select") {
    const isTruth =
      isCondition(a) && b.kind === "number" && b.value === 1 && c.kind === "number" && Object.is(c.value, 0);
    return isTruth ? print(a, least) : bracketed(`${print(a, 1)} ? ${print(b, 1)} : ${print(c, 0)}`, level);
  }
  if (args.length === 1) return bracketed(symbol + print(a, level + 1), level);
  const gap = isIndex && level >= SUM && op !== "rem" ? "" : " ";
  const left = print(a, level === COMPARISON || op === "power" ? level + 1 : level);
  const right = print(b, level + 1);
  return bracketed(`${left}${gap}${symbol}${gap}${gap === "" && right.startsWith("-") ? `(${right})` : right}`, level);
}
