/**
 * Builds the values that are computed outside the loop. Equal values are one object, which is how the analysis knows
 * that `this.data` here and `this.data` there are the same array.
 */
import type { Polynomial, Term } from "./polynomial.js";
import { type Literal, Part, type Value, WHOLE } from "./value.js";

type Details = Partial<Pick<Value, "when" | "literal" | "name" | "part" | "span">>;

export class Outside {
  /** The conditions that must hold for the pipelined loop to run. */
  readonly guard = new Set<Value>();
  readonly #known = new Map<string, Value>();

  /** Ids start at `nextId`, after those of the program's own values. */
  constructor(private nextId: number) {}

  /** A value of its own, equal to no other: memory may change between two loads. */
  fresh(op: string, args: Value[], { when, literal, name, part = Part.setup, span }: Details = {}): Value {
    for (const input of when ? [...args, when] : args) if (input.part > part) part = input.part;
    span ??= args[0]?.span ?? { start: 0, end: 0 };
    return { id: this.nextId++, op, args, when, literal, name, part, lane: 0, statement: -1, span };
  }

  make(op: string, args: Value[], details: Details = {}): Value {
    const identity =
      args.length === 0
        ? `${details.name} ${typeof details.literal} ${String(details.literal)}`
        : details.literal === WHOLE
          ? WHOLE
          : "";
    let key = op + identity;
    for (const { id } of details.when ? [...args, details.when] : args) key += ` ${id}`;
    if (details.when) key += "?";
    let value = this.#known.get(key);
    if (!value) this.#known.set(key, (value = this.fresh(op, args, details)));
    return value;
  }

  constant(literal: Literal): Value {
    return this.make("constant", [], { literal, name: Object.is(literal, -0) ? "-0" : undefined });
  }

  require(op: string, ...args: Value[]): void {
    this.guard.add(this.make(op, args));
  }

  /** The value itself, once the guard has seen that it is a 32-bit integer. */
  integer(value: Value): Value {
    return this.#isWhole(value) ? value : this.#checked(value);
  }

  /** Has the guard test everything that makes the polynomial exact. */
  demand(polynomial: Polynomial): void {
    for (const { atoms } of polynomial.terms) this.#product(atoms);
  }

  /** The value of a polynomial whose atoms are all outside values. */
  evaluate(polynomial: Polynomial, name?: string): Value {
    this.demand(polynomial);
    const positive = ({ coefficient }: Term): number => Number(coefficient > 0);
    const terms = polynomial.terms
      .filter(({ coefficient }) => coefficient !== 0)
      .sort((a, b) => positive(b) - positive(a));
    const { constantTerm } = polynomial;
    let sum: Value | undefined;
    const add = (sign: number, value: Value): void => {
      sum = sum ? this.make(sign > 0 ? "+" : "-", [sum, value], { name, literal: WHOLE }) : value;
    };
    const constantFirst = terms.length === 0 || terms[0].coefficient < 0;
    if (constantFirst) sum = this.constant(constantTerm);
    for (const { coefficient, atoms } of terms) {
      const size = Math.abs(coefficient);
      const product = this.#product(atoms);
      add(coefficient, size === 1 ? product : this.make("*", [this.constant(size), product], { literal: WHOLE }));
    }
    if (!constantFirst && constantTerm !== 0) add(constantTerm, this.constant(Math.abs(constantTerm)));
    return sum!;
  }

  #product(atoms: readonly Value[]): Value {
    return atoms
      .map((atom) => this.integer(atom))
      .reduce((a, b) => this.#checked(this.make("*", [a, b], { literal: WHOLE })));
  }

  #checked(value: Value): Value {
    const checked = this.make("integer", [value]);
    this.guard.add(checked);
    return checked;
  }

  #isWhole(value: Value): boolean {
    return (
      value.op === "integer" ||
      (value.args.length > 0 && value.literal === WHOLE) ||
      (value.args.length === 0 && isInt32(value.literal))
    );
  }
}

export function isInt32(literal: Literal): literal is number {
  return typeof literal === "number" && (literal | 0) === literal;
}
