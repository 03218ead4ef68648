/** What the printers ask of a language of the C family, and the expressions that those languages have in common. */
import type { Span } from "../../src/diagnostic.js";
import type { Value } from "../../src/ir/ir.js";
import {
  type BinaryOp,
  type Literal,
  type Operator,
  type PureOp,
  type Section,
  SYMBOLS,
  type Type,
} from "../../src/ir/ops.js";
import type { Native, Numeric } from "../../src/ir/scalars.js";

export interface Code {
  readonly text: string;
  /** How tightly its outermost operator binds. */
  readonly precedence: number;
  /** The type that the output language gives it. */
  readonly type: Type;
  /** Its value, if it is a number that is written out. */
  readonly number?: number;
  /** In C: its scalar type, or else its type as that is spelt; and its value, if it is a constant of any type. */
  readonly native?: string;
  readonly constant?: Numeric;
}

export type Local = Pick<Code, "type" | "native">;

/** What follows the object in a load or a store: an index, or the name of a field. */
export type Key = Code | string;

export interface Line {
  readonly text: string;
  readonly depth: number;
  /** The source that it comes from. */
  readonly span?: Span;
  /** In a fast path: its section, and the node of the graph that it runs. */
  readonly section?: Section | "guard";
  readonly node?: number;
}

/** Lets a dialect write a line of its own before the one being printed, and get the code of an operand. */
export interface Page {
  write(text: string): void;
  readonly code: (value: Value) => Code;
}

/** The instructions that a language prints in its own way, if it has them at all. A `store` is one that appends. */
export type OwnOperator = Operator<
  | "exists"
  | "linked"
  | "repays"
  | "finish"
  | "return"
  | "handOver"
  | "store"
  | "call"
  | "create"
  | "reserve"
  | "release"
  | "record"
>;

export interface Dialect {
  /** Whether the code around has types that a fast path must keep out of, by copying each variable that it reads. */
  readonly copiesVariables: boolean;
  /** Whether it has integers besides numbers. */
  readonly hasIntegers: boolean;
  literal(literal: Literal): Code;
  variable(name: string, page?: Page, native?: Native): Code;
  apply(operator: Operator<PureOp>, args: readonly Code[], native?: Native): Code;
  /** A speculative load must not throw if the object is missing. */
  load(object: Code, key: Key, isSpeculative?: boolean, native?: Native): Code;
  /** The test that `code` is a 32-bit integer, if one is needed, and `code` as that integer. */
  integer(code: Code, isNumber: boolean): { test?: Code; whole: Code };
  /** `code` where a condition is expected. */
  truth(code: Code): Code;
  /** The type of a local for a value, which starts as `code`. */
  local(value: Value, code: Code): Local;
  /** Statements. A store goes to `object[key]`, and `assign` to a variable of the code around. */
  declare(local: Code, code: Code, mutable: boolean): string;
  store(object: Code, key: Key, value: Code, native?: Native): string;
  assign(variable: string, code: Code): string;
  /** Returns the code of such an instruction if that is an expression, and otherwise writes it. `leave` ends the fast path. */
  own?(operator: OwnOperator, instruction: Value, page: Page, leave: string): Code | void;
  /** The value that cannot be null once the guard has got past an instruction. A load from it needs no test. */
  provesPresent?(instruction: Value): Value | undefined;
  /** The first and last lines of the block that a guard can leave, and the statement that leaves it. */
  block(label: string): { open: string; leave: string; close: string };
}

export const Precedence = { conditional: 2, or: 3, and: 4, comparison: 9, sum: 11, unary: 14, member: 17 } as const;

const LEVELS: readonly (readonly BinaryOp[])[] = [
  ["either"],
  ["both"],
  ["or"],
  ["xor"],
  ["and"],
  ["eq", "ne", "is", "isnt"],
  ["lt", "le", "gt", "ge"],
  ["shl", "sar", "shr"],
  ["add", "sub"],
  ["mul", "div", "rem"],
  ["power"],
];
const PRECEDENCE = new Map(LEVELS.flatMap((level, k) => level.map((op) => [op, Precedence.or + k])));

export function atom(text: string, type: Type = "unknown"): Code {
  return { text, precedence: Precedence.member, type };
}

/** The text, in parentheses unless it binds at least so tightly. */
export function operand(code: Code, precedence: number): string {
  return code.precedence >= precedence ? code.text : `(${code.text})`;
}

export function isComparison(op: BinaryOp): boolean {
  const precedence = PRECEDENCE.get(op);
  return precedence === Precedence.comparison || precedence === Precedence.comparison - 1;
}

export function binary(left: Code, op: BinaryOp, right: Code, type: Type = "number"): Code {
  const precedence = PRECEDENCE.get(op) ?? Precedence.member;
  const compares = isComparison(op);
  const logical = precedence <= Precedence.and;
  // Beyond what the grammar asks, parentheses go where readers and C compilers like to see them.
  let loosest: number = precedence < Precedence.sum ? Precedence.unary : precedence;
  if (op === "power") loosest = Precedence.member;
  if (compares) loosest = Precedence.sum;
  if (logical) loosest = Precedence.and + 1;
  const side = (code: Code, least: number): string =>
    logical && code.precedence === precedence ? code.text : operand(code, least);
  const text = `${side(left, loosest)} ${SYMBOLS[op]} ${side(right, Math.max(loosest, precedence + 1))}`;
  return { text, precedence, type: compares || logical ? "boolean" : type };
}

/** An integer sum, difference or product. `i + -1` is written as `i - 1`. */
export function integerArithmetic(op: "int.add" | "int.sub" | "int.mul", left: Code, right: Code): Code {
  if (op === "int.add" && right.number !== undefined && right.number < 0)
    return binary(left, "sub", number(-right.number), "integer");
  if (op === "int.mul")
    return binary(
      right.number === undefined ? left : right,
      "mul",
      right.number === undefined ? right : left,
      "integer",
    );
  return binary(left, op === "int.add" ? "add" : "sub", right, "integer");
}

/** A prefix operator. Another one inside it gets parentheses, or `- -a` would read as `--a`. */
export function unary(operator: string, code: Code, type: Type = operator === "!" ? "boolean" : "number"): Code {
  const least = operator === "-" || operator === "+" ? Precedence.unary + 1 : Precedence.unary;
  return { text: operator + operand(code, least), precedence: Precedence.unary, type };
}

export function conditional(test: Code, ifTrue: Code, ifFalse: Code): Code {
  const text = `${operand(test, Precedence.or)} ? ${operand(ifTrue, Precedence.or)} : ${ifFalse.text}`;
  return { text, precedence: Precedence.conditional, type: ifTrue.type, native: ifTrue.native };
}

export function call(callee: string, args: readonly Code[], type: Type = "number"): Code {
  return atom(`${callee}(${args.map(({ text }) => text).join(", ")})`, type);
}

/** A finite number. */
export function number(value: number): Code {
  const isNegative = value < 0 || Object.is(value, -0);
  return {
    text: `${isNegative ? "-" : ""}${Math.abs(value)}`,
    precedence: isNegative ? Precedence.unary : Precedence.member,
    type: Number.isInteger(value) ? "integer" : "number",
    number: value,
  };
}
