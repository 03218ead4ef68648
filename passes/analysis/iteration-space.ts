/**
 * The iteration space of a nest: the trip count of each loop, and each index in closed form.
 *
 * A closed form is a polynomial in the invariants of the nest and in the iteration numbers of its loops, which count from
 * 0. It is JavaScript's value if every term is a small integer. So for each one that is handed out, the guard checks its
 * terms with the trip counts in place of the iteration numbers.
 */
import type { Editor } from "../../src/ir/editor.js";
import { allLoopsIn, type Loop, loopsAround, numberOf, sliceOf, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import { Polynomial, ZERO } from "./polynomial.js";
import type { ScalarEvolution } from "./scalar-evolution.js";
import type { Preheader } from "./preheader.js";

export class IterationSpace {
  /** Outer ones before those inside them. */
  readonly loops: readonly Loop[];
  /** The φs that an index or a test relies on, each with its step. */
  readonly counters = new Map<Value, Polynomial>();
  /** For the loops of a triangle: by how much the trip count grows in each iteration of a loop around. */
  readonly slopes = new Map<Loop, ReadonlyMap<Loop, number>>();
  readonly evolution: ScalarEvolution;
  readonly editor: Editor;
  readonly #numbers: ReadonlyMap<Loop, Value>;
  readonly #loopsByNumber: ReadonlyMap<Value, Loop>;
  readonly #closedAtoms = new Map<Value, Polynomial>();
  readonly #trips = new Map<Loop, Polynomial | undefined>();

  /** Throws a `Refusal` unless the trip counts are known before the nest starts. */
  constructor(private readonly invariants: Preheader) {
    this.evolution = invariants.evolution;
    this.evolution.exitValueOf = (phi) => this.#exitValue(phi);
    this.editor = this.evolution.editor;
    const { routine } = this.editor;
    this.loops = allLoopsIn(routine.body);
    this.#numbers = new Map(this.loops.map((loop) => [loop, routine.create("phi", [], loop.origin)]));
    this.#loopsByNumber = new Map(Array.from(this.#numbers, ([loop, number]) => [number, loop]));
    for (const loop of this.loops) this.trips(loop);
    // What has cancelled out of a trip count must be exact all the same.
    for (const loop of this.loops)
      this.evolution.exit(loop, (value) => this.closedForm(value).along(this.number(loop)));
  }

  /** The atom that stands for the iteration number of a loop. */
  number(loop: Loop): Value {
    const number = this.#numbers.get(loop);
    if (!number) throw new Error("the loop is not of this nest");
    return number;
  }

  loopOf(atom: Value): Loop | undefined {
    return this.#loopsByNumber.get(atom);
  }

  isSteady(polynomial: Polynomial): boolean {
    return polynomial.everyAtom((atom) => !this.loopOf(atom));
  }

  /** With each iteration number at the trip count of its loop. */
  atEnd(polynomial: Polynomial): Polynomial {
    return polynomial.substitute((atom) => {
      const loop = this.loopOf(atom);
      return loop && this.trips(loop);
    });
  }

  /** In a triangle, the greatest. The guard checks that it is 1 or more, and that the least is not below 0. */
  trips(loop: Loop): Polynomial {
    const known = this.#trips.get(loop);
    if (known) return known;
    const varies = new Refusal("the trip count of a loop varies", loop.origin.span, "make the nest rectangular");
    if (this.#trips.has(loop)) throw varies;
    this.#trips.set(loop, undefined);

    const exit = this.evolution.exit(loop, (value) => this.evolution.uncheckedProgression(value, loop));
    const rate = this.#close(exit.rate, loop.control).reduced;
    if (!this.isSteady(rate)) throw varies;
    let most = this.#close(exit.gap.reduced, loop.control).reduced;
    let least = most;
    const slopes = new Map<Loop, number>();
    for (const outer of loopsAround(loop)) {
      const { constant: slope } = most.along(this.number(outer)).stride;
      if (slope === 0) continue;
      if (slope === undefined || rate.constant !== 1 || this.slopes.has(outer)) throw varies;
      slopes.set(outer, slope);
      const at = (polynomial: Polynomial, isLast: boolean): Polynomial =>
        polynomial.along(this.number(outer)).start.plus(isLast ? this.trips(outer).plus(-1) : ZERO, slope).reduced;
      [most, least] = [at(most, slope > 0), at(least, slope < 0)];
    }
    this.editor.atLeast(this.evolution.evaluate(most), 1);
    if (slopes.size > 0) {
      this.editor.atLeast(this.evolution.evaluate(least), 0);
      this.slopes.set(loop, slopes);
    } else this.invariants.entered.add(loop);
    const trips = this.evolution.tripsUntil({ ...exit, gap: most, rate }).reduced;
    this.#trips.set(loop, trips);
    return trips;
  }

  /**
   * The trip count of a loop in the current iteration of those around it. `most` gives the greatest trip count of a loop, in
   * whatever terms the caller has for that.
   */
  tripsNow(loop: Loop, most: (loop: Loop) => Polynomial): Polynomial {
    let trips = most(loop);
    for (const [outer, slope] of this.slopes.get(loop) ?? []) {
      trips = trips
        .plus(Polynomial.atom(this.number(outer)), slope)
        .plus(slope > 0 ? most(outer).plus(-1) : ZERO, -slope);
    }
    return trips;
  }

  /**
   * How many steps a loop's counter is from where it starts in the first row. That is its iteration number, unless the start
   * moves from row to row, as in `for (j = i; j < n; j++)`.
   */
  position(loop: Loop): Polynomial {
    let position = Polynomial.atom(this.number(loop));
    const slopes = this.slopes.get(loop);
    const counter = this.counterOf(loop);
    if (!slopes || !counter) return position;
    const start = this.closedForm(counter.args[0]);
    for (const outer of slopes.keys()) {
      const shift =
        Number(start.along(this.number(outer)).stride.constant) / Number(this.counters.get(counter)?.constant);
      if (Number.isInteger(shift)) position = position.plus(Polynomial.atom(this.number(outer)), shift);
    }
    return position.reduced;
  }

  /** The counter that its test is about. */
  counterOf({ phis, control }: Loop): Value | undefined {
    const tested = sliceOf([control]);
    return phis.find((phi) => tested.has(phi) && this.counters.has(phi));
  }

  /** Takes the last iteration of the root out of the space. */
  leaveLast(): void {
    const [root] = this.loops;
    const trips = this.trips(root).plus(-1);
    this.editor.atLeast(this.evolution.evaluate(trips), 1);
    this.#trips.set(root, trips);
  }

  /** Throws a `Refusal` if the value has none. */
  closedForm(value: Value): Polynomial {
    const closed = this.#close(this.evolution.polynomial(value), value);
    const bound = this.atEnd(closed);
    if (!bound.isModest) throw notAffine(value);
    this.evolution.demand(bound);
    return closed.reduced;
  }

  /** By how much a φ moves in each iteration of its loop, if that is the same throughout the nest. */
  step(phi: Value): Polynomial | undefined {
    const known = this.counters.get(phi);
    if (known) return known;
    const stride = this.evolution.induction(phi)?.stride;
    if (!stride?.everyAtom(this.invariants.has)) return undefined;
    const step = this.#close(stride, phi);
    this.counters.set(phi, step);
    return step;
  }

  #exitValue(phi: Value): Polynomial | undefined {
    const trips = phi.loop && this.trips(phi.loop);
    const step = phi.loop && !this.slopes.has(phi.loop) ? this.step(phi) : undefined;
    return trips && step && this.evolution.polynomial(phi.args[0]).plus(step.times(trips));
  }

  #close(polynomial: Polynomial, blamed: Value): Polynomial {
    const closed = polynomial.substitute((atom) => {
      let known = this.#closedAtoms.get(atom);
      if (!known) this.#closedAtoms.set(atom, (known = this.#closeAtom(atom, blamed)));
      return known;
    });
    if (!closed.isModest) throw notAffine(blamed);
    return closed;
  }

  #closeAtom(atom: Value, blamed: Value): Polynomial {
    const close = (value: Value): Polynomial => this.#close(this.evolution.polynomial(value), blamed);
    if (atom.op !== "constant" && this.invariants.has(atom)) return Polynomial.atom(this.invariants.hoist(atom));
    const factor = integerFactorOf(atom);
    if (factor) return this.#withoutWrapping(close(atom.args[0]).times(factor), blamed);
    const step = atom.op === "phi" ? this.step(atom) : undefined;
    if (!step || !atom.loop) throw notAffine(blamed);
    return close(atom.args[0]).plus(step.times(Polynomial.atom(this.number(atom.loop))));
  }

  /** Has the guard check that a sum stays within 32 bits, by giving each term its share of them. */
  #withoutWrapping(sum: Polynomial, blamed: Value): Polynomial {
    const shares = sum.terms.length + 2;
    if (!this.atEnd(sum).isModest || Math.abs(sum.constantTerm) * shares >= 2 ** 31) throw notAffine(blamed);
    for (const { coefficient, atoms } of sum.terms) {
      const term = this.atEnd(Polynomial.of(0, [{ coefficient: coefficient * shares, atoms }]));
      this.editor.integer(this.evolution.evaluate(term));
    }
    return sum;
  }
}

/** `x | 0` is x, and `x << 2` is 4x, unless they wrap. */
function integerFactorOf({ op, args }: Value): number | undefined {
  const count = args.length === 2 ? numberOf(args[1]) : undefined;
  if ((op === "or" || op === "sar") && count === 0) return 1;
  return op === "shl" && count !== undefined && Number.isInteger(count) && count >= 0 && count <= 12
    ? 2 ** count
    : undefined;
}

export function notAffine({ origin }: Value): Refusal {
  return new Refusal("an index does not move by fixed steps", origin.span, "compute it from the counters with + and *");
}
