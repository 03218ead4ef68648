/** JavaScript's operators and `Math`, in the form that the kind of their result asks for. */
import { numberOf, type Value } from "../../../src/ir/ir.js";
import type { ArithmeticOp, Op } from "../../../src/ir/ops.js";
import { type Kinds, maskOf, Variation } from "../../analysis/gang/kinds.js";
import { COMPARISONS, integerFactorOf, isBitwise, KEEPS_WHOLE } from "../../analysis/gang/speculation.js";
import { DOUBLES, isSquare, WORDS } from "../../targets/vector.js";
import type { GangBuilder } from "./builder.js";
import { type Integers, type Linear, type Ordering, WORD } from "./integers.js";
import type { Conversions, Lanes, Words } from "./lanes.js";

const STRICT: Partial<Record<Op, Ordering>> = { eq: "is", ne: "isnt" };

export class Operations {
  constructor(
    private readonly kinds: Kinds,
    private readonly builder: GangBuilder,
    private readonly integers: Integers,
    private readonly convert: Conversions,
  ) {}

  /** `operands` are those of an arithmetic value, other than `not`. */
  apply(value: Value, operands: readonly Lanes[]): Lanes {
    const { domain, variation } = this.kinds.of(value);
    if (COMPARISONS.has(value.op)) return this.#compare(value, operands);
    if (domain === "real") return { form: "doubles", vectors: this.#real(value, operands) };
    if (variation !== Variation.Varying) return { form: "linear", ...this.#linear(value, operands) };
    return isBitwise(value) ? this.#bitwise(value, operands) : this.#words(value, operands);
  }

  #compare(value: Value, operands: readonly Lanes[]): Lanes {
    const { convert, kinds } = this;
    const op = STRICT[value.op] ?? (value.op as Ordering);
    const isUniform = kinds.of(value).variation === Variation.Uniform;
    if (
      !kinds.comparesWhole(value) ||
      (!isUniform && value.args.some((arg) => arg.op === "constant" && kinds.of(arg).mayWrap))
    ) {
      const vectors = convert.map(op, DOUBLES, ...operands.map((each) => convert.doubles(each)));
      return isUniform ? { form: "flag", flag: convert.isAny(vectors[0]) } : { form: "masks", vectors };
    }
    if (!isUniform)
      return { form: "masks", vectors: convert.map(op, WORDS, ...operands.map((each) => convert.exact(each).vectors)) };
    const [a, b] = operands.map((each) => convert.linear(each));
    return { form: "flag", flag: this.integers.agreed(op, a, b) };
  }

  #real(value: Value, operands: readonly Lanes[]): Value[] {
    const { convert } = this;
    if (value.op === "shr" && !this.kinds.of(value.args[1]).variation)
      return convert.fromWords(this.#bitwise(value, operands).vectors, true);
    const doubles = operands.map((each) => convert.doubles(each));
    if (isSquare(value)) return convert.map("mul", DOUBLES, doubles[0], doubles[0]);
    return convert.each(DOUBLES, (k) =>
      convert.arithmetic.apply(
        value.op as ArithmeticOp,
        doubles.map((each) => each[k]),
      ),
    );
  }

  #linear(value: Value, lanes: readonly Lanes[]): Linear {
    const { builder, integers, convert } = this;
    const { op } = value;
    const constant = (number: number): Linear => integers.uniform(builder.long(number));
    if (isBitwise(value)) {
      if (!this.kinds.of(value).variation)
        return integers.uniform(
          integers.bitwise(
            op,
            lanes.map((each) => convert.scalarBits(each)),
          ),
        );
      return integers.inWord(integers.times(convert.linear(lanes[0]), constant(Number(integerFactorOf(value)))));
    }
    const operands = lanes.map((each) => convert.linear(each));
    const [a, b] = operands;
    switch (op) {
      case "add":
      case "sub":
        return integers.plus(a, b, op);
      case "increment":
      case "decrement":
        return integers.plus(a, constant(op === "increment" ? 1 : -1));
      case "negate":
        return integers.plus(constant(0), a, "sub");
      case "mul":
        return integers.times(a, b);
      case "rem":
        return integers.remainder(a, b);
      case "abs":
        return integers.uniform(integers.abs(a.first));
      case "min":
      case "max":
        return operands.reduce((x, y) => integers.choose(integers.agreed(op === "min" ? "lt" : "gt", x, y), x, y));
      default:
        return { first: a.first, step: a.step };
    }
  }

  /** Sums and products may wrap around. Their magnitude is computed beside them, so it is known to stay within the exact integers. */
  #words({ op }: Value, lanes: readonly Lanes[]): Words {
    const { builder, integers, convert } = this;
    const needsAllBits = op === "min" || op === "max" || op === "abs";
    const operands = lanes.map((each) => (needsAllBits ? convert.exact(each) : convert.words(each)));
    const combine = (inner: "add" | "sub" | "mul" | "min" | "max", a: Words, b: Words): Words => ({
      form: "words",
      vectors: convert.map(inner, WORDS, a.vectors, b.vectors),
      magnitude: integers[inner === "mul" ? "mul" : needsAllBits ? "max" : "add"](a.magnitude, b.magnitude),
      mayWrap: !needsAllBits,
    });
    const [a] = operands;
    if (KEEPS_WHOLE.has(op)) return a;
    if (op === "negate" || op === "abs") return { ...a, vectors: convert.map(op, WORDS, a.vectors), mayWrap: true };
    if (op === "increment" || op === "decrement")
      return combine(
        op === "increment" ? "add" : "sub",
        a,
        convert.words({ form: "linear", ...integers.uniform(builder.long(1)) }),
      );
    return operands.reduce((x, y) => combine(op as "add" | "sub" | "mul" | "min" | "max", x, y));
  }

  #bitwise({ op, args }: Value, [a, b]: readonly Lanes[]): Words {
    const { builder, convert } = this;
    const bits = convert.bits(a);
    const words = (vectors: readonly Value[], magnitude = builder.long(WORD), mayWrap = false): Words => ({
      form: "words",
      vectors,
      magnitude,
      mayWrap,
    });
    // What wraps around has a magnitude of 2³¹ or more, which bounds its word too.
    const own =
      a.form !== "doubles" && !this.kinds.of(args[0]).isWide
        ? this.#atMost(convert.words(a).magnitude, WORD)
        : builder.long(WORD);
    if (op === "invert") return words(convert.map(op, WORDS, bits));
    if (op === "or" && numberOf(args[1]) === 0) return words(bits, own);
    if (op === "shl" || op === "sar" || op === "shr") {
      const count = convert.scalarBits(b);
      const known = Number(numberOf(count)) & 31;
      const vectors = convert.map(op, WORDS, bits, count);
      if (op === "shr") return words(vectors, builder.long((2 * WORD) / 2 ** known), known === 0);
      return op === "shl" ? words(vectors) : words(vectors, this.#shifted(own, known));
    }
    const masks = op === "and" ? args.flatMap((arg) => maskOf(arg) ?? []) : [];
    return words(
      convert.map(op === "imul" ? "mul" : (op as "and" | "or" | "xor"), WORDS, bits, convert.bits(b)),
      builder.long(Math.min(WORD, ...masks)),
    );
  }

  #atMost(magnitude: Value, most: number): Value {
    const { builder, integers } = this;
    const bound = integers.select(integers.compare("lt", magnitude, builder.long(most)), magnitude, builder.long(most));
    if (bound.op === "select") bound.range = [0, most];
    return bound;
  }

  /** A negative number is rounded away from 0. */
  #shifted(magnitude: Value, count: number): Value {
    const { builder, integers } = this;
    const known = numberOf(magnitude);
    if (count === 0 || known !== undefined)
      return count === 0 ? magnitude : builder.long(Math.ceil(Number(known) / 2 ** count));
    const shifted = builder.pure("sar", [magnitude, builder.long(count)], "long");
    shifted.range ??= [0, WORD / 2 ** count];
    return integers.add(shifted, builder.long(1));
  }
}
