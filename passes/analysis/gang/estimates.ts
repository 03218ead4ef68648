/**
 * How often the loops of a nest will run, and how far its carried variables will move. A gang kernel tests its loops and checks those
 * steps by itself, so these are only estimates, and need not be exact.
 */
import { instructionsIn, type Loop, loopsAround, type Value } from "../../../src/ir/ir.js";
import { attempt, Refusal } from "../../../src/ir/refusal.js";
import { Polynomial } from "../polynomial.js";
import type { Exit } from "../scalar-evolution.js";
import { expectedValue } from "../workload.js";
import type { Slice } from "./slice.js";

/** The trips that the compiler assumes: of a loop whose bounds the guard will see, and of one whose bounds it will not. */
const TYPICAL = { seen: 32, unseen: 8 };

export class GangEstimates {
  /** The innermost loop that should run most often. */
  readonly hottest: Loop;
  /** Of each loop whose test compares a counter with what the guard can compute. */
  readonly #exits = new Map<Loop, Exit>();

  /** Throws a `Refusal` unless the root is such a loop. */
  constructor(private readonly slice: Slice) {
    const { evolution } = slice.invariants;
    for (const loop of slice.loops) {
      const exit = attempt(loop.origin.span, () =>
        evolution.exit(loop, (value) => evolution.uncheckedProgression(value, loop)),
      );
      if (exit instanceof Refusal) {
        if (loop === slice.root) throw exit;
      } else if ([exit.gap, exit.rate].every((each) => this.#canCompute(each))) this.#exits.set(loop, exit);
    }
    if (!this.#exits.has(slice.root))
      throw new Refusal(
        "its trip count is not known before it starts",
        slice.root.origin.span,
        "compare a counter with a bound that stays the same",
      );
    const weight = (loop: Loop): number =>
      this.#runsOf(loop) * instructionsIn(loop.body).filter((value) => value.loop === loop).length;
    this.hottest = slice.loops.reduce((a, b) => (weight(b) > weight(a) ? b : a));
  }

  tripsOf(loop: Loop): number {
    return this.#constantTrips(loop) ?? TYPICAL[this.#exits.has(loop) ? "seen" : "unseen"];
  }

  /** For one iteration of the root: those of the hottest loop; and the part of that product which the guard will compute. */
  get iterationsForEach(): number {
    return this.#runsOf(this.hottest);
  }

  get knownForEach(): number {
    return this.#seen.slice(1).reduce((product, loop) => product * this.tripsOf(loop), 1);
  }

  /** What `evaluate` gives as the work, if that is a constant. */
  get constantWork(): number | undefined {
    return this.#seen.every((loop) => this.#constantTrips(loop) !== undefined)
      ? this.tripsOf(this.slice.root) * this.knownForEach
      : undefined;
  }

  /** Has the guard compute the trips of the root, their product with those of the loops down to the hottest, and each step that it can; or else 0. */
  evaluate(): { trips: Value; work: Value; steps: Value[] } {
    const { invariants, carried } = this.slice;
    const { evolution } = invariants;
    const { editor } = evolution;
    const hoisted = (polynomial: Polynomial): Polynomial =>
      polynomial.reduced.substitute((atom) => Polynomial.atom(invariants.hoist(atom)));
    const trips = this.#seen.map((loop) => {
      const { gap, rate } = this.#exits.get(loop) as Exit;
      return evolution.evaluate(evolution.tripsUntil({ gap: hoisted(gap), rate: hoisted(rate), exact: false }));
    });
    const steps = carried.map((phi) => {
      const stride = evolution.induction(phi)?.stride;
      return stride && this.#canCompute(stride) ? evolution.evaluate(hoisted(stride)) : editor.constant(0);
    });
    return { trips: trips[0], work: trips.reduce((a, b) => editor.float("int.mul", [a, b])), steps };
  }

  get #seen(): Loop[] {
    return [...loopsAround(this.hottest), this.hottest].filter((loop) => this.#exits.has(loop));
  }

  #runsOf(loop: Loop): number {
    return [...loopsAround(loop), loop].slice(1).reduce((product, each) => product * this.tripsOf(each), 1);
  }

  #canCompute(polynomial: Polynomial): boolean {
    const { invariants } = this.slice;
    return polynomial.reduced.everyAtom(
      (atom) => invariants.has(atom) && (this.slice.isInput(atom) || atom.op === "load"),
    );
  }

  #constantTrips(loop: Loop): number | undefined {
    const exit = this.#exits.get(loop);
    const [gap, rate] = exit ? [exit.gap, exit.rate].map((each) => expectedValue(each.reduced)) : [];
    return gap === undefined || !rate ? undefined : Math.max(1, Math.ceil(gap / rate));
  }
}
