/** What the printer of pipelines asks of a language of the C family, and the expressions that they have in common. */
import type { Literal, Span, Value } from "../src/loop/value.js";

export interface Code {
  readonly text: string;
  /** How tightly its outermost operator binds. */
  readonly precedence: number;
  readonly type: "real" | "whole" | "boolean";
}

export interface Line {
  readonly text: string;
  readonly depth: number;
  /** The source that it comes from, and the node that it runs. */
  readonly span?: Span;
  readonly node?: number;
}

/** Lets a dialect write a line of its own before the one being printed. */
export interface Page {
  /** A name that is used nowhere else: the stem itself if `bare` and it is free, or else the stem and a number. */
  fresh(stem: string, bare?: boolean): string;
  write(text: string): void;
}

export interface Dialect {
  literal(literal: Literal): Code;
  variable(name: string, page: Page): Code;
  /** Undefined for a test of the guard that this language's types make needless. */
  apply(value: Pick<Value, "op" | "literal">, args: readonly Code[], page: Page): Code | undefined;
  /** The test that `code` is a 32-bit integer, if one is needed, and `code` as that integer. */
  integer(code: Code): { test?: Code; whole: Code };
  /** `code` where a condition is expected. */
  truth(code: Code): Code;
  /** `object[key] = value`, without the semicolon. */
  store(args: readonly Code[]): string;
  /** `const name = code`, without the semicolon. */
  declare(name: string, code: Code, mutable: boolean): string;
  assign(variable: string, code: Code): string;
  /** Whether a counter can be the author's own variable. */
  readonly countsInPlace: boolean;
  /** The first and last lines of the block that the guard can leave, and the statement that leaves it. */
  block(label: string, repeats: boolean): { open: string; leave: string; close: string };
}

export const Precedence = { conditional: 2, or: 3, and: 4, sum: 11, unary: 14, member: 17 } as const;

const BINARY: Record<string, number> = Object.fromEntries(
  ["||", "&&", "|", "^", "&", "== != === !==", "< <= > >=", "<< >> >>>", "+ -", "* / %", "**"].flatMap((level, k) =>
    level.split(" ").map((operator) => [operator, Precedence.or + k]),
  ),
);

export function isBinary(op: string): boolean {
  return op in BINARY;
}

export function atom(text: string, type: Code["type"] = "real"): Code {
  return { text, precedence: Precedence.member, type };
}

/** The text, in parentheses unless it binds at least so tightly. */
export function operand(code: Code, precedence: number): string {
  return code.precedence >= precedence ? code.text : `(${code.text})`;
}

export function binary(left: Code, operator: string, right: Code): Code {
  const precedence = BINARY[operator];
  const compares = /^([=!]==?|[<>]=?)$/.test(operator);
  const logical = precedence <= Precedence.and;
  // Beyond what the grammar asks, parentheses go where readers and C compilers like to see them.
  let loosest: number = precedence < Precedence.sum ? Precedence.unary : precedence;
  if (operator === "**") loosest = Precedence.member;
  if (compares) loosest = Precedence.sum;
  if (logical) loosest = Precedence.and + 1;
  const side = (code: Code, least: number): string =>
    logical && code.precedence === precedence ? code.text : operand(code, least);
  const text = `${side(left, loosest)} ${operator} ${side(right, Math.max(loosest, precedence + 1))}`;
  const whole = left.type === "whole" && right.type === "whole" && "+-*".includes(operator);
  return { text, precedence, type: compares || logical ? "boolean" : whole ? "whole" : "real" };
}

export function unary(operator: string, code: Code): Code {
  const inner = /^[-+]/.test(code.text) ? `(${code.text})` : operand(code, Precedence.unary);
  return { text: operator + inner, precedence: Precedence.unary, type: operator === "!" ? "boolean" : "real" };
}

export function conditional(test: Code, ifTrue: Code, ifFalse: Code): Code {
  const text = `${operand(test, Precedence.or)} ? ${operand(ifTrue, Precedence.or)} : ${ifFalse.text}`;
  return { text, precedence: Precedence.conditional, type: ifTrue.type === "boolean" ? "boolean" : "real" };
}

export function call(callee: string, args: readonly Code[], type?: Code["type"]): Code {
  return atom(`${callee}(${args.map(({ text }) => text).join(", ")})`, type);
}

export function number(value: number): Code {
  const size = atom(String(Math.abs(value)), Number.isInteger(value) ? "whole" : "real");
  return value < 0 || Object.is(value, -0) ? { ...unary("-", size), type: size.type } : size;
}

/** `code + amount`, written as a person would. */
export function shifted(code: Code, amount: number, unit?: Code): Code {
  if (amount === 0) return code;
  const size = number(Math.abs(amount));
  return binary(code, amount > 0 ? "+" : "-", !unit ? size : Math.abs(amount) === 1 ? unit : binary(size, "*", unit));
}
