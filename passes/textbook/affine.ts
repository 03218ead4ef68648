/** Indices and bounds as a person would write them: `n + 1 - 2` is `n - 1`. All that is in them is a whole number. */
import type { Span } from "../../src/diagnostic.js";
import { Value } from "../../src/ir/ir.js";
import { apply, type Expression } from "../../src/kernel.js";
import { Polynomial, ZERO } from "../analysis/polynomial.js";

export class Affine {
  /** By the structure of an expression that is no sum and no product: the atom that stands for it. */
  readonly #atoms = new Map<string, Value>();
  readonly #expressions: Expression[] = [];

  constructor(private readonly span: Span) {}

  of(expression: Expression): Polynomial {
    if (expression.kind === "number" && Number.isInteger(expression.value)) return ZERO.plus(expression.value);
    if (expression.kind === "apply" && /^(add|sub|mul|negate)$/.test(expression.op)) {
      const [a, b] = expression.args.map((arg) => this.of(arg));
      if (expression.op === "negate") return a.times(-1);
      return expression.op === "mul" ? a.times(b) : a.plus(b, expression.op === "add" ? 1 : -1);
    }
    const key = JSON.stringify(expression, (name, value) => (name === "span" ? undefined : value));
    let atom = this.#atoms.get(key);
    if (!atom) {
      atom = new Value(this.#expressions.push(expression) - 1, { op: "read" }, [], { span: this.span, statement: -1 });
      this.#atoms.set(key, atom);
    }
    return Polynomial.atom(atom);
  }

  /** What is added comes first, and the constant last. */
  write({ constantTerm, reduced }: Polynomial): Expression {
    const number = (value: number): Expression => ({ kind: "number", value, span: this.span });
    const terms = reduced.terms.map(({ coefficient, atoms }) => ({
      coefficient,
      factors: atoms.map(({ id }) => this.#expressions[id]),
    }));
    if (constantTerm !== 0) terms.push({ coefficient: constantTerm, factors: [] });
    const lead = Math.max(
      0,
      terms.findIndex(({ coefficient }) => coefficient > 0),
    );
    let sum: Expression | undefined;
    for (const { coefficient, factors } of [...terms.splice(lead, 1), ...terms]) {
      const scale = sum ? Math.abs(coefficient) : coefficient;
      const all = scale === 1 && factors.length > 0 ? factors : [number(scale), ...factors];
      const product = all.reduce((a, b) => apply("mul", [a, b]));
      sum = sum ? apply(coefficient > 0 ? "add" : "sub", [sum, product]) : product;
    }
    return sum ?? number(0);
  }

  simplify(expression: Expression): Expression {
    return this.write(this.of(expression));
  }
}
