/** Polynomials with whole coefficients, whose unknowns ("atoms") are values: the shape of an index. */
import { INT32, type Range, type Value } from "../../src/ir/ir.js";

export interface Term {
  readonly coefficient: number;
  /** At least one, sorted by id. */
  readonly atoms: readonly Value[];
}

/**
 * A term whose coefficient has cancelled stays, at 0: the program did compute it, so the guard must still make sure
 * that it is a small whole number.
 */
export class Polynomial {
  /** Its value, if that is a constant. */
  readonly constant: number | undefined;
  #shape: string | undefined = undefined;

  /** The terms are in order, and no two have the same atoms. */
  private constructor(
    readonly constantTerm: number,
    readonly terms: readonly Term[],
  ) {
    this.constant = terms.every(isCancelled) ? constantTerm : undefined;
  }

  static of(constantTerm: number, terms: readonly Term[] = []): Polynomial {
    const merged = terms.length > 1 ? terms.reduce((sum: readonly Term[], term) => merge(sum, [term], 1), []) : terms;
    return new Polynomial(constantTerm + 0, merged);
  }

  static atom(value: Value): Polynomial {
    return new Polynomial(0, [{ coefficient: 1, atoms: [value] }]);
  }

  /** Equal for polynomials that differ only in the constant term; empty for a constant. */
  get shape(): string {
    if (this.#shape !== undefined) return this.#shape;
    let shape = "";
    for (const { coefficient, atoms } of this.terms) {
      if (coefficient !== 0) shape += atoms.reduce((text, { id }) => `${text}×${id}`, ` ${coefficient}`);
    }
    return (this.#shape = shape);
  }

  equals(other: Polynomial): boolean {
    return this.constantTerm === other.constantTerm && this.shape === other.shape;
  }

  /** That of the term which has just this atom. */
  coefficientOf(atom: Value): number {
    return this.terms.find(({ atoms }) => atoms[0] === atom && atoms.length === 1)?.coefficient ?? 0;
  }

  everyAtom(test: (atom: Value) => boolean): boolean {
    return this.terms.every(({ atoms }) => atoms.every(test));
  }

  /** `this + factor × other`. */
  plus(other: Polynomial | number, factor = 1): Polynomial {
    if (typeof other === "number") return new Polynomial(this.constantTerm + factor * other, this.terms);
    const terms = other.terms.length === 0 ? this.terms : merge(this.terms, other.terms, factor);
    return new Polynomial(this.constantTerm + factor * other.constantTerm, terms);
  }

  minus(other: Polynomial): Polynomial {
    return this.plus(other, -1);
  }

  times(other: Polynomial | number): Polynomial {
    if (typeof other === "number") return ZERO.plus(this, other);
    if (other.terms.length === 0) return this.times(other.constantTerm);
    if (this.terms.length === 0) return other.times(this.constantTerm);
    const products = this.terms.flatMap((a) =>
      other.terms.map((b) => ({
        coefficient: a.coefficient * b.coefficient,
        atoms: [...a.atoms, ...b.atoms].sort((x, y) => x.id - y.id),
      })),
    );
    const mixed = [...scaled(this.terms, other.constantTerm), ...scaled(other.terms, this.constantTerm)];
    return Polynomial.of(this.constantTerm * other.constantTerm, [...products, ...mixed]);
  }

  /** The same without the terms that have cancelled. */
  get reduced(): Polynomial {
    if (!this.terms.some(isCancelled)) return this;
    return new Polynomial(
      this.constantTerm,
      this.terms.filter((term) => !isCancelled(term)),
    );
  }

  /** With what `replace` gives in place of each atom. An atom for which it gives nothing stays. */
  substitute(replace: (atom: Value) => Polynomial | undefined): Polynomial {
    if (this.terms.length === 0) return this;
    let sum = ZERO.plus(this.constantTerm);
    for (const { coefficient, atoms } of this.terms) {
      let product = replace(atoms[0]) ?? Polynomial.atom(atoms[0]);
      for (let k = 1; k < atoms.length; k++) product = product.times(replace(atoms[k]) ?? Polynomial.atom(atoms[k]));
      sum = sum.plus(product, coefficient);
    }
    return sum;
  }

  /** `start + atom × stride`. If the atom occurs squared, it is still in the stride. */
  along(atom: Value): Progression {
    let stride = ZERO;
    if (this.everyAtom((each) => each !== atom)) return { start: this, stride };
    for (const { coefficient, atoms } of this.terms) {
      if (!atoms.includes(atom)) continue;
      const others = atoms.toSpliced(atoms.indexOf(atom), 1);
      stride = stride.plus(others.length > 0 ? Polynomial.of(0, [{ coefficient, atoms: others }]) : coefficient);
    }
    const steady = this.terms.filter(({ atoms }) => !atoms.includes(atom));
    return { start: new Polynomial(this.constantTerm, steady), stride };
  }

  /** The number `q`, whole or not, for which `this = q × divisor`, if there is one. The divisor is not 0. */
  over(divisor: Polynomial): number | undefined {
    const lead = divisor.terms.find(({ coefficient }) => coefficient !== 0);
    if (!lead) return this.constant === undefined ? undefined : this.constant / divisor.constantTerm + 0;
    const share = this.terms.find((term) => compareAtoms(term, lead) === 0)?.coefficient ?? 0;
    return this.times(lead.coefficient).equals(divisor.times(share)) ? share / lead.coefficient + 0 : undefined;
  }

  /** Its least and greatest value, with each product of atoms a 32-bit integer, as the guard checks. */
  get range(): Range {
    let [least, greatest] = [this.constantTerm, this.constantTerm];
    for (const { coefficient } of this.terms) {
      least += coefficient * INT32[coefficient > 0 ? 0 : 1];
      greatest += coefficient * INT32[coefficient > 0 ? 1 : 0];
    }
    return [least, greatest];
  }

  /** With each product of atoms below 2³¹, as the guard checks, such a polynomial is computed exactly in doubles. */
  get isModest(): boolean {
    const modest = ({ coefficient, atoms }: Term): boolean => atoms.length <= 6 && Math.abs(coefficient) <= 2 ** 16;
    return Math.abs(this.constantTerm) <= 2 ** 32 && this.terms.length <= 32 && this.terms.every(modest);
  }
}

export const ZERO = Polynomial.of(0);

function isCancelled({ coefficient }: Term): boolean {
  return coefficient === 0;
}

/** The terms of `a + factor × b`, in order. */
function merge(a: readonly Term[], b: readonly Term[], factor: number): Term[] {
  const terms: Term[] = [];
  let k = 0;
  for (const term of b) {
    while (k < a.length && compareAtoms(a[k], term) < 0) terms.push(a[k++]);
    const own = k < a.length && compareAtoms(a[k], term) === 0 ? a[k++].coefficient : 0;
    terms.push(own === 0 && factor === 1 ? term : { coefficient: own + factor * term.coefficient, atoms: term.atoms });
  }
  while (k < a.length) terms.push(a[k++]);
  return terms;
}

function scaled(terms: readonly Term[], factor: number): Term[] {
  return terms.map(({ coefficient, atoms }) => ({ coefficient: coefficient * factor, atoms }));
}

function compareAtoms({ atoms: a }: Term, { atoms: b }: Term): number {
  for (let k = 0; k < a.length && k < b.length; k++) if (a[k] !== b[k]) return a[k].id - b[k].id;
  return a.length - b.length;
}

/** A whole number that is `start + k × stride` in iteration k. */
export interface Progression {
  readonly start: Polynomial;
  readonly stride: Polynomial;
}
