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
  private constructor(
    readonly constantTerm: number,
    readonly terms: readonly Term[],
    /** Equal for polynomials that differ only in the constant term; empty for a constant. */
    readonly shape: string,
  ) {}

  static of(constantTerm: number, terms: readonly Term[] = []): Polynomial {
    const merged: Term[] = [];
    for (const term of terms.length > 1 ? terms.toSorted(compareAtoms) : terms) {
      const last = merged.at(-1);
      if (!last || compareAtoms(last, term) !== 0) merged.push(term);
      else merged[merged.length - 1] = { coefficient: last.coefficient + term.coefficient, atoms: term.atoms };
    }
    let shape = "";
    for (const { coefficient, atoms } of merged) {
      if (coefficient !== 0) shape += atoms.reduce((text, { id }) => `${text}×${id}`, ` ${coefficient}`);
    }
    return new Polynomial(constantTerm + 0, merged, shape);
  }

  static atom(value: Value): Polynomial {
    return Polynomial.of(0, [{ coefficient: 1, atoms: [value] }]);
  }

  /** Its value, if that is a constant. */
  get constant(): number | undefined {
    return this.shape === "" ? this.constantTerm : undefined;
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
    const constantTerm = this.constantTerm + factor * (typeof other === "number" ? other : other.constantTerm);
    if (typeof other === "number" || other.terms.length === 0)
      return new Polynomial(constantTerm, this.terms, this.shape);
    return Polynomial.of(constantTerm, [...this.terms, ...scaled(other.terms, factor)]);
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
    return Polynomial.of(
      this.constantTerm,
      this.terms.filter(({ coefficient }) => coefficient !== 0),
    );
  }

  /** With what `replace` gives in place of each atom. An atom for which it gives nothing stays. */
  substitute(replace: (atom: Value) => Polynomial | undefined): Polynomial {
    let sum = ZERO.plus(this.constantTerm);
    for (const { coefficient, atoms } of this.terms) {
      const factors = atoms.map((atom) => replace(atom) ?? Polynomial.atom(atom));
      sum = sum.plus(
        factors.reduce((product, factor) => product.times(factor)),
        coefficient,
      );
    }
    return sum;
  }

  /** `start + atom × stride`. If the atom occurs squared, it is still in the stride. */
  along(atom: Value): Progression {
    let stride = ZERO;
    for (const { coefficient, atoms } of this.terms) {
      if (!atoms.includes(atom)) continue;
      const others = atoms.toSpliced(atoms.indexOf(atom), 1);
      stride = stride.plus(others.length > 0 ? Polynomial.of(0, [{ coefficient, atoms: others }]) : coefficient);
    }
    const steady = this.terms.filter(({ atoms }) => !atoms.includes(atom));
    return { start: Polynomial.of(this.constantTerm, steady), stride };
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
