/**
 * The whole numbers that a gang kernel keeps in scalars: those that are uniform, and those that are linear in the lane. Each has a range. Where
 * that would pass what a double holds exactly, the kernel checks the value. So all are JavaScript's values, but for the sign of a 0.
 */
import { Status, Word } from "../../../src/gang.js";
import { literalOf, numberOf, type Range, type Value } from "../../../src/ir/ir.js";
import { ARITHMETIC } from "../../../src/ir/ops.js";
import { type GangBuilder, hull } from "./builder.js";

/** `first + lane × step`. The step of a uniform number is the constant 0. */
export interface Linear {
  readonly first: Value;
  readonly step: Value;
}

export type Ordering = "lt" | "le" | "gt" | "ge" | "is" | "isnt";

export const WORD = 2 ** 31;
/** No scalar is larger than `EXACT`. One that has to be checked is held to `LARGE`, so that a few more sums need no check. */
const EXACT = 2 ** 52;
export const LARGE = 2 ** 48;

const rangeOf = ({ range }: Value): Range => range ?? [-EXACT, EXACT];
const sizeOf = (value: Value): number => Math.max(...rangeOf(value).map(Math.abs));

/** As a value that has no constant term, if any, and that term. */
export function split(value: Value): [base: Value | undefined, offset: number] {
  const whole = numberOf(value);
  if (whole !== undefined) return [undefined, whole];
  const offset = value.op === "add" ? numberOf(value.args[1]) : undefined;
  return offset === undefined ? [value, 0] : [value.args[0], offset];
}

export class Integers {
  readonly zero: Value;

  constructor(private readonly builder: GangBuilder) {
    this.zero = builder.long(0);
  }

  uniform(first: Value): Linear {
    return { first, step: this.zero };
  }

  /** The value itself, once it is known to be no larger than `most` either way. That is a power of two. */
  within(value: Value, most: number): Value {
    if (sizeOf(value) <= most) return value;
    const { builder } = this;
    const long = (op: "add" | "sar", a: Value, b: number): Value => builder.pure(op, [a, builder.long(b)], "long");
    builder.check(
      most === WORD
        ? builder.pure("is", [value, builder.pure({ op: "convert", element: "int32" }, [value], "long")], "boolean")
        : builder.pure("below", [long("add", long("sar", value, Math.log2(most)), 1), builder.long(2)], "boolean"),
    );
    const [low, high] = rangeOf(value);
    if (value.op !== "constant") value.range = [Math.max(low, -most), Math.min(high, most - 1)];
    return value;
  }

  /** Constants are gathered on the right, so that indices which differ by constants share the rest. */
  add(a: Value, b: Value): Value {
    return this.#sum("add", a, b);
  }

  sub(a: Value, b: Value): Value {
    return this.#sum("sub", a, b);
  }

  mul(a: Value, b: Value): Value {
    if (a.op === "constant") [a, b] = [b, a];
    const [[base, offset], factor] = [split(a), numberOf(b)];
    if (factor === 0 || factor === 1) return factor ? a : b;
    if (factor !== undefined && (offset || !base) && Math.abs(offset * factor) <= LARGE)
      return this.add(base ? this.mul(base, b) : this.zero, this.builder.long(offset * factor));
    for (const operand of sizeOf(a) > sizeOf(b) ? [a, b] : [b, a])
      if (sizeOf(a) * sizeOf(b) > WORD * WORD) this.within(operand, WORD);
    const corners = rangeOf(a).flatMap((x) => rangeOf(b).map((y) => x * y));
    return this.#make("mul", [a, b], [Math.min(...corners), Math.max(...corners)]);
  }

  /** The product of a word and a number that may be larger than one. */
  mulLarge(word: Value, large: Value): Value {
    if (sizeOf(large) <= WORD) return this.mul(word, large);
    const coarse = this.#make("sar", [large, this.builder.long(Math.log2(EXACT / WORD))], [-WORD, WORD]);
    this.within(this.mul(word, coarse), WORD);
    return this.#make("mul", [word, large], [-2 * EXACT, 2 * EXACT]);
  }

  compare(op: Ordering, a: Value, b: Value): Value {
    const [[left, x], [right, y]] = [split(a), split(b)];
    if (left === right) return this.builder.routine.constant(Boolean(ARITHMETIC[op].meaning(x, y)));
    return this.builder.pure(op, [a, b], "boolean");
  }

  select(flag: Value, a: Value, b: Value): Value {
    if (a === b || flag.op === "constant") return literalOf(flag) ? a : b;
    const chosen = this.builder.pure("select", [flag, a, b], a.type);
    chosen.range ??= hull(a, b);
    return chosen;
  }

  max(a: Value, b: Value): Value {
    return this.select(this.compare("gt", a, b), a, b);
  }

  abs(a: Value): Value {
    return rangeOf(a)[0] >= 0 ? a : this.max(a, this.sub(this.zero, a));
  }

  /** ToInt32. */
  wrap(a: Value): Value {
    const [low, high] = rangeOf(a);
    if (a.op === "constant") return this.builder.long(low | 0);
    return low >= -WORD && high < WORD ? a : this.#make({ op: "convert", element: "int32" }, [a], [-WORD, WORD - 1]);
  }

  bitwise(op: Value["op"], [a, b]: readonly Value[]): Value {
    const { builder } = this;
    const ON_WORDS: Range = [-WORD, WORD - 1];
    const raw = (inner: "mul" | "shl", x: Value, y: Value): Value =>
      this.#make({ op: "convert", element: "int32" }, [builder.pure(inner, [x, y], "long")], ON_WORDS);
    const count = (): Value =>
      b.op === "constant" ? builder.long(Number(numberOf(b)) & 31) : this.#make("and", [b, builder.long(31)], [0, 31]);
    if (op === "invert") return this.sub(builder.long(-1), this.wrap(a));
    if (op === "imul") return raw("mul", this.wrap(a), this.wrap(b));
    if (op === "shl") return raw("shl", a, count());
    if (op === "sar") return this.#make("sar", [this.wrap(a), count()], ON_WORDS);
    if (op === "shr")
      return this.#make(
        "sar",
        [this.#make("and", [a, builder.long(2 * WORD - 1)], [0, 2 * WORD]), count()],
        [0, 2 * WORD],
      );
    if (op === "or" && b === this.zero) return this.wrap(a);
    return this.#make(op as "and" | "or" | "xor", [this.wrap(a), this.wrap(b)], ON_WORDS);
  }

  /** In the last lane that is in use. */
  last({ first, step }: Linear): Value {
    return this.add(first, this.span(step));
  }

  /** From the first lane to the last. */
  span(step: Value): Value {
    const lanes = this.builder.setting(Word.Lanes);
    lanes.range = [1, 16];
    return this.mul(this.within(step, WORD), this.sub(lanes, this.builder.long(1)));
  }

  plus(a: Linear, b: Linear, op: "add" | "sub" = "add"): Linear {
    return { first: this[op](a.first, b.first), step: this.within(this[op](a.step, b.step), WORD) };
  }

  times(a: Linear, b: Linear): Linear {
    if (b.step !== this.zero) [a, b] = [b, a];
    return { first: this.mul(a.first, b.first), step: this.within(this.mul(a.step, b.first), WORD) };
  }

  choose(flag: Value, a: Linear, b: Linear): Linear {
    return { first: this.select(flag, a.first, b.first), step: this.select(flag, a.step, b.step) };
  }

  /** The number itself, once it is known to be a word in all lanes. */
  inWord(a: Linear): Linear {
    this.within(this.span(a.step), WORD / 2);
    this.within(a.first, WORD / 2);
    return a;
  }

  /** The result in the first lane, once all lanes are known to have it. Both sides are linear, so the first and the last lane tell. */
  agreed(op: Ordering, a: Linear, b: Linear): Value {
    const { builder } = this;
    if (a.step !== b.step) {
      const gap = this.plus(a, b, "sub");
      for (const side of op === "is" || op === "isnt" ? (["lt", "gt"] as const) : [op]) {
        const ends = [gap.first, this.last(gap)].map((end) => this.compare(side, end, this.zero));
        builder.check(builder.pure("is", ends, "boolean"), 0, [Status.Diverged, gap.first, gap.step]);
      }
    }
    return this.compare(op, a.first, b.first);
  }

  /** `%`, where all lanes have the same quotient. */
  remainder(a: Linear, { first: divisor }: Linear): Linear {
    const { builder } = this;
    const floor = builder.armDepth;
    builder.checkHere(this.compare("isnt", divisor, this.zero));
    const first = builder.pure("rem", [a.first, divisor], "long", floor);
    first.range ??= [-sizeOf(divisor), sizeOf(divisor)];
    const rest = { first, step: a.step };
    if (a.step === this.zero) return rest;
    builder.checkHere(this.agreed("ge", a, this.uniform(this.zero)));
    builder.checkHere(this.agreed("ge", rest, this.uniform(this.zero)));
    builder.checkHere(this.agreed("lt", rest, this.uniform(divisor)));
    return rest;
  }

  #sum(op: "add" | "sub", a: Value, b: Value): Value {
    const { builder } = this;
    const [[left, x], [right, y]] = [split(a), split(b)];
    const combine = (p: Value, q: Value, inner = op): Value => {
      const [[low, high], [least, most]] = [rangeOf(p), rangeOf(q)];
      return this.#make(inner, [p, q], inner === "add" ? [low + least, high + most] : [low - most, high - least]);
    };
    const offset = op === "add" ? x + y : x - y;
    if (Math.abs(offset) > LARGE) return combine(a, b);
    const isCancelled = op === "sub" && left === right;
    const base = isCancelled
      ? undefined
      : !right
        ? left
        : op === "add" && !left
          ? right
          : combine(left ?? this.zero, right);
    return !base ? builder.long(offset) : offset === 0 ? base : combine(base, builder.long(offset), "add");
  }

  #make(operator: Parameters<GangBuilder["pure"]>[0], args: Value[], range: Range): Value {
    const value = this.builder.pure(operator, args, "long");
    value.range ??= range;
    return sizeOf(value) > EXACT ? this.within(value, LARGE) : value;
  }
}
