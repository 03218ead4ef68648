/**
 * Scalar evolution: how an index changes from one iteration to the next.
 *
 * Sums and products become a polynomial over their leaves. A φ whose next value is itself plus an invariant is an
 * induction variable, and a polynomial that is linear in those is a progression, `start + k × stride` in iteration k.
 * That is JavaScript's value only if every leaf and every product of leaves is a small integer. So whenever a
 * progression is handed out, the guard from then on checks them. Where C's arithmetic could wrap around, it checks that it does not.
 */
import type { Editor } from "../../src/ir/editor.js";
import { instructionsIn, isInside, type Loop, loopsIn, numberOf, type Value } from "../../src/ir/ir.js";
import type { Op } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { isFloat, isUnsigned, rangeOf, scalarOf } from "../../src/ir/scalars.js";
import { fitsInt32 } from "../../src/ir/simplify.js";
import { Polynomial, type Progression, type Term, ZERO } from "./polynomial.js";

const same = (a: Polynomial): Polynomial => a;

/** The operations that a polynomial sees through. */
const LINEAR: Partial<Record<Op, (a: Polynomial, b: Polynomial) => Polynomial>> = {
  add: (a, b) => a.plus(b),
  sub: (a, b) => a.minus(b),
  mul: (a, b) => a.times(b),
  "int.add": (a, b) => a.plus(b),
  "int.sub": (a, b) => a.minus(b),
  "int.mul": (a, b) => a.times(b),
  negate: (a) => a.times(-1),
  increment: (a) => a.plus(1),
  decrement: (a) => a.plus(-1),
  numeric: same,
  copy: same,
  integer: same,
};

/** Of C's typed operations, these too. */
const TYPED_LINEAR: typeof LINEAR = {
  ...LINEAR,
  wrap: same,
  shl: (a, b) => a.times(2 ** Math.min(b.constant ?? 63, 63)),
};

function linearOf(value: Value): (typeof LINEAR)[Op] {
  const scalar = scalarOf(value);
  return !scalar ? LINEAR[value.op] : isFloat(scalar) ? undefined : TYPED_LINEAR[value.op];
}

function mayWrap(value: Value): boolean {
  return value.op === "wrap" || isUnsigned(scalarOf(value) ?? "");
}

/** For each comparison: the sign of `left − right` while the loop runs, and whether it also runs at equality. */
const ORDERINGS: Partial<Record<Op, { sign: number; inclusive: boolean }>> = {
  lt: { sign: -1, inclusive: false },
  le: { sign: -1, inclusive: true },
  gt: { sign: 1, inclusive: false },
  ge: { sign: 1, inclusive: true },
};

/** A loop runs while `gap − k × rate` is above 0. If it is `exact`, it stops only where that is 0. */
export interface Exit {
  readonly gap: Polynomial;
  readonly rate: Polynomial;
  readonly exact: boolean;
}

export class ScalarEvolution {
  /** The φs that some progression relies on. */
  readonly inductions = new Map<Value, Progression>();
  /** The same for the values that may wrap around. The guard checks where each starts, and is yet to check where it ends. */
  readonly wraps = new Map<Value, Progression>();
  readonly #polynomials = new Map<Value, Polynomial>();
  readonly #steps = new Map<Value, Progression | undefined>();
  readonly #late: ReadonlySet<Value>;
  /** What a counter is after its loop, where the trip counts of the whole nest are known. */
  exitValueOf?: (phi: Value) => Polynomial | undefined;

  /** The guard stands in front of `root`. `hoisted` are invariants inside a loop, each with the equal value that stands for it. */
  constructor(
    readonly editor: Editor,
    readonly root = editor.routine.root,
    private readonly hoisted: ReadonlyMap<Value, Value> = new Map(),
  ) {
    this.#late = resultsOfInnerLoops(root);
  }

  /** The value as the guard can see it, if it can: it does not change in `loop`, and needs no result of an inner loop. */
  invariant(value: Value, loop: Loop | undefined): Value | undefined {
    // A variable that can always be read loses its predicate when it is hoisted.
    const isFree = value.op === "read" && !value.traps && this.hoisted.has(value);
    if (this.#late.has(value) && !isFree) return undefined;
    return this.hoisted.get(value) ?? (loop && isInside(value, loop) ? undefined : value);
  }

  /** Without a loop, the value of the moment, with a stride of 0. */
  progression(value: Value, loop: Loop | undefined): Progression | undefined {
    const progression = this.#relyOn(this.uncheckedProgression(value, loop));
    if (!progression || !this.editor.routine.isNative) return progression;
    const parts = new Set([value]);
    for (const part of parts) {
      const isOwn = part.op === "phi" && part.loop === loop;
      if (!isOwn && !this.#isSeenThrough(part)) continue;
      for (const arg of part.args) parts.add(arg);
      if (!mayWrap(part)) continue;
      const own = this.#relyOn(this.uncheckedProgression(part, loop));
      if (!own) return undefined;
      this.keepFromWrapping(part, own.start);
      this.wraps.set(part, own);
    }
    return progression;
  }

  /** Has the guard check that a polynomial is within the type of a value: on one side, if the `direction` that it has come in is known. */
  keepFromWrapping(value: Value, polynomial: Polynomial, direction = 0): void {
    const { editor } = this;
    const [least, most] = rangeOf(scalarOf(value) ?? "int64");
    const [low, high] = polynomial.range;
    const check = (op: "ge" | "le", bound: number): void =>
      editor.check(editor.float(op, [this.evaluate(polynomial), editor.constant(bound)]));
    if (direction <= 0 && low < least) check("ge", least);
    if (direction >= 0 && high > most) check("le", most);
  }

  #isSeenThrough(value: Value): boolean {
    return (
      value.args.length > 0 &&
      !this.polynomial(value).terms.some(({ atoms }) => atoms[0] === (this.hoisted.get(value) ?? value))
    );
  }

  #relyOn(progression: (Progression & { counters: Value[] }) | undefined): Progression | undefined {
    if (!progression) return undefined;
    for (const phi of progression.counters) this.inductions.set(phi, this.induction(phi) as Progression);
    this.demand(progression.start);
    this.demand(progression.stride);
    return progression;
  }

  /** A progression, with the φs that it is made of. The guard is not asked to check it. */
  uncheckedProgression(value: Value, loop: Loop | undefined): (Progression & { counters: Value[] }) | undefined {
    const { constantTerm, terms } = this.polynomial(value);
    const steady: Term[] = [];
    const counters: Value[] = [];
    let [start, stride] = [ZERO, ZERO];
    for (const term of terms) {
      const varying = term.atoms.filter((atom) => !this.#isSteady(atom, loop));
      if (varying.length === 0) {
        steady.push(term);
        continue;
      }
      const [phi] = varying;
      const step = varying.length === 1 && phi.op === "phi" && phi.loop === loop ? this.induction(phi) : undefined;
      if (!step) return undefined;
      const { coefficient, atoms } = term;
      const others = atoms.filter((atom) => atom !== phi);
      const factor = others.length > 0 ? Polynomial.of(0, [{ coefficient, atoms: others }]) : ZERO.plus(coefficient);
      start = start.plus(factor.times(step.start));
      stride = stride.plus(factor.times(step.stride));
      counters.push(phi);
    }
    start = start.plus(Polynomial.of(constantTerm, steady));
    return start.isModest && stride.isModest ? { start, stride, counters } : undefined;
  }

  /** The test of a loop that is not counted yet. Throws a `Refusal` unless it is linear in the iteration. */
  exit(loop: Loop, progression = (value: Value): Progression | undefined => this.progression(value, loop)): Exit {
    const { op, args, origin } = loop.control;
    const compares = op in ORDERINGS || op === "ne" || op === "isnt";
    const left = progression(compares ? args[0] : loop.control);
    const right = compares ? progression(args[1]) : { start: ZERO, stride: ZERO };
    const refuse = (cause: string): Refusal =>
      new Refusal(cause, origin.span, "compare a counter that moves by a fixed step with a bound that stays the same");
    if (!left || !right) throw refuse("its trip count is not known before it starts");

    const stride = left.stride.minus(right.stride);
    const { sign, inclusive } = ORDERINGS[op] ?? { sign: -Math.sign(stride.constant ?? -1), inclusive: false };
    const rate = stride.times(-sign);
    if (rate.constant !== undefined && rate.constant <= 0) throw refuse("its counter does not move towards its bound");
    const gap = left.start.minus(right.start).times(sign).plus(Number(inclusive));
    return { gap, rate, exact: !(op in ORDERINGS) };
  }

  /** How often a loop runs, given that it runs at all. */
  trips(loop: Loop): Polynomial {
    return loop.counted ? this.polynomial(loop.control) : this.tripsUntil(this.exit(loop));
  }

  tripsUntil({ gap, rate, exact }: Exit): Polynomial {
    const { editor } = this;
    if (rate.constant === 1) return gap;
    const operands = [this.evaluate(gap), this.evaluate(rate)];
    const zero = editor.constant(0);
    editor.check(editor.float("gt", [operands[1], zero]));
    if (exact) editor.check(editor.float("is", [editor.float("rem", operands), zero]));
    return this.polynomial(editor.float("int.divide", operands));
  }

  /** Computed on demand, since most values are in no index; and with a stack, since sums can be long. */
  polynomial(root: Value): Polynomial {
    const known = this.#polynomials;
    for (const stack = [root]; ;) {
      const value = stack[stack.length - 1];
      let result = known.get(value);
      if (!result) {
        const missing = linearOf(value) ? value.args.find((arg) => !known.has(arg)) : undefined;
        if (missing) {
          stack.push(missing);
          continue;
        }
        known.set(value, (result = this.#combine(value)));
      }
      stack.pop();
      if (stack.length === 0) return result;
    }
  }

  /** Has the guard check everything that makes the polynomial exact. */
  demand({ terms }: Polynomial): void {
    for (const { atoms } of terms) this.#product(atoms);
  }

  /** The polynomial in integer arithmetic, written as a person would: what is added first, and the constant last. */
  evaluate(polynomial: Polynomial): Value {
    const { editor } = this;
    this.demand(polynomial);
    const { constantTerm, terms } = polynomial;
    const size = ({ coefficient, atoms }: Term): Value =>
      editor.float("int.mul", [this.#product(atoms), editor.constant(Math.abs(coefficient))]);
    const [first, ...added] = terms.filter(({ coefficient }) => coefficient > 0).map(size);
    const subtracted = terms.filter(({ coefficient }) => coefficient < 0).map(size);
    let sum = first ?? editor.constant(constantTerm);
    for (const term of added) sum = editor.float("int.add", [sum, term]);
    for (const term of subtracted) sum = editor.float("int.sub", [sum, term]);
    return first ? editor.advance(sum, constantTerm) : sum;
  }

  #product(atoms: readonly Value[]): Value {
    const { editor } = this;
    let product = editor.integer(atoms[0]);
    for (const atom of atoms.slice(1))
      product = editor.integer(editor.float("int.mul", [product, editor.integer(atom)]));
    return product;
  }

  /** A constant is an atom only if it is no integer, and would then fail the guard every time. */
  #isSteady(atom: Value, loop: Loop | undefined): boolean {
    return atom.op !== "constant" && this.invariant(atom, loop) !== undefined;
  }

  #combine(value: Value): Polynomial {
    const number = numberOf(value);
    if (number !== undefined && fitsInt32(value.range)) return ZERO.plus(number);
    const [a, b] = value.args.map((arg) => this.#polynomials.get(arg) ?? ZERO);
    const result = value.op === "final" ? this.exitValueOf?.(value.args[0]) : linearOf(value)?.(a, b);
    // With a fraction such as 0.5 inside, the product `2 * (n * 0.5)` may still be whole.
    const hopeful = result?.isModest && result.everyAtom((atom) => atom.op !== "constant");
    // What may wrap around is computed as it is written, unless it counts.
    const isExact = !mayWrap(value) || !result?.everyAtom((atom) => atom.op !== "phi");
    return result && hopeful && isExact ? result : Polynomial.atom(this.hoisted.get(value) ?? value);
  }

  /** Undefined unless all that its loop does to a φ is to add invariants to it. */
  induction(phi: Value): Progression | undefined {
    const { loop } = phi;
    if (this.#steps.has(phi)) return this.#steps.get(phi);
    const [start, next] = phi.args.map((arg) => this.polynomial(arg));
    const change = next.minus(Polynomial.atom(phi));
    const isCancelled = ({ coefficient, atoms }: Term): boolean =>
      coefficient === 0 && atoms.length === 1 && atoms[0] === phi;
    const stride = Polynomial.of(
      change.constantTerm,
      change.terms.filter((term) => !isCancelled(term)),
    );
    const isSteady = (polynomial: Polynomial): boolean => polynomial.everyAtom((atom) => this.#isSteady(atom, loop));
    const counts = isSteady(start) && isSteady(stride) && stride.constant !== 0 && this.#onlyAdds(phi, isSteady);
    const step = counts ? { start, stride } : undefined;
    this.#steps.set(phi, step);
    return step;
  }

  /** Whether the next value of a φ only adds to it. `-(1 - i)` is `i - 1` too, but for the sign of 0. */
  #onlyAdds(phi: Value, isSteady: (polynomial: Polynomial) => boolean): boolean {
    for (let value = phi.args[1]; value !== phi;) {
      const { op, args } = value;
      if (op === "final") {
        value = args[0].args[0];
        continue;
      }
      if (!linearOf(value) || op === "shl" || op === "mul" || op === "int.mul" || op === "negate") return false;
      const commutes = op === "add" || op === "int.add";
      value = args[commutes && isSteady(this.polynomial(args[0])) ? 1 : 0];
    }
    return true;
  }
}

/** The values of a nest that are known only once one of its inner loops has run. */
function resultsOfInnerLoops(root: Loop): Set<Value> {
  const late = new Set<Value>();
  if (loopsIn(root.body).length === 0) return late;
  for (const value of instructionsIn(root.body)) {
    const { op, args, when } = value;
    if (op === "final" || args.some((arg) => late.has(arg)) || (when && late.has(when))) late.add(value);
  }
  return late;
}
