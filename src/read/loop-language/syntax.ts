/** The syntax tree of the loop language. docs/loop-language.md describes the language. */
import type { ElementType, Span } from "../../loop/value.js";

/** Operators and functions have the names that a Value's `op` gives them. */
export type Expression =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "scalar"; readonly name: string }
  | { readonly kind: "element"; readonly array: string; readonly indices: readonly Expression[] }
  | { readonly kind: "apply"; readonly op: string; readonly args: readonly Expression[] };

export type Statement = { readonly span: Span } & (
  | {
      readonly kind: "assign";
      readonly target: Expression;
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
      readonly body: readonly Statement[];
      readonly pragma?: string;
    }
  | {
      readonly kind: "if";
      readonly condition: Expression;
      readonly consequent: readonly Statement[];
      readonly alternate: readonly Statement[];
    }
);

export interface Scalar {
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
  readonly scalars: ReadonlyMap<string, Scalar>;
  /** The scalars that the function returns. */
  readonly results: readonly string[];
  readonly body: readonly Statement[];
}

export function apply(op: string, ...args: Expression[]): Expression {
  return { kind: "apply", op, args };
}

/** Conditions and numbers are kept apart, so that every back end agrees on what they mean. */
export function isCondition(expression: Expression): boolean {
  return expression.kind === "apply" && /^([<>]=?|[=!]=|&&|\|\||!)$/.test(expression.op);
}
