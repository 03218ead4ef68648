/** The forms that a value has in a gang kernel, and the ways from one to another. Each way is exact, or checks that it is. */
import { Word } from "../../../src/gang.js";
import { numberOf, type Value } from "../../../src/ir/ir.js";
import type { OperatorOrOp, VectorType } from "../../../src/ir/ops.js";
import { DOUBLES, WORDS } from "../../targets/vector.js";
import { LaneArithmetic } from "../vector/lane-arithmetic.js";
import type { GangBuilder } from "./builder.js";
import { type Integers, type Linear, WORD } from "./integers.js";

/** The lowest 32 bits of whole numbers. None of those is larger than the uniform `magnitude`, either way. */
export interface Words {
  readonly form: "words";
  readonly vectors: readonly Value[];
  readonly magnitude: Value;
  /** Whether they may have more bits than those. */
  readonly mayWrap: boolean;
}

export type Lanes =
  /** A load can give a `bound` on its magnitude, which stays the same throughout. */
  | ({ readonly form: "linear"; readonly bound?: () => Value } & Linear)
  | Words
  /** Uniform doubles are one vector, over and over. */
  | { readonly form: "doubles"; readonly vectors: readonly Value[] }
  | { readonly form: "flag"; readonly flag: Value }
  /** They are as wide as words, or as doubles. */
  | { readonly form: "masks"; readonly vectors: readonly Value[] };

export class Conversions {
  readonly arithmetic: LaneArithmetic;

  constructor(
    private readonly builder: GangBuilder,
    private readonly integers: Integers,
    readonly lanes: number,
  ) {
    this.arithmetic = new LaneArithmetic(builder);
  }

  /** One value for each vector of a type. */
  each<T>(type: VectorType, make: (k: number) => T): T[] {
    return Array.from({ length: this.lanes / type.lanes }, (_, k) => make(k));
  }

  /** An operation on each vector. A scalar operand is the same for all. */
  map(operator: OperatorOrOp, type: VectorType, ...operands: (readonly Value[] | Value)[]): Value[] {
    return this.each(type, (k) =>
      this.builder.pure(
        operator,
        operands.map((each) => ("op" in each ? each : each[k])),
        type,
      ),
    );
  }

  /** A scalar as a word in each lane. */
  splat(scalar: Value | number): Value {
    const { builder } = this;
    return builder.pure({ op: "spread", step: 0 }, [typeof scalar === "number" ? builder.long(scalar) : scalar], WORDS);
  }

  /** Of what is uniform or linear. A double must be a 32-bit integer. */
  linear(lanes: Lanes): Linear {
    const { builder, integers } = this;
    if (lanes.form === "linear") return lanes;
    if (lanes.form === "flag") return integers.uniform(integers.select(lanes.flag, builder.long(1), integers.zero));
    if (lanes.form !== "doubles" || new Set(lanes.vectors).size > 1)
      throw new Error("a value that varies is taken for linear");
    const [double] = lanes.vectors;
    const whole = this.#firstWord(this.arithmetic.smallToWord(double));
    builder.checkHere(this.isAny(builder.pure("is", [double, builder.pure({ op: "spread", step: 0 }, [whole])])));
    return integers.uniform(whole);
  }

  /** ToInt32 of what is uniform, or a number with the same lowest bits. */
  scalarBits(lanes: Lanes): Value {
    return lanes.form === "doubles"
      ? this.#firstWord(this.arithmetic.toWord(lanes.vectors[0]))
      : this.linear(lanes).first;
  }

  /** Of whole numbers. A double must be a 32-bit integer. */
  words(lanes: Lanes): Words {
    const { builder, integers } = this;
    const words = (vectors: readonly Value[], magnitude: Value, mayWrap = false): Words => ({
      form: "words",
      vectors,
      magnitude,
      mayWrap,
    });
    if (lanes.form === "words") return lanes;
    if (lanes.form === "masks")
      return words(this.map("and", WORDS, this.masks(lanes, WORDS), this.splat(1)), builder.long(1));
    if (lanes.form === "doubles" && new Set(lanes.vectors).size > 1) {
      const whole = words(this.#packed(lanes.vectors.map((x) => this.arithmetic.smallToWord(x))), builder.long(WORD));
      this.checkNone(this.map("isnt", DOUBLES, lanes.vectors, this.doubles(whole)));
      return whole;
    }
    const { first, step } = this.linear(lanes);
    const [low, high] = first.range ?? [-Infinity, Infinity];
    const known = lanes.form === "linear" ? lanes.bound?.() : undefined;
    if (step === integers.zero)
      return words(
        this.each(WORDS, () => this.splat(first)),
        known ?? integers.abs(first),
        !known && (low < -WORD || high >= WORD),
      );
    const numbers = this.each(WORDS, (k) =>
      builder.pure({ op: "fetch", offset: 4 * Word.LaneNumbers + 16 * k }, [integers.zero], WORDS),
    );
    const vectors = this.map("add", WORDS, this.map("mul", WORDS, numbers, this.splat(step)), this.splat(first));
    return words(vectors, integers.add(integers.abs(first), integers.abs(integers.span(step))), true);
  }

  /** The same, once they are known to have no more bits. */
  exact(lanes: Lanes): Words {
    const words = this.words(lanes);
    if (words.mayWrap) this.builder.check(this.integers.compare("lt", words.magnitude, this.builder.long(WORD)));
    return { ...words, mayWrap: false };
  }

  /** ToInt32. */
  bits(lanes: Lanes): readonly Value[] {
    return lanes.form === "doubles"
      ? this.#packed(lanes.vectors.map((x) => this.arithmetic.toWord(x)))
      : this.words(lanes).vectors;
  }

  doubles(lanes: Lanes): readonly Value[] {
    const { builder, integers } = this;
    if (lanes.form === "doubles") return lanes.vectors;
    if (lanes.form === "flag" || (lanes.form === "linear" && lanes.step === integers.zero)) {
      const { first } = this.linear(lanes);
      const known = numberOf(first);
      return this.each(DOUBLES, () =>
        known === undefined ? builder.pure({ op: "spread", step: 0 }, [first]) : builder.number(known),
      );
    }
    return this.fromWords(this.exact(lanes).vectors, false);
  }

  fromWords(vectors: readonly Value[], isUnsigned: boolean): Value[] {
    return this.each(DOUBLES, (k) => {
      const words = vectors[k >> 1];
      return this.arithmetic.fromWord(k % 2 ? this.#shuffle("2323", words, words, WORDS) : words, isUnsigned);
    });
  }

  /** The truth of what is uniform. */
  flag(lanes: Lanes): Value {
    if (lanes.form === "flag") return lanes.flag;
    if (lanes.form === "linear") return this.integers.compare("isnt", lanes.first, this.integers.zero);
    return this.isAny(this.arithmetic.truth(lanes.vectors[0]));
  }

  /** The truth of anything, as wide as a type; or as wide as it comes. */
  masks(lanes: Lanes, type?: VectorType): readonly Value[] {
    const masks = this.#truth(lanes);
    if (!type || masks.length * type.lanes === this.lanes) return masks;
    if (type === WORDS) return this.#packed(masks);
    return this.each(DOUBLES, (k) => this.#shuffle(k % 2 ? "2233" : "0011", masks[k >> 1], masks[k >> 1], DOUBLES));
  }

  /** A bit for each lane in use whose mask is set. The masks are as wide as words. */
  laneBits(masks: readonly Value[]): Value {
    const { builder } = this;
    const bits = masks.map((mask, k) =>
      builder.pure("shl", [builder.pure("signs", [mask], "long"), builder.long(4 * k)], "long"),
    );
    return builder.pure(
      "and",
      [bits.reduce((a, b) => builder.pure("or", [a, b], "long")), builder.setting(Word.Active)],
      "long",
    );
  }

  isAny(mask: Value): Value {
    return this.integers.compare("isnt", this.builder.pure("signs", [mask], "long"), this.integers.zero);
  }

  checkNone(masks: readonly Value[]): void {
    const { builder } = this;
    const any = masks.reduce((a, b) => builder.pure("either", [a, b], a.type));
    builder.checkHere(builder.pure("not", [this.isAny(any)], "boolean"));
  }

  #truth(lanes: Lanes): readonly Value[] {
    const { builder, integers } = this;
    if (lanes.form === "masks") return lanes.vectors;
    if (lanes.form === "doubles") return lanes.vectors.map((x) => this.arithmetic.truth(x));
    if (lanes.form !== "flag") return this.map("isnt", WORDS, this.exact(lanes).vectors, this.splat(0));
    return this.each(WORDS, () => this.splat(integers.select(lanes.flag, builder.long(-1), integers.zero)));
  }

  #firstWord(vector: Value): Value {
    const word = this.builder.pure({ op: "lane", lane: 0 }, [vector], "long");
    word.range ??= [-WORD, WORD - 1];
    return word;
  }

  /** The lower word of each lane of some doubles. */
  #packed(doubles: readonly Value[]): Value[] {
    return this.each(WORDS, (k) => this.#shuffle("0246", doubles[2 * k], doubles[2 * k + 1], WORDS));
  }

  #shuffle(words: string, a: Value, b: Value, type: VectorType): Value {
    return this.builder.pure({ op: "shuffle", words }, [a, b], type);
  }
}
