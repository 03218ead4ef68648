/**
 * Turns the values that vary into operations. A carry or a forwarded load is no operation: it is another's result, one
 * iteration further back. An induction variable or an affine index is none either: it is a counter.
 */
import type { Access } from "./access.js";
import type { Evolution } from "./evolution.js";
import type { Forward } from "./forwarding.js";
import type { Guard } from "./guard.js";
import type { Counter, Operand, Operation } from "./loop.js";
import type { Progression } from "./polynomial.js";
import { type Body, type ElementType, Part, Refusal, STEPS, type Value } from "./value.js";

export class Operations {
  readonly counters: Counter[] = [];
  /** The operation of each value that has one. */
  readonly byValue = new Map<Value, Operation>();
  readonly #operations: Operation[] = [];
  readonly #unfinished: Operation[] = [];
  readonly #operands = new Map<Value, Operand | undefined>();
  readonly #counterByShape = new Map<string, { counter: Counter; offset: number }>();
  readonly #conversions = new Map<Value, Operand>();
  /** The copy that breaks a cycle with no operation on it, such as a swap. */
  readonly #cycleBreakers = new Map<Value, Operation>();

  constructor(
    private readonly body: Body,
    private readonly evolution: Evolution,
    private readonly guard: Guard,
    private readonly accesses: ReadonlyMap<Value, Access>,
    private readonly forwards: ReadonlyMap<Value, Forward>,
  ) {
    for (const [carry, progression] of evolution.inductions) {
      const initial = evolution.hoisted(carry.args[0])!;
      const start = initial.part === Part.setup ? initial : evolution.outside.evaluate(progression.start);
      const counter = this.#counter(carry.name ?? "k", start, progression);
      // Whether a step of 0 keeps a start of -0 depends on how it is written, which a progression does not record.
      const mayBeNegativeZero = progression.start.constant === undefined || Object.is(start.literal, -0);
      if (mayBeNegativeZero && counter.step.op !== "constant") evolution.outside.require("||", start, counter.step);
      // A start that the lane before has computed comes from its polynomial, which has no -0.
      if (start !== initial && canBeNegativeZero(carry.args[0]))
        evolution.outside.require("!==", start, evolution.outside.constant(0));
      this.#operands.set(carry, { kind: "counter", counter, distance: 0, offset: 0 });
      this.#operands.set(carry.args[1], { kind: "counter", counter, distance: -1, offset: 0 });
    }
  }

  /** The operand that gives `value`. Whatever it needs becomes an operation. */
  operand(value: Value): Operand {
    const known = this.#operands.get(value);
    if (known) return known;
    if (this.#operands.has(value)) {
      if (!this.#cycleBreakers.has(value)) this.#cycleBreakers.set(value, this.#add("copy", value));
      const copy = this.#cycleBreakers.get(value)!;
      return { kind: "result", operation: copy, distance: 0 };
    }
    this.#operands.set(value, undefined);
    const operand = this.#resolve(value);
    this.#operands.set(value, operand);
    this.#cycleBreakers.get(value)?.operands.push(operand);
    return operand;
  }

  /** All operations, in the order of the program. */
  finish(): Operation[] {
    for (let operation; (operation = this.#unfinished.pop());) this.#fill(operation);
    const operations = this.#operations.sort((a, b) => a.origin.id - b.origin.id);
    operations.forEach((operation, index) => (operation.index = index));
    return operations;
  }

  #resolve(value: Value): Operand {
    const hoisted = this.evolution.hoisted(value);
    if (hoisted) return { kind: "invariant", value: this.#ready(hoisted, value) };
    if (value.op === "carry") return this.#carried(value);

    const forward = this.forwards.get(value);
    if (forward) {
      const { source, initial } = forward;
      const now = source.isStore ? this.#stored(source) : this.operand(source.value);
      return initial.reduceRight((operand, first) => this.#delayed(operand, first, value), now);
    }
    const counts = value.op in STEPS && this.#operands.get(value.args[0])?.kind === "counter";
    if (counts && value.op === "numeric") return this.operand(value.args[0]);

    const operation = this.#add(counts ? "+" : value.op, value);
    this.byValue.set(value, operation);
    this.#unfinished.push(operation);
    return { kind: "result", operation, distance: 0 };
  }

  #fill(operation: Operation): void {
    const { args, when, op } = operation.origin;
    const index = this.accesses.get(operation.origin)?.index;
    operation.operands.push(...args.map((arg, k) => (k === 1 && index ? this.#index(index) : this.operand(arg))));
    if (op !== operation.op) operation.operands.push(this.#invariant(this.evolution.outside.constant(STEPS[op])));
    operation.when = when && this.operand(when);
  }

  #carried(carry: Value): Operand {
    const initial = this.#ready(this.evolution.hoisted(carry.args[0])!, carry);
    return this.#delayed(this.operand(carry.args[1]), initial, carry);
  }

  /** `operand` one iteration ago, which is `initial` in the first. */
  #delayed(operand: Operand, initial: Value, reader: Value): Operand {
    if (operand.kind === "result") {
      const { operation, distance } = operand;
      operation.initial[distance] ??= initial;
      if (operation.initial[distance] === initial) return { ...operand, distance: distance + 1 };
    }
    const copy = this.#add("copy", this.#endOfLane(reader));
    copy.operands.push(operand);
    copy.initial.push(initial);
    return { kind: "result", operation: copy, distance: 1 };
  }

  /** The element as a store leaves it: converted to the type of its array, and lost if the index is out of bounds. */
  #stored(store: Access): Operand {
    const { value, base, index } = store;
    const type = this.body.types?.get(base!.name!);
    if (!type) {
      const operand = this.operand(value);
      if (index) this.byValue.get(value)!.rounds = true;
      return operand;
    }
    const { outside } = this.evolution;
    outside.guard.delete(outside.make("writable", [base!]));
    outside.require("holds", base!, outside.constant(type));
    outside.guard.add(this.guard.inside(store));
    const stored = value.args[2];
    if (type === "float64" && !MAY_BE_UNDEFINED.has(stored.op)) return this.operand(stored);
    if (!this.#conversions.has(value)) {
      const operation = this.#add("convert", value, type);
      this.#conversions.set(value, { kind: "result", operation, distance: 0 });
      operation.operands.push(this.operand(stored));
    }
    return this.#conversions.get(value)!;
  }

  #index(index: Progression): Operand {
    const { outside } = this.evolution;
    if (index.stride.constant === 0) return this.#invariant(outside.evaluate(index.start));
    if (!this.#counterByShape.has(shapeOf(index))) this.#counter("at", outside.evaluate(index.start), index);
    const { counter, offset } = this.#counterByShape.get(shapeOf(index))!;
    return { kind: "counter", counter, distance: 0, offset: index.start.constantTerm - offset };
  }

  #counter(name: string, start: Value, progression: Progression): Counter {
    const step = this.evolution.outside.evaluate(progression.stride, "step");
    let counter = this.counters.find((other) => other.start === start && other.step === step);
    if (!counter) this.counters.push((counter = { name, start, step }));
    const shape = shapeOf(progression);
    if (!this.#counterByShape.has(shape))
      this.#counterByShape.set(shape, { counter, offset: progression.start.constantTerm });
    return counter;
  }

  #invariant(value: Value): Operand {
    return { kind: "invariant", value };
  }

  #ready(hoisted: Value, reader: Value): Value {
    if (hoisted.part !== Part.after) return hoisted;
    const cause = "each outer iteration needs a result of the one before";
    throw new Refusal(cause, reader.span, "give each outer iteration its own variables");
  }

  /** A place for a copy: after all else in the reader's lane, so that it follows whatever it copies. */
  #endOfLane(reader: Value): Value {
    const last = this.body.values.findLast(({ lane, part }) => lane === reader.lane && part === Part.loop)!;
    return { ...reader, id: last.id + 1 - 1 / (this.#operations.length + 2), statement: last.statement };
  }

  #add(op: string, origin: Value, type?: ElementType): Operation {
    const operation = { index: -1, op, operands: [], when: undefined, initial: [], type, rounds: false, origin };
    this.#operations.push(operation);
    return operation;
  }
}

/** Ops that can pass on the `undefined` of a load out of bounds, which a store turns into NaN. */
const MAY_BE_UNDEFINED = new Set(["load", "select", "copy", "carry", "variable", "final"]);

/** Whether a whole number may be -0. A sum is only if both its terms are, and a difference only if its first is. */
function canBeNegativeZero({ op, args, literal }: Value): boolean {
  if (op === "constant") return Object.is(literal, -0);
  if (op === "+") return args.every(canBeNegativeZero);
  if (op === "-" || op === "final") return canBeNegativeZero(args[0]);
  return !STEPS[op];
}

function shapeOf({ start, stride }: Progression): string {
  return `${start.shape} by ${stride.shape}+${stride.constantTerm}`;
}
