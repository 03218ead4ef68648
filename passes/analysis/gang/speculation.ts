/**
 * What a gang kernel takes for granted, and checks as it goes: that what leads to an index is a whole number, and that all lanes agree on
 * a test for a border. A wrong guess costs time, and never a result.
 */
import { isAccess, isLength, numberOf, type Value } from "../../../src/ir/ir.js";
import { ARITHMETIC, isArithmetic, type Op } from "../../../src/ir/ops.js";
import { closure, mergedBy, type Slice } from "./slice.js";

/** These give their operand, if that is whole. */
export const KEEPS_WHOLE = new Set<Op>(["copy", "plus", "numeric", "floor", "ceil", "round", "trunc"]);
/** These give a whole number, if their operands are whole. */
export const INTEGRAL = new Set<Op>([
  "add",
  "sub",
  "mul",
  "rem",
  "negate",
  "increment",
  "decrement",
  "min",
  "max",
  "abs",
  "copy",
  "plus",
  "numeric",
]);
export const COMPARISONS = new Set<Op>(["lt", "le", "gt", "ge", "eq", "ne", "is", "isnt"]);

const BEYOND_WORDS = /^(Infinity|NaN|EPSILON|PI|\w+_INFINITY|M(AX|IN)_(VALUE|SAFE_INTEGER))$/;

export function isBitwise({ op, args }: Value): boolean {
  return op === "shr" || (op === "imul" && args.length === 2) || (isArithmetic(op) && ARITHMETIC[op].result === "bits");
}

/** `x | 0` is x, and `x << 2` is 4x, unless they wrap. */
export function integerFactorOf({ op, args }: Value): number | undefined {
  const count = args.length === 2 ? numberOf(args[1]) : undefined;
  if ((op === "or" || op === "sar") && count === 0) return 1;
  return op === "shl" && count !== undefined && Number.isInteger(count) && count >= 0 && count <= 12
    ? 2 ** count
    : undefined;
}

export function isFraction(value: Value): boolean {
  const number = numberOf(value);
  return number !== undefined && !(Number.isInteger(number) && Math.abs(number) <= 2 ** 32);
}

/** The step of a counter such as `i++` or `i -= 2`. */
export function constantStepOf(phi: Value): number | undefined {
  const { op, args } = phi.args[1];
  if (args[0] !== phi) return undefined;
  if (op === "increment" || op === "decrement") return op === "increment" ? 1 : -1;
  const size = op === "add" || op === "sub" ? numberOf(args[1]) : undefined;
  return size !== undefined && op === "sub" ? -size : size;
}

export class Speculation {
  /** What leads to an index, or bounds a counter. */
  readonly indices = new Set<Value>();
  /** The comparisons that all lanes should agree on, if their operands are linear. */
  readonly agreed: ReadonlySet<Value>;
  /** What depends on an element. */
  readonly data: ReadonlySet<Value>;
  /** The leaders of the inputs that lead to an index. */
  readonly #wholeInputs: ReadonlySet<Value>;

  constructor(private readonly slice: Slice) {
    const { values, loops, carried, invariants, isInput } = slice;
    const comparisons = values.filter(({ op }) => COMPARISONS.has(op));
    const logic = (value: Value): readonly Value[] =>
      !isInput(value) && (value.op === "not" || value.op === "gamma") ? value.args : [];
    const tests = closure(
      loops.map(({ control }) => control),
      logic,
    );
    this.agreed = new Set(comparisons.filter((value) => tests.has(value) || value.args.some(isInput)));
    this.data = slice.dependentsOf(values.filter(({ op, args }) => op === "load" && args[1].op !== "field"));

    const inLanes = slice.dependentsOf(carried);
    const keys = values.filter(isAccess).flatMap(({ args }) => (args[1].op === "field" ? [] : [args[1]]));
    this.#spread([...keys, ...carried], inLanes);
    const isCounter = (value: Value): boolean =>
      value.op === "phi" && (this.indices.has(value) || Number.isInteger(constantStepOf(value)));
    const counted = slice.dependentsOf(values.filter(isCounter));
    const bounds = [...tests].filter((test) => counted.has(test));
    this.#spread([...bounds, ...bounds.flatMap(({ op, args }) => (COMPARISONS.has(op) ? args : []))], inLanes);
    const isPosition = (value: Value): boolean =>
      !isInput(value) &&
      !this.data.has(value) &&
      (this.indices.has(value) || ((value.op === "add" || value.op === "sub") && isPosition(value.args[0])));
    const borders = comparisons.filter(({ args }) => args.some(isPosition) && !args.some(isFraction));
    this.#spread(
      [
        ...borders,
        ...borders.flatMap(({ args }) =>
          args.filter((arg) => isInput(arg) || isPosition(arg) || arg.args[1]?.op === "field"),
        ),
      ],
      inLanes,
    );

    const parts = (value: Value): readonly Value[] =>
      INTEGRAL.has(value.op) && !value.args.some(isFraction) ? value.args : [];
    this.#wholeInputs = new Set(Array.from(closure([...this.indices].filter(isInput), parts), invariants.leaderOf));
  }

  /** Whether an input is whole, by its form or by its use elsewhere. */
  isWholeInput(input: Value): boolean {
    return this.#isMadeOf(
      input,
      (leaf) => isLength(leaf) || this.#wholeInputs.has(this.slice.invariants.leaderOf(leaf)),
    );
  }

  /** Whether nothing in an input says that it is a fraction. */
  mayBeWhole(input: Value): boolean {
    return this.#isMadeOf(
      input,
      ({ op, name, args }) =>
        (op === "read" || op === "load" || op === "phi") && !BEYOND_WORDS.test(`${args.at(1)?.name ?? name}`),
    );
  }

  #isMadeOf(input: Value, isWhole: (leaf: Value) => boolean): boolean {
    const isSettled = (value: Value): boolean =>
      value.op === "constant" ||
      isWhole(value) ||
      isBitwise(value) ||
      (KEEPS_WHOLE.has(value.op) && !INTEGRAL.has(value.op));
    const parts = closure([input], (value) => (!isSettled(value) && INTEGRAL.has(value.op) ? value.args : []));
    return [...parts].every((part) => (isSettled(part) ? !isFraction(part) : INTEGRAL.has(part.op)));
  }

  /**
   * A truncation may be there to drop a fraction. It is taken to drop none where the lanes would otherwise have to gather, unless its
   * result is then scaled, as the number of a row is.
   */
  #spread(seeds: readonly Value[], inLanes: ReadonlySet<Value>): void {
    const { slice } = this;
    const isScaled = (value: Value): boolean =>
      value.args[0].op === "mul" &&
      slice.usersOf(value).some((user) => user.op === "mul" && !user.args.some((arg) => arg.op === "constant"));
    const operandsOf = (value: Value): readonly Value[] => {
      const { op, args } = value;
      if (slice.isInput(value)) return [];
      const factor = integerFactorOf(value);
      if (factor) return inLanes.has(value) && !isScaled(value) ? [args[0]] : [];
      return INTEGRAL.has(op) ? (args.some(isFraction) ? [] : args) : mergedBy(value);
    };
    for (const value of closure(seeds, operandsOf)) this.indices.add(value);
  }
}
