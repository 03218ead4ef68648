/**
 * The values that stay the same throughout a nest, computed anew in front of it, for the guard and for the kernel.
 *
 * That is speculation, so nothing here may throw: a load follows a check that its object is there, and arithmetic follows a check that its operands are
 * numbers. A vector kernel stores only to elements within their arrays, so it changes no variable, field or length. An
 * element that is read here is `watched`: the launcher sees to it that no store reaches it. The length of a row counts as
 * an invariant too. It is that of the first row, and the launcher sees to it that all the `measured` rows are as long.
 */
import type { Editor } from "../../../src/ir/editor.js";
import {
  isImmediate,
  isLength,
  isPrivate,
  literalOf,
  numberOf,
  type Loop,
  loopsAround,
  sliceOf,
  type Value,
} from "../../../src/ir/ir.js";
import { isPure, isTotal } from "../../../src/ir/ops.js";
import { Refusal } from "../../../src/ir/refusal.js";
import { inferType } from "../../../src/ir/simplify.js";
import { ValueTable } from "../../../src/ir/value-numbering.js";

export class Invariants {
  /** The new instructions, in order. */
  readonly code: Value[] = [];
  readonly watched: Value[] = [];
  /** The loads of such lengths. */
  readonly measured: Value[] = [];
  /** The loops that the guard has seen to make a trip. */
  readonly entered = new Set<Loop>();
  readonly #known = new Map<Value, boolean>();
  readonly #knownAtFirst = new Set<Value>();
  readonly #hoisted = new Map<Value, Value>();
  readonly #reads = new Map<string | undefined, Value>();
  readonly #table = new ValueTable();

  constructor(private readonly editor: Editor) {}

  has(value: Value): boolean {
    let known = this.#known.get(value);
    if (known === undefined) this.#known.set(value, (known = this.#isInvariant(value)));
    return known;
  }

  /** Whether the kernel is given a value, and does not compute it: a variable, a field, or a test of what is no number. */
  isScalarInput(value: Value): boolean {
    const { op, args } = value;
    const isSource = op === "read" || op === "phi" || (op === "load" && args[1].op === "field");
    return (isSource || op === "isNumber" || testsForWord(value) || testsForNull(value)) && this.has(value);
  }

  /** The value in front of the nest. It must be one that this `has`. */
  hoist(value: Value): Value {
    let hoisted = this.#hoisted.get(value);
    if (!hoisted) this.#hoisted.set(value, (hoisted = this.#compute(value)));
    return hoisted;
  }

  /** The same, once the guard has seen that it is a number. */
  number(value: Value): Value {
    const hoisted = this.hoist(value);
    if (hoisted.type !== "number" && hoisted.type !== "integer")
      this.editor.check(this.editor.float("isNumber", [hoisted]));
    return hoisted;
  }

  #isInvariant(value: Value): boolean {
    const { op, args, when } = value;
    if (isImmediate(value) || op === "read") return true;
    if (op === "phi") return args[1] === value && this.has(args[0]);
    if (op === "charCodeAt") return false;
    if (isPrivate(value) && (when || [...sliceOf([value])].some(isElementLoad))) return false;
    if (isLength(value) && args[0].op === "load" && !this.#boundsOwnLoop(value) && this.#isKnownAtFirst(args[0]))
      return true;
    return (op === "load" || isPure(op)) && args.every((arg) => this.has(arg));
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
    if (isImmediate(value)) return value;
    if (op === "phi") return this.hoist(args[0]);
    if (op === "read") return this.#read(value);
    if (op === "load") return this.#load(value);
    const isTolerant = isTotal(op) || testsForNull(value);
    const operands = args.map((arg) => (isTolerant ? this.hoist(arg) : this.number(arg)));
    return this.#add(value, operands);
  }

  #read(value: Value): Value {
    let read = this.#reads.get(value.name);
    if (read) return read;
    read = this.editor.routine.create(value.operator, [], value.origin, value.name);
    if (value.traps) this.editor.ensureExists(read);
    this.#reads.set(value.name, read);
    this.code.push(read);
    return read;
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
    const value = this.editor.routine.create(model.operator, args, model.origin, model.name);
    inferType(value);
    const leader = this.#table.intern(value);
    if (leader === value) this.code.push(value);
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
