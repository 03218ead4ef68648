/**
 * How each value changes from one iteration to the next: not at all (then it is hoisted), by a fixed stride (then it
 * can be an index with exact distances, or count the trips), or in some other way.
 *
 * One pass in program order gives each value a polynomial over invariants and carries. A carry whose next value is
 * itself plus an invariant is an induction variable.
 */
import { type Access, mayOverlap, moved } from "./access.js";
import { isInt32, Outside } from "./outside.js";
import { Polynomial, type Progression, type Term, ZERO } from "./polynomial.js";
import { type Body, Part, reachable, Refusal, STEPS, type Value } from "./value.js";

/** For each comparison: the sign of `left − right` while the loop runs, and 1 if it also runs at equality. */
const COMPARISONS: Record<string, readonly [number, number]> = {
  "<": [-1, 0],
  "<=": [-1, 1],
  ">": [1, 0],
  ">=": [1, 1],
};

const isSetup = (value: Value): boolean => value.part === Part.setup;

export class Evolution {
  readonly outside: Outside;
  /** The loads and stores that are not in the loop, those hoisted from it included. */
  readonly outsideAccesses: Access[] = [];
  /** The induction variables that some index or test relies on. */
  readonly inductions = new Map<Value, Progression>();
  /** Whether there is a first iteration, if the trip count reads a step that only the iterations do. */
  starts: Value | undefined;
  readonly #hoisted: (Value | undefined)[] = [];
  readonly #polynomial: Polynomial[] = [];
  readonly #steps = new Map<Value, Progression | undefined>();
  readonly #trips: Polynomial[] = [];

  /** `pinned` are the loads that must stay in the loop though their address is fixed. */
  constructor(
    private readonly body: Body,
    values: readonly Value[],
    private readonly pinned: ReadonlySet<Value>,
  ) {
    this.outside = new Outside(body.values.length);
    for (const value of values) this.#hoisted[value.id] = this.#hoist(value);
  }

  /** The same value, computed outside the loop; undefined if it varies. */
  hoisted(value: Value): Value | undefined {
    return this.#hoisted[value.id];
  }

  /** The value as `start + k × stride`. If it is one, the guard from now on tests what that takes. */
  progression(value: Value): Progression | undefined {
    const carries: Value[] = [];
    const progression = this.#progression(this.#polynomialOf(value), carries);
    if (!progression) return undefined;
    for (const carry of carries) this.inductions.set(carry, this.#step(carry)!);
    this.outside.demand(progression.start);
    this.outside.demand(progression.stride);
    return progression;
  }

  /** What a load or store touches. */
  access(value: Value): Access {
    const [object, key] = value.args;
    const base = this.hoisted(object);
    const isRow = !base && object.op === "load" && object.args[1].op !== "field";
    const container = isRow ? this.hoisted(object.args[0]) : undefined;
    return {
      value,
      isStore: value.op === "store",
      part: value.part,
      outside: undefined,
      base: base && isSetup(base) ? base : undefined,
      container: container && isSetup(container) ? container : undefined,
      field: key.op === "field" ? key.name : undefined,
      index: key.op === "field" ? undefined : this.progression(key),
    };
  }

  /** Loads outside the loop, in the setup unless an earlier store of the nest may write there. */
  loadOutside(access: Access, object: Value, key: Value): Value {
    const { value } = access;
    const follows = (other: Access): boolean =>
      other.isStore && other.part === Part.before && other.value.id < value.id && mayOverlap(other, access);
    const part = value.part === Part.after ? value.part : this.outsideAccesses.some(follows) ? Part.before : Part.setup;
    const when = value.when && this.#needsCondition(value) ? this.hoisted(value.when) : undefined;
    const literal = value.when || (value.lane > 0 && object.op !== "variable") ? "optional" : undefined;
    const details = { part, when, literal, name: value.name, span: value.span };
    // An address that is known only later puts the load among stores, any of which may change what it reads.
    const shared = part === Part.setup && isSetup(object) && isSetup(key) && (!when || isSetup(when));
    const load = shared
      ? this.outside.make("load", [object, key], details)
      : this.outside.fresh("load", [object, key], details);
    this.outsideAccesses.push(moved(access, load.part, access.index, load));
    return load;
  }

  /** How often the loop runs in one lane. */
  trips(lane: number): Polynomial {
    return (this.#trips[lane] ??= this.#countTrips(this.body.tests[lane]));
  }

  #countTrips(test: Value): Polynomial {
    const { outside } = this;
    const compares = Object.hasOwn(COMPARISONS, test.op) || test.op === "!=" || test.op === "!==";
    const left = this.progression(compares ? test.args[0] : test);
    const right = compares ? this.progression(test.args[1]) : { start: ZERO, stride: ZERO };
    const refuse = (cause: string): Refusal =>
      new Refusal(cause, test.span, "compare a counter that moves by a fixed step with a bound that stays the same");
    if (!left || !right) throw refuse("its trip count is not known before it starts");

    const stride = left.stride.minus(right.stride);
    const [sign, inclusive] = COMPARISONS[test.op] ?? [-Math.sign(stride.constant ?? -1), 0];
    const gap = left.start.minus(right.start).times(sign).plus(inclusive);
    const rate = stride.times(-sign);
    if (rate.constant === 1) return gap;
    if (rate.constant !== undefined && rate.constant <= 0) throw refuse("its counter does not move towards its bound");

    const [distance, step, zero] = [gap, rate, ZERO].map((polynomial) => outside.evaluate(polynomial));
    if (rate.constant === undefined) outside.require(">", step, zero);
    if (test === this.body.tests[0] && [...reachable([step])].some((value) => this.#mayThrow(value)))
      this.starts = outside.make(">", [distance, zero]);
    if (!COMPARISONS[test.op]) outside.require("===", outside.make("%", [distance, step]), zero);
    return Polynomial.atom(outside.make("Math.ceil", [outside.make("/", [distance, step])], { name: "trips" }));
  }

  #mayThrow({ op, name }: Value): boolean {
    return op === "load" || (op === "variable" && this.body.mayNotExist?.includes(name!) === true);
  }

  #hoist(value: Value): Value | undefined {
    const { outside } = this;
    const { op, literal, name, span } = value;
    if (op === "constant") return outside.constant(literal);
    if (op === "variable" || op === "field") return outside.make(op, [], { literal, name, span });
    if (op === "carry") return undefined;
    if (op === "final") return this.hoisted(value.args[0]) ?? value;
    if (op === "load" || op === "store") return this.#hoistAccess(value);

    const args = value.args.map((arg) => this.hoisted(arg));
    const when = value.when && this.hoisted(value.when);
    if (!args.every((arg) => arg !== undefined) || (value.when && !when)) return undefined;
    if (op === "copy") return args[0];
    if (op in STEPS && !when && isSetup(args[0])) {
      if (op === "numeric") return outside.integer(args[0]);
      // Steps that cancel would lose the difference between 0 and -0.
      const sum = this.#polynomialOf(value);
      if (sum.everyAtom(isSetup) && (sum.constantTerm !== 0 || sum.constant === 0)) return outside.evaluate(sum);
    }
    return outside.make(op, args, { when, name, span });
  }

  #hoistAccess(value: Value): Value | undefined {
    const [object, rawKey, stored] = value.args.map((arg) => this.hoisted(arg));
    const when = value.when && this.hoisted(value.when);
    const index = this.#polynomialOf(value.args[1]);
    const fixed = rawKey?.op !== "field" && index.everyAtom(isSetup);
    if (!object || !(fixed || rawKey)) return undefined;
    if (value.part === Part.loop) {
      const mayFail = value.when && !when && this.#needsCondition(value);
      if (value.op === "store" || this.pinned.has(value) || mayFail) return undefined;
    }

    const key = fixed ? this.outside.evaluate(index) : rawKey!;
    const access = this.access(value);
    if (value.op === "load") return this.loadOutside(access, object, key);
    const store = this.outside.fresh("store", [object, key, stored!], { when, part: value.part, span: value.span });
    this.outsideAccesses.push(moved(access, store.part, access.index, store));
    return store;
  }

  /** JavaScript can load ahead of a condition, with `?.` in case the object is missing. Not so a private field, nor C. */
  #needsCondition({ args: [, key] }: Value): boolean {
    return this.body.types !== undefined || (key.op === "field" && key.name!.startsWith("#"));
  }

  /** Computed on demand, since most values are in no index; and with a stack, since sums can be long. */
  #polynomialOf(root: Value): Polynomial {
    for (const stack = [root]; stack.length > 0;) {
      const value = stack.at(-1)!;
      const inputs = value.op in ARITHMETIC || value.op === "final" ? value.args : [];
      const missing = inputs.filter(({ id }) => !this.#polynomial[id]);
      if (missing.length > 0) stack.push(...missing);
      else this.#polynomial[stack.pop()!.id] ??= this.#combine(value);
    }
    return this.#polynomial[root.id];
  }

  #combine(value: Value): Polynomial {
    const [a, b] = value.args.map(({ id }) => this.#polynomial[id]);
    if (value.args.length === 0 && isInt32(value.literal)) return Polynomial.of(value.literal);
    let result = value.op in ARITHMETIC ? ARITHMETIC[value.op](a, b) : undefined;
    if (value.op === "final") {
      const progression = this.#progression(a, []);
      result = progression?.start.plus(progression.stride.times(this.trips(value.lane).plus(-1)));
    }
    // A fraction such as 0.5 would fail the guard every time, where the product `2 * (n * 0.5)` may well pass.
    const hopeful = result?.everyAtom((atom) => atom.op !== "constant");
    return result?.isModest && hopeful ? result : Polynomial.atom(this.hoisted(value) ?? value);
  }

  /** Replaces each induction variable in a polynomial by its own progression, and lists them in `carries`. */
  #progression(polynomial: Polynomial, carries: Value[]): Progression | undefined {
    let [start, stride] = [Polynomial.of(polynomial.constantTerm), ZERO];
    for (const { coefficient, atoms } of polynomial.terms) {
      if (atoms.some(({ op }) => op === "constant")) return undefined;
      const [varying, ...more] = atoms.filter((atom) => !isSetup(atom));
      const steady = atoms.filter(isSetup);
      const factor =
        steady.length > 0 ? Polynomial.of(0, [{ coefficient, atoms: steady }]) : Polynomial.of(coefficient);
      const step = varying?.op === "carry" && more.length === 0 ? this.#step(varying) : undefined;
      if (varying && !step) return undefined;
      if (step) carries.push(varying);
      start = start.plus(step ? factor.times(step.start) : factor);
      if (step) stride = stride.plus(factor.times(step.stride));
    }
    return start.isModest && stride.isModest ? { start, stride } : undefined;
  }

  /** Whether `value` only adds to the carry. `-(1 - i)` is `i - 1` too, but for the sign of 0. */
  #addsTo(value: Value, carry: Value): boolean {
    while (value !== carry) {
      const onRight = value.op === "+" && this.#polynomialOf(value.args[0]).everyAtom(isSetup);
      if (!(value.op in ARITHMETIC) || value.op === "*" || value.op === "negate") return false;
      value = value.args[Number(onRight)];
    }
    return true;
  }

  #step(carry: Value): Progression | undefined {
    if (this.#steps.has(carry)) return this.#steps.get(carry);
    const [start, next] = carry.args.map((arg) => this.#polynomialOf(arg));
    const change = next.minus(Polynomial.atom(carry));
    const cancelled = ({ coefficient, atoms }: Term): boolean =>
      coefficient === 0 && atoms.length === 1 && atoms[0] === carry;
    const stride = Polynomial.of(
      change.constantTerm,
      change.terms.filter((term) => !cancelled(term)),
    );
    const steady = (atom: Value): boolean => isSetup(atom) && atom.op !== "constant";
    const step =
      this.#addsTo(carry.args[1], carry) && start.everyAtom(steady) && stride.everyAtom(steady) && stride.constant !== 0
        ? { start, stride }
        : undefined;
    this.#steps.set(carry, step);
    return step;
  }
}

const ARITHMETIC: Record<string, (a: Polynomial, b: Polynomial) => Polynomial> = {
  "+": (a, b) => a.plus(b),
  "-": (a, b) => a.minus(b),
  "*": (a, b) => a.times(b),
  negate: (a) => a.times(-1),
  increment: (a) => a.plus(1),
  decrement: (a) => a.plus(-1),
  numeric: (a) => a,
  copy: (a) => a,
};
