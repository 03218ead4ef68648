/**
 * The values of a nest as vectors, one for each place in the tile. Each is made when it is first asked for, in the form
 * that is asked for: as a number, as a mask or as a word. What is the same in several places is made once.
 *
 * Predicates are dropped. Nothing in a kernel can trap, and a value whose predicate is false is only ever selected away.
 */
import { literalOf, numberOf, type Value } from "../../../src/ir/ir.js";
import { type ArithmeticOp, isArithmetic, type Op } from "../../../src/ir/ops.js";
import { Refusal } from "../../../src/ir/refusal.js";
import { isSmall, isSquare, isWordOperation } from "../../targets/vector.js";
import type { KernelBuilder } from "./kernel-builder.js";
import type { LaneArithmetic } from "./lane-arithmetic.js";
import type { Packings } from "../../plan/packing.js";
import type { Nest } from "../../analysis/nest.js";

/** What only the walk over the loops knows. */
export interface Sources {
  load(instruction: Value, place: number): Value;
  /** The iteration number of the loop of a counter. */
  iteration(counter: Value, place: number): Value;
  trips(counter: Value): Value;
}

type Representation = "number" | "mask" | "word";

const COMPARISONS: Partial<Record<Op, ArithmeticOp>> = {
  lt: "lt",
  le: "le",
  gt: "gt",
  ge: "ge",
  eq: "is",
  is: "is",
  ne: "isnt",
  isnt: "isnt",
};
const SHIFTS = new Set<Op>(["shl", "sar", "shr"]);
const MOST_HOST_OPERANDS = 4;

export class LaneValues {
  /** φs, finals and the loads that cannot wait. Outside a tile they have a single place. */
  readonly #bound = new Map<Value, readonly Value[]>();
  /** What has been made in each open loop. */
  readonly #scopes = [new Map<string, Value>()];

  constructor(
    private readonly nest: Nest,
    private readonly packings: Packings,
    private readonly builder: KernelBuilder,
    private readonly arithmetic: LaneArithmetic,
    private readonly sources: Sources,
  ) {}

  bind(value: Value, vectors: readonly Value[]): void {
    this.#bound.set(value, vectors);
  }

  /** What is made during `action` is forgotten after it. */
  scoped(action: () => void): void {
    this.#scopes.push(new Map());
    action();
    this.#scopes.pop();
  }

  number(value: Value, place: number): Value {
    const bound = this.#bound.get(value);
    return bound ? (bound[place] ?? bound[0]) : this.#made("number", value, place, () => this.#number(value, place));
  }

  mask(value: Value, place: number): Value {
    return this.#made("mask", value, place, () => this.#mask(value, place));
  }

  #word(value: Value, place: number): Value {
    return this.#made("word", value, place, () => {
      const { builder, arithmetic } = this;
      const { op, args } = value;
      const known = numberOf(value);
      if (known !== undefined) return arithmetic.constantWord(known);
      if (!isArithmetic(op) || !isWordOperation(value)) {
        const number = this.number(value, place);
        return isSmall(value) ? arithmetic.smallToWord(number) : arithmetic.toWord(number);
      }
      const word = this.#word(args[0], place);
      if (SHIFTS.has(op)) return arithmetic.shift(op, word, Number(numberOf(args[1])));
      if (op === "invert") return builder.pure(op, [word]);
      return op === "or" && numberOf(args[1]) === 0 ? word : builder.pure(op, [word, this.#word(args[1], place)]);
    });
  }

  #made(form: Representation, value: Value, place: number, make: () => Value): Value {
    const key = `${form} ${value.id} ${place}`;
    for (const scope of this.#scopes) {
      const known = scope.get(key);
      if (known) return known;
    }
    const { builder } = this;
    const { origin } = builder;
    if (value.op !== "constant") builder.origin = value.origin;
    const vector = make();
    builder.origin = origin;
    this.#scopes[this.#scopes.length - 1].set(key, vector);
    return vector;
  }

  #number(value: Value, place: number): Value {
    const { builder, arithmetic, nest } = this;
    const { op, args } = value;
    if (op === "constant") return builder.number(Number(literalOf(value)));
    if (nest.invariants.isScalarInput(value)) return this.#scalar(value, false);
    if (op === "load") return this.sources.load(value, place);
    if (op === "final" && nest.invariants.has(args[0])) return this.number(args[0], place);
    if (op === "phi" || op === "final") return this.#counter(value, place);
    if (op in COMPARISONS || op === "not" || op === "both" || op === "isNumber")
      return arithmetic.fromMask(this.mask(value, place));
    if (isWordOperation(value)) return arithmetic.fromWord(this.#word(value, place), op === "shr");
    if (op === "select") {
      const [a, b] = [args[1], args[2]].map((arm) => this.number(arm, place));
      return arithmetic.select(this.mask(args[0], place), a, b);
    }
    const operands = args.map((arg) => this.number(arg, place));
    if (isSquare(value)) return builder.pure("mul", [operands[0], operands[0]]);
    if (op !== "min" && op !== "max" && operands.length > MOST_HOST_OPERANDS)
      throw new Refusal(`it calls Math.${op} with too many arguments`, value.origin.span, "make several calls");
    if (!isArithmetic(op))
      throw new Refusal("it tests what is not a number", value.origin.span, "test that before the nest");
    return arithmetic.apply(op, operands);
  }

  #mask(value: Value, place: number): Value {
    const { builder, arithmetic, nest } = this;
    const { op, args } = value;
    const masks = (): Value[] => args.map((arg) => this.mask(arg, place));
    if (nest.invariants.isScalarInput(value)) return arithmetic.truth(this.#scalar(value, true));
    const comparison = COMPARISONS[op];
    if (comparison) {
      const operands = args.map((arg) => this.number(arg, place));
      return builder.pure(comparison, operands);
    }
    if (op === "isNumber") return builder.pure("is", [builder.number(0), builder.number(0)]);
    if (op === "not" || op === "both") return builder.pure(op, masks());
    if (op !== "select") return arithmetic.truth(this.number(value, place));
    // These two are how `&&` and `||` are lowered.
    const [condition, a, b] = masks();
    if (b === condition) return builder.pure("both", [condition, a]);
    return a === condition ? builder.pure("either", [condition, b]) : arithmetic.select(condition, a, b);
  }

  #scalar(value: Value, isCondition: boolean): Value {
    const setting = this.builder.pure({ op: "setting", index: this.packings.settingOfScalar(value, isCondition) }, []);
    setting.name ??= value.name;
    return setting;
  }

  /** `start − (0 − k × step)`, which keeps a start of -0 in the first iteration. */
  #counter(value: Value, place: number): Value {
    const { builder, sources } = this;
    const phi = value.op === "final" ? value.args[0] : value;
    const step = this.nest.data.steps.get(phi);
    if (step === undefined) throw new Error("a recurrence is used outside its loop");
    const count = value === phi ? sources.iteration(phi, place) : sources.trips(phi);
    const travel = step === 1 ? count : builder.pure("mul", [count, builder.number(step)]);
    if (Object.is(numberOf(phi.args[0]), 0) && step > 0) return travel;
    return builder.pure("sub", [this.number(phi.args[0], place), builder.pure("sub", [builder.number(0), travel])]);
  }
}
