/**
 * A kernel of the loop language, as its author wrote it. docs/loop-language.md describes the language. Its loops are
 * lowered to the IR; the back ends print the kernel itself as the plain code that their fast paths stand in front of.
 */
import type { Span } from "./diagnostic.js";
import type { ArithmeticOp, ElementType } from "./ir/ops.js";

export type Expression = { readonly span: Span } & (
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "scalar"; readonly name: string }
  | { readonly kind: "element"; readonly array: string; readonly indices: readonly Expression[] }
  | { readonly kind: "apply"; readonly op: ArithmeticOp; readonly args: readonly Expression[] }
);

export type Place = Extract<Expression, { kind: "scalar" | "element" }>;
export type ForStatement = Extract<KernelStatement, { kind: "for" }>;

export type KernelStatement = { readonly span: Span } & (
  | {
      readonly kind: "assign";
      readonly target: Place;
      readonly value: Expression;
      readonly label?: string;
      readonly delay?: number;
    }
  | {
      readonly kind: "for";
      readonly counter: string;
      readonly first: Expression;
      readonly last: Expression;
      /** The size of the step; `downward` gives its direction. */
      readonly step: Expression;
      readonly downward: boolean;
      /** Whether it stops short of `last`. */
      readonly isExclusive?: boolean;
      /** Whether its test was `!=`, so that the counter is meant to come to the bound exactly. */
      readonly endsOnBound?: boolean;
      /** Whether it was written with its test at the end. Then `last` is a `min` or a `max`: of that bound, and of one for a single trip. */
      readonly testsLast?: boolean;
      readonly body: readonly KernelStatement[];
      readonly pragma?: "on" | "off";
    }
  | {
      readonly kind: "if";
      readonly condition: Expression;
      readonly consequent: readonly KernelStatement[];
      readonly alternate: readonly KernelStatement[];
    }
);

/** A statement of a pipeline, with its node and its cycle in the schedule, unless it only moves a value. */
export interface ScheduledStatement {
  readonly statement: KernelStatement;
  readonly node?: number;
  readonly cycle?: number;
}

/** What stands in the place of a loop. It is right only under the four assumptions that it starts with. */
export interface Pipeline {
  readonly leastTrips: number;
  readonly conditions: readonly Expression[];
  /** These are whole numbers. */
  readonly whole: readonly Expression[];
  readonly distinctRows: readonly (readonly [Expression, Expression])[];
  readonly prologue: readonly ScheduledStatement[];
  readonly head: Omit<ForStatement, "kind" | "body">;
  readonly body: readonly ScheduledStatement[];
  readonly epilogue: readonly ScheduledStatement[];
}

export interface KernelScalar {
  readonly input: boolean;
  readonly assigned: boolean;
}

/** A whole file: one function. */
export interface Kernel {
  readonly name: string;
  readonly arrays: ReadonlyMap<string, { readonly type: ElementType; readonly dimensions: number }>;
  /**
   * In the order of first use, without the counters of loops. A scalar is an input unless the first thing that the file
   * does with it is to assign it. Any that is assigned starts at 0, unless it is given.
   */
  readonly scalars: ReadonlyMap<string, KernelScalar>;
  /** The scalars that the function returns. */
  readonly results: readonly string[];
  readonly body: readonly KernelStatement[];
}

/** An operation on operands, which stands where they do, unless `span` says otherwise. */
export function apply(op: ArithmeticOp, args: readonly Expression[], span?: Span): Expression {
  span ??= { start: args[0].span.start, end: args[args.length - 1].span.end };
  return { kind: "apply", op, args, span };
}

/** What compares the counter of a loop with its last bound. */
export function testOf({ downward, isExclusive }: ForStatement): ArithmeticOp {
  return isExclusive ? (downward ? "gt" : "lt") : downward ? "ge" : "le";
}

/** An expression, and all those inside it. */
export function partsOf(root: Expression): Expression[] {
  const parts = [root];
  for (const part of parts)
    parts.push(...(part.kind === "element" ? part.indices : part.kind === "apply" ? part.args : []));
  return parts;
}

export function reads(expression: Expression, scalar: string): boolean {
  return partsOf(expression).some((part) => part.kind === "scalar" && part.name === scalar);
}

/** Whether it reads none of some scalars and arrays. */
export function isSteady(expression: Expression, changing: ReadonlySet<string>): boolean {
  return partsOf(expression).every(
    (part) => !changing.has(part.kind === "scalar" ? part.name : part.kind === "element" ? part.array : ""),
  );
}

/** Some statements, and all those inside them. */
export function statementsIn(block: readonly KernelStatement[]): KernelStatement[] {
  return block.flatMap((statement) => {
    if (statement.kind === "assign") return statement;
    const inner = statement.kind === "for" ? statement.body : [...statement.consequent, ...statement.alternate];
    return [statement, ...statementsIn(inner)];
  });
}

/** Those of the statement itself. */
export function expressionsOf(statement: KernelStatement): Expression[] {
  if (statement.kind === "assign") return [statement.target, statement.value];
  return statement.kind === "if" ? [statement.condition] : [statement.first, statement.last, statement.step];
}

/** The scalar or the array of each assignment. */
export function assignedIn(block: readonly KernelStatement[]): string[] {
  return statementsIn(block).flatMap((statement) => {
    if (statement.kind !== "assign") return [];
    return statement.target.kind === "scalar" ? statement.target.name : statement.target.array;
  });
}

const CONDITIONS: ReadonlySet<ArithmeticOp> = new Set(["lt", "le", "gt", "ge", "eq", "ne", "both", "either", "not"]);

/** Conditions and numbers are kept apart, so that every back end agrees on what they mean. */
export function isCondition(expression: Expression): boolean {
  return expression.kind === "apply" && CONDITIONS.has(expression.op);
}

/** In any case, these are no names. */
export const KEYWORDS = new Set(
  "for to downto step do end endfor endif enddo done if then else and or not xor mod return".split(" "),
);

/** Names that one of the output languages has a use for. */
const RESERVED = new Set(
  `Array ArrayBuffer Infinity Math NaN Object Symbol arguments async auto await break case catch char class const continue
   debugger default delete do double else enum eval export extends extern false finally float for function globalThis goto
   if implements import in inline instanceof int interface let long new null package private protected public register
   restrict return short signed sizeof static struct super switch this throw true try typedef typeof undefined union
   unsigned var void volatile while with yield main unix linux i386 NAN INFINITY HUGE_VAL asm fabs fmod isfinite isnan signbit sqrt floor
   ceil trunc exp log log2 log10 sin cos tan tanh atan atan2 pow int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t`.split(
    /\s+/,
  ),
);

/** What generated code calls a name of the kernel. */
export function safeName(name: string): string {
  return RESERVED.has(name.replace(/_+$/, "")) ||
    /^(loopshift_|M_|FP_|MATH_|HUGE_|math_err|NULL$)|_M(AX|IN)$/.test(name)
    ? `${name}_`
    : name;
}
