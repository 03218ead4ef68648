/**
 * The preheader of a vector kernel: the invariants of its nest, computed anew in front of it, for the guard and for the kernel.
 *
 * That is speculation, so nothing here may throw: a load follows a check that its object is there, and arithmetic follows a check that its operands are
 * numbers. A vector kernel stores only to elements within their arrays, so it changes no variable, field or length. An
 * element that is read here is `watched`: the launcher sees to it that no store reaches it. The length of a row counts as
 * an invariant too. It is that of the first row, and the launcher sees to it that all the `measured` rows are as long.
 */
import { remembered } from "../../src/collections.js";
import type { Editor } from "../../src/ir/editor.js";
import {
  instructionsIn,
  isImmediate,
  isLength,
  isPrivate,
  literalOf,
  numberOf,
  type Loop,
  loopsAround,
  type Routine,
  sliceOf,
  type Value,
} from "../../src/ir/ir.js";
import { isTotal } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { inferType } from "../../src/ir/simplify.js";
import { ValueTable } from "../../src/ir/value-numbering.js";
import { Invariance } from "./invariance.js";

export class Preheader extends Invariance {
  /** The new instructions, in order. */
  readonly code: Value[] = [];
  readonly watched: Value[] = [];
  /** The loads of such lengths. */
  readonly measured: Value[] = [];
  /** The loops that the guard has seen to make a trip. */
  readonly entered = new Set<Loop>();
  readonly #knownAtFirst = new Set<Value>();
  readonly #hoisted = new Map<Value, Value>();
  readonly #reads = new Map<string | undefined, Value>();
  readonly #table = new ValueTable();

  private readonly editor: Editor = this.evolution.editor;

  constructor(routine: Routine) {
    super(routine, routine.root, routine.root);
    for (const value of instructionsIn([routine.root])) {
      const { op, args, when } = value;
      if (
        op === "charCodeAt" ||
        op === "assume" ||
        (isPrivate(value) && (when || [...sliceOf([value])].some(isElementLoad)))
      )
        continue;
      this.consider(value, "checked");
      const isOfRow = isLength(value) && args[0].op === "load" && !this.has(value);
      if (isOfRow && !this.#boundsOwnLoop(value) && this.#isKnownAtFirst(args[0])) this.leaders.set(value, value);
    }
  }

  /** Whether the kernel is given a value, and does not compute it: a variable, a field, or a test of what is no number. */
  isScalarInput(value: Value): boolean {
    const { op, args } = value;
    const isSource = op === "read" || op === "phi" || (op === "load" && args[1].op === "field");
    return (isSource || op === "isNumber" || testsForWord(value) || testsForNull(value)) && this.has(value);
  }

  /** The value in front of the nest. It must be one that this `has`. */
  hoist(value: Value): Value {
    return remembered(this.#hoisted, value, () => this.#compute(value));
  }

  /** The same, once the guard has seen that it is a number. */
  number(value: Value): Value {
    const hoisted = this.hoist(value);
    if (hoisted.type !== "number" && hoisted.type !== "integer")
      this.editor.check(this.editor.float("isNumber", [hoisted]));
    return hoisted;
  }

  /** What a kernel is given for a scalar. Where only its truth counts, that is 0 or 1. */
  scalar(value: Value, isCondition: boolean): Value {
    const { editor } = this;
    return isCondition
      ? editor.float("select", [this.hoist(value), editor.constant(1), editor.constant(0)])
      : this.number(value);
  }

  /** In `j < a[j].length`, the test that fails reads a row that no iteration has. */
  #boundsOwnLoop(length: Value): boolean {
    const { loop } = length;
    if (!loop || !sliceOf([loop.control]).has(length)) return false;
    return [...sliceOf([length])].some((value) => value.op === "phi" && value.loop === loop);
  }

  /** Whether `hoist` can give what a row, or a part of its index, is in the first iteration of all loops. */
  #isKnownAtFirst(value: Value): boolean {
    const { op, args } = value;
    if (this.has(value)) return true;
    if (op === "phi") return this.#isKnownAtFirst(args[0]);
    const isPlain = op === "add" || op === "sub" || op === "mul" || isElementLoad(value);
    if (!isPlain || this.#knownAtFirst.has(value)) return isPlain;
    const isKnown = args.every((arg) => this.#isKnownAtFirst(arg));
    if (isKnown) this.#knownAtFirst.add(value);
    return isKnown;
  }

  #compute(value: Value): Value {
    const { op, args } = value;
    if (isImmediate(value) || value.floats) return value;
    if (op === "phi") return this.hoist(args[0]);
    if (op === "read") return this.#read(value);
    if (op === "load") return this.#load(value);
    const isTolerant = isTotal(op) || op === "gamma" || testsForNull(value);
    const operands = args.map((arg) => (isTolerant ? this.hoist(arg) : this.number(arg)));
    return this.#add(value, operands);
  }

  #read(value: Value): Value {
    return remembered(this.#reads, value.name, () => {
      const read = this.editor.routine.create(value.operator, [], value.origin, value.name);
      if (value.traps) this.editor.ensureExists(read);
      this.code.push(read);
      return read;
    });
  }

  #load(value: Value): Value {
    const runs = (loop: Loop): boolean => this.entered.has(loop) || (loop === value.loop && isTested(value, loop));
    if (isPrivate(value) && !loopsAround(value).every(runs))
      throw new Refusal("a step is a private field", value.origin.span, "copy it into a variable before the nest");
    const [object, key] = value.args.map((arg) => this.hoist(arg));
    if (isLength(value) && !this.has(value.args[0])) this.measured.push(value);
    const isElement = isElementLoad(value);
    const operands = [object, isElement ? this.editor.integer(key) : key];
    this.editor.check(this.editor.float("ne", [object, this.editor.constant(null)]));
    const load = this.#add(value, operands);
    if (isElement && !this.watched.includes(load)) this.watched.push(load);
    load.traps = true;
    return load;
  }

  #add(model: Value, args: Value[]): Value {
    const value = this.editor.routine.create(
      model.op === "gamma" ? "select" : model.operator,
      args,
      model.origin,
      model.name,
    );
    inferType(value);
    const leader = this.#table.intern(value);
    if (leader === value) this.code.push(value);
    this.#hoisted.set(leader, leader);
    return leader;
  }
}

function isElementLoad({ op, args }: Value): boolean {
  return op === "load" && args[1].op !== "field";
}

/** Whether a value is computed for the first test of its loop, and so even if that fails. */
function isTested(value: Value, { body, control }: Loop): boolean {
  const before = body.slice(0, body.indexOf(control));
  return (
    before.includes(value) && sliceOf([control]).has(value) && before.every(({ op }) => op !== "store" && op !== "loop")
  );
}

/** Such as `mode === "relu"`. */
function testsForWord({ op, args }: Value): boolean {
  return (op === "is" || op === "isnt") && args.some((arg) => arg.op === "constant" && numberOf(arg) === undefined);
}

function testsForNull({ op, args }: Value): boolean {
  return (op === "eq" || op === "ne") && args.some((arg) => arg.op === "constant" && literalOf(arg) === null);
}
