/** A loop as a front end hands it over: every expression is a value, and control flow has become conditions. */

/** When a value is computed. Only a nest has code of its own before and after its inner loop. */
export const Part = { setup: 0, before: 1, loop: 2, after: 3 } as const;
export type Part = (typeof Part)[keyof typeof Part];

export interface Span {
  readonly start: number;
  readonly end: number;
}

export type Literal = number | string | boolean | null | undefined;

export type ElementType = "float64" | "float32" | "int32" | "uint32" | "int16" | "uint16" | "int8" | "uint8";

/**
 * The `op` of a value is a binary operator of JavaScript, a function such as `Math.sqrt`, or one of these:
 *
 * | op | args | meaning |
 * | --- | --- | --- |
 * | `constant` | | `literal` |
 * | `variable` | | variable `name` as it is on entry; `literal`, if that is known |
 * | `field` | | the key of property `name` |
 * | `carry` | initial, next | `initial` in the first iteration, then the `next` of the one before |
 * | `final` | value | `value` in the last iteration |
 * | `load`, `store` | object, key, (value) | memory |
 * | `select` | condition, a, b | `condition ? a : b` |
 * | `negate`, `plus`, `!`, `~` | a | the unary operators |
 * | `increment`, `decrement`, `numeric` | a | `++a`, `--a`, and the value of `a++` |
 * | `copy`, `convert` | a | `a`; `a` as an element of type `literal` would hold it |
 *
 * The guard has a few more, which `guard.ts` lists.
 */
export interface Value {
  /** Ids follow the order of the program. */
  readonly id: number;
  readonly op: string;
  readonly args: Value[];
  /** It is computed only if this is truthy, and nothing looks at it otherwise. */
  when: Value | undefined;
  literal: Literal;
  /** For most ops a hint: the variable that the author put it in. */
  name: string | undefined;
  readonly part: Part;
  /** Which of the interleaved outer iterations it belongs to. */
  readonly lane: number;
  readonly statement: number;
  readonly span: Span;
}

/** The `literal` of a sum or product of checked integers, which a language with integers may compute in them. */
export const WHOLE = "whole";

/** What `++`, `--` and the old value of either add to a number. */
export const STEPS: Record<string, number> = { increment: 1, decrement: -1, numeric: 0 };

/** What the loop leaves in a variable that outlives it. */
export interface Result {
  readonly variable: string;
  readonly value: Value;
}

export interface Body {
  readonly values: readonly Value[];
  /** The test of the loop, once for each lane. */
  readonly tests: readonly Value[];
  /** The tests of the outer loop, which must all pass for the lanes to run together. */
  readonly entryTests: readonly Value[];
  /** `entry` is the variable's value on entry, if that is read; `escapes` says that code outside the loop reads it. */
  readonly results: readonly (Result & { readonly entry?: Value; readonly escapes: boolean })[];
  readonly statements: readonly Span[];
  /** Variables that the loop reads, and that may not exist when it starts. */
  readonly mayNotExist?: readonly string[];
  /** Those of them that it reads only under a condition. */
  readonly uncertain: readonly string[];
  /** The element type of each array, where the language declares them. */
  readonly types?: ReadonlyMap<string, ElementType>;
}

/** Why a loop is left as it is. The message gives the cause, and `fix` what the author could do. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly span: Span,
    readonly fix: string,
  ) {
    super(message);
  }
}

/** The values that the stores, the tests and the results that matter depend on, and those results. */
export function liveValues(body: Body): { values: Value[]; results: Result[] } {
  const live = new Uint8Array(body.values.length);
  const mark = (stack: Value[]): void => {
    for (let value; (value = stack.pop());) {
      if (live[value.id]) continue;
      live[value.id] = 1;
      stack.push(...value.args);
      if (value.when) stack.push(value.when);
    }
  };
  mark([...body.values.filter(({ op }) => op === "store"), ...body.tests, ...body.entryTests]);
  // The original loop makes even the loads that nothing uses, and must find their objects there.
  for (const { op, args, when } of body.values) if (op === "load") mark(when ? [args[0], when] : [args[0]]);
  // A variable that the loop reads on entry matters too, since the original loop runs the iterations left over.
  for (let count = -1; ;) {
    const results = body.results.filter(({ escapes, entry }) => escapes || (entry && live[entry.id]));
    if (results.length === count) return { values: body.values.filter(({ id }) => live[id]), results };
    count = results.length;
    mark(results.map(({ value }) => value));
  }
}

/** All that a value is directly computed from. */
export function argsAndCondition({ args, when }: Value): readonly Value[] {
  return when ? [...args, when] : args;
}

/** The values, and all that they are computed from outside the loop. */
export function reachable(values: readonly Value[]): Set<Value> {
  const seen = new Set(values);
  for (const value of seen) if (value.op !== "final") for (const input of argsAndCondition(value)) seen.add(input);
  return seen;
}

/** Whether any of the values is computed from a variable's value on entry. */
export function mentions(values: readonly Value[], variable: string): boolean {
  return [...reachable(values)].some(({ op, name }) => op === "variable" && name === variable);
}
