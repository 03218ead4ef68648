/** Polynomials with whole coefficients, whose unknowns ("atoms") are values: the shape of an index. */
import type { Value } from "./value.js";

export interface Term {
  readonly coefficient: number;
  /** Sorted by id. None, in the constant term. */
  readonly atoms: readonly Value[];
}

/**
 * A term whose coefficient has cancelled stays, at 0: the program did compute it, so the guard must still make sure
 * that it is a small whole number.
 */
export class Polynomial {
  private constructor(private readonly byAtoms: ReadonlyMap<string, Term>) {}

  static of(terms: Iterable<Term>): Polynomial {
    const byAtoms = new Map<string, Term>();
    for (const { coefficient, atoms } of terms) {
      const key = keyOf(atoms);
      byAtoms.set(key, { coefficient: coefficient + (byAtoms.get(key)?.coefficient ?? 0), atoms });
    }
    return new Polynomial(byAtoms);
  }

  static constant(coefficient: number): Polynomial {
    return Polynomial.of([{ coefficient, atoms: [] }]);
  }

  static atom(value: Value): Polynomial {
    return Polynomial.of([{ coefficient: 1, atoms: [value] }]);
  }

  get terms(): Term[] {
    return [...this.byAtoms.values()];
  }

  /** The terms that have atoms and have not cancelled. */
  get variableTerms(): Term[] {
    return this.terms.filter(({ coefficient, atoms }) => coefficient !== 0 && atoms.length > 0);
  }

  get constantTerm(): number {
    return this.byAtoms.get("")?.coefficient ?? 0;
  }

  /** Its value, if that is a constant. */
  get constant(): number | undefined {
    for (const { coefficient, atoms } of this.byAtoms.values()) if (coefficient !== 0 && atoms.length > 0) return;
    return this.constantTerm;
  }

  /** Equal for polynomials that differ only in the constant term. */
  get shape(): string {
    return (this.#shape ??= this.variableTerms
      .map(({ coefficient, atoms }) => `${coefficient}×${keyOf(atoms)}`)
      .sort()
      .join("+"));
  }
  #shape?: string;

  equals(other: Polynomial): boolean {
    return this.constantTerm === other.constantTerm && this.shape === other.shape;
  }

  everyAtom(test: (atom: Value) => boolean): boolean {
    for (const { atoms } of this.byAtoms.values()) if (!atoms.every(test)) return false;
    return true;
  }

  /** `this + factor × other`. */
  plus(other: Polynomial | number, factor = 1): Polynomial {
    const added = typeof other === "number" ? [{ coefficient: other, atoms: [] }] : other.terms;
    return Polynomial.of([
      ...this.byAtoms.values(),
      ...added.map(({ coefficient, atoms }) => ({ coefficient: coefficient * factor, atoms })),
    ]);
  }

  minus(other: Polynomial): Polynomial {
    return this.plus(other, -1);
  }

  times(other: Polynomial | number): Polynomial {
    if (typeof other === "number") return ZERO.plus(this, other);
    return Polynomial.of(
      this.terms.flatMap((a) =>
        other.terms.map((b) => ({
          coefficient: a.coefficient * b.coefficient,
          atoms: [...a.atoms, ...b.atoms].sort((x, y) => x.id - y.id),
        })),
      ),
    );
  }

  /** The number `q`, whole or not, for which `this = q × divisor`, if there is one. */
  over(divisor: Polynomial): number | undefined {
    const lead = divisor.terms.find(({ coefficient }) => coefficient !== 0);
    if (!lead) return undefined;
    const share = this.byAtoms.get(keyOf(lead.atoms))?.coefficient ?? 0;
    return this.times(lead.coefficient).equals(divisor.times(share)) ? share / lead.coefficient + 0 : undefined;
  }

  /** With each product of atoms below 2³¹, as the guard tests, such a polynomial is computed exactly in doubles. */
  get isModest(): boolean {
    const modest = ({ coefficient, atoms }: Term): boolean =>
      atoms.length <= 3 && Math.abs(coefficient) <= (atoms.length === 0 ? 2 ** 32 : 2 ** 16);
    return this.byAtoms.size <= 16 && this.terms.every(modest);
  }
}

export const ZERO = Polynomial.of([]);

function keyOf(atoms: readonly Value[]): string {
  return atoms.length === 0 ? "" : atoms.length === 1 ? String(atoms[0].id) : atoms.map(({ id }) => id).join("·");
}

/** A whole number that is `start + k × stride` in iteration k. */
export interface Progression {
  readonly start: Polynomial;
  readonly stride: Polynomial;
}
