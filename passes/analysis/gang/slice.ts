/**
 * What a gang kernel has to compute: the stores of a nest, its control flow, and all that these depend on. The slice ends at the *inputs*,
 * which the guard computes in front of the nest.
 */
import {
  instructionsIn,
  isAccess,
  isImmediate,
  isInstruction,
  isPrivate,
  type Loop,
  type Routine,
  type Statement,
  type Value,
} from "../../../src/ir/ir.js";
import { isArithmetic } from "../../../src/ir/ops.js";
import { NoGain, Refusal } from "../../../src/ir/refusal.js";
import { Preheader } from "../preheader.js";
import { carriedRefusal } from "../results.js";
import { earlyExit } from "../side-exits.js";

export class Slice {
  readonly root: Loop;
  readonly invariants: Preheader;
  /** Outer ones before those inside them, with those under conditions. */
  readonly loops: Loop[] = [];
  /** In the order of the program, without the inputs. */
  readonly values: readonly Value[];
  /** The φs of the root that an iteration reads. */
  readonly carried: readonly Value[];
  /** What inlining has taken for granted, and the guard can test. */
  readonly assumptions: Value[] = [];
  /** Whether a variable that is read after the nest is set afresh in each iteration. The original loop must then run the last one. */
  readonly leavesLast: boolean;
  /** The values whose elements or fields are accessed. */
  readonly references: ReadonlySet<Value>;
  readonly #inputs = new Set<Value>();
  readonly #needed = new Set<Value>();
  readonly #users = new Map<Value, Value[]>();
  /** By instruction: the condition of each `if` around it. */
  readonly #conditions = new Map<Value, readonly Value[]>();

  /** The routine must still have its branches. Throws a `Refusal` if a kernel cannot compute the slice. */
  constructor(readonly routine: Routine) {
    const root = (this.root = routine.root);
    const { span } = root.origin;
    const all = instructionsIn([root]);
    const stores = all.filter(({ op }) => op === "store");
    if (stores.length === 0) throw new NoGain("it fills no array", span, "store its results in one");
    if (routine.finishes) throw new Refusal("its outer loop has no counter", span, "count with an index");
    const hidden = all.find(isPrivate);
    if (hidden)
      throw new Refusal("it uses a private field", hidden.origin.span, "copy that into a variable before the nest");
    const constants = instructionsIn(routine.body).filter((value) => value.as("read")?.number !== undefined);
    for (const value of all)
      value.args = value.args.map((arg) => (constants.includes(arg) ? routine.constant(arg.as("read")?.number) : arg));
    this.invariants = new Preheader(routine);
    // In its temporal dead zone the source would throw, so that is left to the original loop.
    for (const read of constants) if (read.traps) this.invariants.evolution.editor.ensureExists(read);
    this.references = closure(
      all.filter(isAccess).map(({ args }) => args[0]),
      mergedBy,
    );
    this.#findInputs(all);
    this.#walk([root], []);

    const exits = all.filter(({ op }) => op === "assume").filter((exit) => this.#isTestedInKernel(exit));
    this.#need([...stores, ...exits, ...this.loops.map(({ control }) => control)]);
    const written = routine.body.filter(isInstruction).flatMap(({ op, args }) => (op === "write" ? args[0].args : []));
    for (const phi of written) {
      const sources = closure([phi.args[1]], (value) => (value.op === "phi" && value.loop === root ? [] : value.args));
      if (closure([phi.args[1]], (value) => (value === phi ? [] : mergedBy(value))).has(phi) && !this.#needed.has(phi))
        throw carriedRefusal(phi);
      this.#need(root.phis.filter((each) => sources.has(each)));
    }
    this.values = all.filter((value) => this.#needed.has(value) && !this.isInput(value));
    this.carried = root.phis.filter((phi) => this.values.includes(phi));
    this.leavesLast = written.some((phi) => !this.carried.includes(phi));
    for (const value of this.values) {
      refuseUnlessNumeric(value);
      for (const arg of value.args) this.#users.set(arg, [...this.usersOf(arg), value]);
    }
  }

  /** Constants count too. */
  readonly isInput = (value: Value): boolean => isImmediate(value) || this.#inputs.has(value) || !value.loop;

  has(value: Value): boolean {
    return this.#needed.has(value) && !this.isInput(value);
  }

  usersOf(value: Value): readonly Value[] {
    return this.#users.get(value) ?? [];
  }

  /** The condition of each `if` around an instruction. */
  conditionsOf(value: Value): readonly Value[] {
    return this.#conditions.get(value) ?? [];
  }

  /** Whether a value decides on a branch or a loop that the kernel has. */
  isTested(value: Value): boolean {
    return (
      this.loops.some(({ control }) => control === value) ||
      this.values.some((each) => this.conditionsOf(each).includes(value))
    );
  }

  /** Some values, and all of the slice that depends on them. */
  dependentsOf(values: readonly Value[]): Set<Value> {
    return closure(values, (value) => this.usersOf(value));
  }

  /**
   * A kernel may store to any number, so no element is an input unless it is a row. Nor is a row of an array whose other rows the
   * kernel picks by itself, since it may be one of those.
   */
  #findInputs(all: readonly Value[]): void {
    const { invariants, references } = this;
    const isElement = (value: Value): boolean => value.op === "load" && value.args[1].op !== "field";
    const picked = new Set<Value>();
    for (let known = -1; known < picked.size;) {
      known = picked.size;
      this.#inputs.clear();
      for (const value of all) {
        const array = isElement(value) && invariants.leaderOf(value.args[0]);
        const operands = value.op === "phi" ? [value.args[0]] : value.args;
        const isFixed = !array || (references.has(value) && !picked.has(array));
        if (isFixed && invariants.has(value) && operands.every(this.isInput)) this.#inputs.add(value);
        else if (array) picked.add(array);
      }
    }
  }

  #walk(block: readonly Statement[], conditions: readonly Value[]): void {
    for (const statement of block) {
      if (statement.op === "if")
        for (const arm of statement.arms) this.#walk(arm, [...conditions, statement.condition]);
      else if (statement.op !== "loop") this.#conditions.set(statement, conditions);
      else {
        const { body, control, phis, origin } = statement;
        const before = body.slice(0, Math.max(0, body.indexOf(control)));
        const acts = instructionsIn(before).some(({ op }) => op === "store" || op === "assume" || op === "phi");
        if (acts && statement !== this.root)
          throw new Refusal("the test of an inner loop has effects", origin.span, "move them into the body");
        this.loops.push(statement);
        this.#need(conditions);
        this.#walk([...phis, ...body], conditions);
      }
    }
  }

  /** A `throw` is rare, so a block that comes to one may fail. A `break` is not. */
  #isTestedInKernel(exit: Value): boolean {
    const keyword = exit.as("assume")?.keyword;
    const [condition] = exit.args;
    if (keyword && keyword !== "throw" && !(this.isInput(condition) && condition.op !== "constant"))
      throw earlyExit(exit, this.root);
    if (keyword || !this.isInput(condition)) return true;
    this.assumptions.push(condition);
    return false;
  }

  #need(values: readonly Value[]): void {
    const inputsOf = (value: Value): readonly Value[] =>
      this.isInput(value) || this.#needed.has(value) ? [] : [...value.args, ...this.conditionsOf(value)];
    for (const value of closure(values, inputsOf)) this.#needed.add(value);
  }
}

/** The values that a value is one of, if it only passes them on. */
export function mergedBy({ op, args }: Value): readonly Value[] {
  return op === "phi" || op === "final" ? args : op === "gamma" ? args.slice(1) : [];
}

/** Some values, and all that `next` leads to from them. */
export function closure(values: Iterable<Value>, next: (value: Value) => readonly Value[]): Set<Value> {
  const found = new Set(values);
  for (const value of found) for (const other of next(value)) found.add(other);
  return found;
}

function refuseUnlessNumeric(value: Value): void {
  const { op, args, origin } = value;
  if (value.as("store")?.appends) throw new Refusal("it grows an array", origin.span, "make the array beforehand");
  if (op === "store" && args[1].op === "field")
    throw new Refusal("it writes a field", origin.span, "keep those values in local variables, or in arrays");
  const isKnown = isArithmetic(op)
    ? op !== "typeof" && op !== "charCodeAt"
    : isAccess(value) || op === "assume" || mergedBy(value).length > 0;
  if (!isKnown) throw notNumeric(value);
}

export function notNumeric({ origin }: Value): Refusal {
  return new Refusal(
    "it stores or compares what is not a number",
    origin.span,
    "make a number of it, as with `c ? 1 : 0`",
  );
}
