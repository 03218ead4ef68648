/**
 * The kind of each value of a gang kernel: how it varies from lane to lane, and whether integers can hold it. The analysis is optimistic, and
 * goes round until nothing changes. Where integers would not give JavaScript's result, a value is *demoted* to a double, and it starts again.
 */
import { Role } from "../../../src/gang.js";
import { literalOf, numberOf, type Value } from "../../../src/ir/ir.js";
import { ARITHMETIC, isArithmetic } from "../../../src/ir/ops.js";
import type { ObjectGraph, ObjectNode } from "./object-graph.js";
import { closure, mergedBy, type Slice } from "./slice.js";
import {
  COMPARISONS,
  INTEGRAL,
  integerFactorOf,
  isBitwise,
  isFraction,
  KEEPS_WHOLE,
  type Speculation,
} from "./speculation.js";

export const enum Variation {
  Uniform,
  /** A whole number that grows by the same step from each lane to the next. */
  Linear,
  Varying,
}

export interface Kind {
  /** Of a `mixed` value, such as `x && a < b`, only the truth is known. A reference is `whole`. */
  readonly domain: "whole" | "real" | "truth" | "mixed";
  readonly variation: Variation;
  /** Of a whole number: it may stand for -0; it may take all 32 bits, so that a sum of such overflows; it may lie outside them. */
  readonly mayBeNegativeZero?: boolean;
  readonly isWide?: boolean;
  readonly mayWrap?: boolean;
}

const REAL: Kind = { domain: "real", variation: Variation.Uniform };
const WHOLE: Kind = { domain: "whole", variation: Variation.Uniform };

export class Kinds {
  /** The pools whose cells are words. */
  readonly words = new Set<ObjectNode>();
  /** The inputs that are taken for whole numbers, and must then not be -0. */
  readonly signless = new Set<Value>();
  readonly #demoted = new Set<Value>();
  #kinds = new Map<Value, Kind>();

  /** With `onIntegers`, the data is taken to be integers. Otherwise only what leads to an index is. */
  constructor(
    private readonly slice: Slice,
    private readonly objects: ObjectGraph,
    private readonly speculation: Speculation,
    readonly onIntegers: boolean,
  ) {
    for (const node of objects.nodes) {
      const isIndex = (load: Value): boolean => speculation.indices.has(load) || slice.usersOf(load).every(isBitwise);
      const isOnlyWritten = node.accesses.every(({ op }) => op === "store");
      if (node.accesses.length > 0 && (onIntegers || (node.isWritten ? isOnlyWritten : node.accesses.every(isIndex))))
        this.words.add(node);
    }
    do this.#solve();
    while (this.#demote());
  }

  of(value: Value): Kind {
    const { slice } = this;
    if (value.op === "constant") return kindOfConstant(value);
    if (!slice.isInput(value)) return this.#kinds.get(value) ?? WHOLE;
    const isTest = isArithmetic(value.op) && ARITHMETIC[value.op].result === "boolean";
    return slice.references.has(value) ? WHOLE : isTest ? { domain: "truth", variation: Variation.Uniform } : REAL;
  }

  /** Of the place that an access goes to. */
  variationOfIndex({ args: [object, key] }: Value): Variation {
    return Math.max(this.of(object).variation, key.op === "field" ? 0 : this.of(key).variation);
  }

  /** Of the truth of a value. */
  variationOfTest(value: Value): Variation {
    return this.of(value).variation && Variation.Varying;
  }

  /** Whether the operands of a comparison are taken as whole numbers. */
  comparesWhole(comparison: Value): boolean {
    return comparison.args.every((arg) => this.#asOperand(arg, comparison).domain === "whole");
  }

  /** Whether a field of each lane's own object is taken to be the same in all. */
  isAgreedField(load: Value): boolean {
    return (
      this.objects.poolOf(load)?.role === Role.Number &&
      this.speculation.indices.has(load) &&
      this.variationOfIndex(load) > Variation.Uniform
    );
  }

  #solve(): void {
    this.#kinds = new Map();
    for (let hasChanged = true; hasChanged;) {
      hasChanged = false;
      for (const value of this.slice.values) {
        const known = this.#kinds.get(value);
        const kind = settled(
          join(known ? [known, this.#classify(value)] : [this.#classify(value)]),
          this.#demoted.has(value),
        );
        hasChanged ||= !known || rankOf(known) !== rankOf(kind);
        this.#kinds.set(value, kind);
      }
    }
  }

  /** A truth counts as 0 or 1. A uniform double counts as whole where that is speculated, and the kernel then checks it. */
  #asOperand(operand: Value, user: Value): Kind {
    const { slice, speculation } = this;
    const kind = this.of(operand);
    if (kind.domain === "truth" && mergedBy(user).length === 0) return { ...WHOLE, variation: kind.variation };
    if (
      kind.domain !== "real" ||
      kind.variation !== Variation.Uniform ||
      isFraction(operand) ||
      this.#demoted.has(user)
    )
      return kind;
    const isInput = slice.isInput(operand) && operand.op !== "constant";
    const isLikely =
      isInput &&
      (speculation.isWholeInput(operand) ||
        (this.onIntegers && speculation.data.has(user) && speculation.mayBeWhole(operand)));
    if (!isLikely && !speculation.indices.has(user)) return kind;
    return { ...WHOLE, mayBeNegativeZero: !this.signless.has(operand), mayWrap: false };
  }

  #classify(value: Value): Kind {
    const { slice, speculation } = this;
    const { op, args } = value;
    if (op === "store" || op === "assume") return WHOLE;
    if (this.objects.methodTests.has(value)) return { domain: "truth", variation: Variation.Uniform };
    if (op === "load") return this.#loaded(value);
    if (slice.carried.includes(value)) return { ...WHOLE, variation: Variation.Linear, mayWrap: true };
    if (op === "final") return this.of(args[0]);
    if (op === "not") return { domain: "truth", variation: this.variationOfTest(args[0]) };
    if (op === "phi" || op === "gamma") {
      const merged = mergedBy(value).filter((each) => slice.isInput(each) || this.#kinds.has(each));
      const kind = join(merged.map((each) => this.#asOperand(each, value)));
      return op === "gamma" && this.variationOfTest(args[0]) ? { ...kind, variation: Variation.Varying } : kind;
    }

    const operands = args.map((arg) => this.#asOperand(arg, value));
    const { variation, isWide, mayWrap } = join(operands);
    const isWhole = operands.every(({ domain }) => domain === "whole");
    const scattered = variation && Variation.Varying;
    if (COMPARISONS.has(op)) {
      const agrees = isWhole && variation === Variation.Linear && speculation.agreed.has(value);
      return { domain: "truth", variation: agrees ? Variation.Uniform : scattered };
    }
    if (isBitwise(value)) return this.#bitwise(value, variation);
    const real: Kind = { ...REAL, variation: scattered };
    if (!isWhole || !(INTEGRAL.has(op) || KEEPS_WHOLE.has(op))) return real;

    const [a, b = a] = operands;
    const whole = (mayBeNegativeZero: boolean | undefined, own = variation): Kind => ({
      ...WHOLE,
      variation: own,
      mayBeNegativeZero,
      isWide,
      mayWrap: true,
    });
    switch (op) {
      case "add":
        return whole(a.mayBeNegativeZero && b.mayBeNegativeZero);
      case "sub":
        return whole(a.mayBeNegativeZero && !numberOf(args[1]));
      case "increment":
      case "decrement":
        return whole(false);
      case "negate":
        return whole(true);
      case "abs":
        return whole(false, scattered);
      case "mul": {
        if (a.isWide && b.isWide) return real;
        const isPositive = args.map((arg) => Number(numberOf(arg)) > 0);
        const sign = isPositive[0] ? b.mayBeNegativeZero : isPositive[1] ? a.mayBeNegativeZero : args[0] !== args[1];
        return whole(sign, a.variation && b.variation ? Variation.Varying : variation);
      }
      case "rem": {
        // An index that wraps at a border wraps in all lanes or in none. One that wraps at a constant does so too often.
        const wrapsSeldom =
          variation === Variation.Linear && !b.variation && speculation.indices.has(value) && args[1].op !== "constant";
        return variation === Variation.Uniform || wrapsSeldom ? whole(true) : real;
      }
      default: {
        const isClamp = variation !== Variation.Linear || KEEPS_WHOLE.has(op) || speculation.indices.has(value);
        return {
          ...whole(
            operands.some((each) => each.mayBeNegativeZero),
            isClamp ? variation : scattered,
          ),
          mayWrap,
        };
      }
    }
  }

  #bitwise(value: Value, variation: Variation): Kind {
    const { op, args } = value;
    const [a, b] = args.map((arg) => this.of(arg));
    const isShift = op === "shl" || op === "sar" || op === "shr";
    // Vectors shift all their lanes by one count.
    if (isShift && b.variation) return { ...REAL, variation: Variation.Varying };
    const count = Number(numberOf(args[args.length - 1])) & 31;
    const mayWrap = op === "shr" && count === 0;
    if (variation === Variation.Uniform) return { ...WHOLE, mayWrap };
    if (a.variation === Variation.Linear && integerFactorOf(value) && this.speculation.indices.has(value))
      return { ...WHOLE, variation };
    const isNarrow = (kind: Kind): boolean => kind.domain !== "real" && !kind.isWide;
    const staysNarrow =
      op === "and"
        ? args.some((arg) => maskOf(arg) !== undefined)
        : op === "sar"
          ? count > 0 || isNarrow(a)
          : op === "shr"
            ? count > 0
            : op === "or" && numberOf(args[1]) === 0 && isNarrow(a);
    return { ...WHOLE, variation: Variation.Varying, isWide: !staysNarrow, mayWrap };
  }

  #loaded(load: Value): Kind {
    const pool = this.objects.poolOf(load);
    const variation = this.variationOfIndex(load);
    if (!pool) return { ...WHOLE, variation };
    const isUniform = !pool.isWritten && (variation === Variation.Uniform || this.isAgreedField(load));
    return { ...(this.words.has(pool) ? WHOLE : REAL), variation: isUniform ? Variation.Uniform : Variation.Varying };
  }

  /** Returns whether it has changed anything. */
  #demote(): boolean {
    const { slice, objects, words, signless } = this;
    const sizes = (): string => `${words.size} ${signless.size} ${this.#demoted.size}`;
    const before = sizes();
    for (const node of words) {
      const stored = node.accesses.filter(({ op }) => op === "store").map(({ args }) => this.of(args[2]));
      // Without integer data, only words that are packed by bit operators are sure to go to an array of integers.
      if (stored.some(({ domain, isWide }) => domain !== "whole" || !(this.onIntegers || isWide))) words.delete(node);
    }
    if (sizes() !== before) return true;

    const doubtful = new Set<Value>();
    const signed: Value[] = [];
    for (const user of slice.values) {
      const { op, args } = user;
      const pool = objects.poolOf(user);
      const isReal = op === "store" ? !!pool && !words.has(pool) : op !== "load" && this.of(user).domain === "real";
      const isModular = (op === "store" || isBitwise(user) || mergedBy(user).length > 0 || MODULAR.has(op)) && !isReal;
      args.forEach((arg, k) => {
        const { domain, mayBeNegativeZero, isWide, mayWrap } = this.of(arg);
        const isValue = op === "store" ? k === 2 : op !== "gamma" || k > 0;
        if (domain !== "whole" || slice.isInput(arg)) return;
        if (isWide && mayWrap && !(isModular && isValue)) doubtful.add(arg);
        if (!mayBeNegativeZero || !isReal || !isValue || op === "abs") return;
        const operandsOf = (value: Value): readonly Value[] =>
          !slice.isInput(value) && this.of(value).mayBeNegativeZero ? value.args : [];
        const inputs = [...closure([arg], operandsOf)].filter(
          (each) => slice.isInput(each) && each.op !== "constant" && !signless.has(each),
        );
        if (inputs.length === 0) doubtful.add(arg);
        signed.push(...inputs);
      });
    }
    for (const input of signed) signless.add(input);
    if (sizes() !== before) return true;
    for (const value of doubtful) this.#demoted.add(value.op === "final" ? value.args[0] : value);
    return sizes() !== before;
  }
}

/** The lowest 32 bits of their result follow from those of their operands. */
const MODULAR = new Set(["add", "sub", "mul", "negate", "increment", "decrement", ...KEEPS_WHOLE]);

/** The number that `x & value` cannot exceed, if that is well within a word. */
export function maskOf(value: Value): number | undefined {
  const number = Number(numberOf(value));
  return Number.isInteger(number) && number >= 0 && number < 2 ** 30 ? number : undefined;
}

function kindOfConstant(constant: Value): Kind {
  const literal = literalOf(constant);
  if (typeof literal !== "number") return { ...REAL, domain: typeof literal === "boolean" ? "truth" : "mixed" };
  if (isFraction(constant) || Object.is(literal, -0)) return REAL;
  return { ...WHOLE, isWide: Math.abs(literal) >= 2 ** 30, mayWrap: literal !== (literal | 0) };
}

function join(kinds: readonly Kind[]): Kind {
  const domains = new Set(kinds.map(({ domain }) => domain));
  const isNumber = !domains.has("truth") && !domains.has("mixed");
  return {
    domain: domains.size === 1 ? kinds[0].domain : isNumber ? "real" : "mixed",
    variation: Math.max(...kinds.map(({ variation }) => variation)),
    mayBeNegativeZero: kinds.some((kind) => kind.mayBeNegativeZero),
    isWide: kinds.some((kind) => kind.isWide),
    mayWrap: kinds.some((kind) => kind.mayWrap),
  };
}

/** Only a whole number can be linear, or has the other marks. */
function settled(kind: Kind, isDemoted: boolean): Kind {
  if (kind.domain === "whole" && !isDemoted) return kind;
  return { domain: kind.domain === "whole" ? "real" : kind.domain, variation: kind.variation && Variation.Varying };
}

function rankOf({ domain, variation, mayBeNegativeZero, isWide, mayWrap }: Kind): string {
  return `${domain} ${variation} ${+!!mayBeNegativeZero}${+!!isWide}${+!!mayWrap}`;
}
