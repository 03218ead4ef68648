/**
 * Widening for a gang kernel, after ISPC (Pharr and Mark, 2012). Each lane runs a strip of iterations of the root. Loops, and the branches that
 * all lanes agree on, stay as they are. Any other branch runs both its arms under masks, but skips one that no lane wants.
 */
import { CarriedWord, Gang, NodeWord, Pool, Status, Word } from "../../../src/gang.js";
import {
  type Branch,
  gammasAfter,
  instructionsIn,
  literalOf,
  type Loop,
  type Routine,
  type Statement,
  type Value,
} from "../../../src/ir/ir.js";
import { Scratch } from "../../../src/launch.js";
import { Variation } from "../../analysis/gang/kinds.js";
import { closure, mergedBy } from "../../analysis/gang/slice.js";
import { integerFactorOf } from "../../analysis/gang/speculation.js";
import { isHeavy, rivalCycles } from "../../plan/gang-costs.js";
import type { GangInputs, PlannedGang } from "../../plan/gang-plan.js";
import { DOUBLES, WORDS } from "../../targets/vector.js";
import { GangBuilder } from "./builder.js";
import { streamline } from "./counted-loops.js";
import { Integers, LARGE, split, WORD } from "./integers.js";
import { Conversions, type Lanes } from "./lanes.js";
import { GangMemory, type Mask } from "./memory.js";
import { Merges } from "./merges.js";
import { Operations } from "./operations.js";

/** A version of a kernel, with what its launcher must know: by node, the flags of `Pool`; and by window, its node. */
export interface WidenedGang {
  readonly routine: Routine;
  readonly pools: readonly number[];
  readonly windows: readonly number[];
}

/** A counter with no larger step cannot overflow 64 bits in any time that a loop could take, so it is checked only once that has ended. */
const SMALL_STEP = 4096;

export function widenGang(planned: PlannedGang, inputs: GangInputs): WidenedGang {
  return new Widening(planned, inputs).run();
}

class Widening {
  readonly #builder: GangBuilder;
  readonly #integers: Integers;
  readonly #convert: Conversions;
  readonly #operations: Operations;
  readonly #memory: GangMemory;
  readonly #merges: Merges;
  readonly #lanes = new Map<Value, Lanes>();
  #mask: Mask | undefined;

  constructor(
    private readonly planned: PlannedGang,
    private readonly inputs: GangInputs,
  ) {
    const { version, lanes } = planned;
    const builder = (this.#builder = new GangBuilder(version.nest.slice.routine));
    const integers = (this.#integers = new Integers(builder));
    const convert = (this.#convert = new Conversions(builder, integers, lanes));
    this.#operations = new Operations(version.kinds, builder, integers, convert);
    this.#memory = new GangMemory(version, builder, integers, convert);
    this.#merges = new Merges(builder, integers, convert);
  }

  run(): WidenedGang {
    const { version } = this.planned;
    const builder = this.#builder;
    this.#strips();
    this.#memory.closeLogs();
    for (const [word, name] of [
      [Word.Work, "work"],
      [Word.Idle, "idle"],
    ] as const)
      builder.tell(
        word,
        builder.pure("sar", [builder.here("read", [], "long", name), builder.long(Math.log2(Gang.WorkUnit))], "long"),
      );
    builder.tell(Word.Status, builder.long(Status.Done));
    const routine = builder.finish();

    const settings = new Set(instructionsIn(routine.body).map((value) => value.as("fetch")?.offset));
    const isMeasured = (rank: number): boolean =>
      settings.has(4 * (Word.Nodes + NodeWord.Size * rank + NodeWord.HalfMagnitude));
    return {
      routine,
      pools: version.nest.objects.nodes.map(
        (node) => version.useOf(node) | (isMeasured(node.rank) ? Pool.Measured : 0),
      ),
      windows: this.#memory.windows.map(({ node, mayBeColumnar }) => node.rank + (mayBeColumnar ? Gang.Columnar : 0)),
    };
  }

  /** The launcher says where each carried variable starts, and how far an iteration moves it. The kernel checks that it does move so. */
  #strips(): void {
    const { nest, kinds } = this.planned.version;
    const { root, carried } = nest.slice;
    const [builder, integers, convert] = [this.#builder, this.#integers, this.#convert];
    const word = (k: number, which: CarriedWord): Value => builder.setting(Word.Carried + CarriedWord.Size * k + which);
    const strip = builder.setting(Word.Strip);
    const steps = carried.map((_, k) => integers.within(integers.mul(word(k, CarriedWord.Step), strip), WORD));
    this.#memory.unscaled.push(...steps);
    builder.loop(root.origin, [integers.zero], ([iteration]) => {
      iteration.range = [0, WORD];
      const test = integers.compare("lt", iteration, strip);
      builder.tell(Word.Iteration, iteration);
      const firsts = carried.map((_, k) =>
        integers.within(
          integers.add(word(k, CarriedWord.Value), integers.mul(iteration, word(k, CarriedWord.Step))),
          WORD,
        ),
      );
      carried.forEach((phi, k) => this.#lanes.set(phi, { form: "linear", first: firsts[k], step: steps[k] }));
      this.#count(root.body);
      this.#block(root.body, root.control, () => builder.check(this.#flag(root.control)));
      carried.forEach((phi, k) => {
        const next = convert.linear(this.#of(phi.args[1]));
        const moved = integers.within(integers.sub(next.first, firsts[k]), WORD);
        builder.check(integers.compare("is", moved, word(k, CarriedWord.Step)), 0, [Status.Moved + k, moved]);
        builder.check(integers.compare("is", integers.span(next.step), integers.span(steps[k])));
        // The variable goes back to JavaScript, where the sign of a 0 would show.
        const { domain, mayBeNegativeZero } = kinds.of(phi.args[1]);
        if (domain !== "whole" || mayBeNegativeZero)
          builder.check(integers.agreed("isnt", next, integers.uniform(integers.zero)));
      });
      return { test, next: [integers.add(iteration, builder.long(1))] };
    });
  }

  /** `onTest` is called as soon as `test` is there. */
  #block(block: readonly Statement[], test?: Value, onTest?: () => void): void {
    const { version } = this.planned;
    const { slice } = version.nest;
    if (test && !(block.includes(test) && slice.has(test))) onTest?.();
    block.forEach((statement, place) => {
      this.#builder.origin = statement.origin;
      if (statement.op === "loop") this.#loop(statement);
      else if (statement.op === "if")
        this.#branch(
          statement,
          gammasAfter(block, place).filter((gamma) => slice.has(gamma)),
        );
      else if (slice.has(statement)) {
        if (mergedBy(statement).length === 0 && !version.isLeftOut(statement)) this.#instruction(statement);
        if (statement === test) onTest?.();
      }
    });
  }

  #instruction(value: Value): void {
    const { version } = this.planned;
    const { op, args } = value;
    if (op === "assume") return this.#assume(args[0]);
    if (op === "store") {
      const stored = version.accumulations.get(value)?.term ?? args[2];
      return this.#memory.store(value, this.#of(args[0]), this.#of(args[1]), this.#of(stored), this.#mask);
    }
    const key = op === "load" && args[1].op !== "field" ? this.#of(args[1]) : undefined;
    this.#lanes.set(
      value,
      op === "load"
        ? this.#memory.load(value, this.#of(args[0]), key, this.#mask)
        : op === "not"
          ? this.#negation(this.#truth(args[0]))
          : this.#operations.apply(
              value,
              args.map((arg) => this.#of(arg)),
            ),
    );
  }

  #of(value: Value): Lanes {
    const { nest, kinds } = this.planned.version;
    const [builder, integers, convert] = [this.#builder, this.#integers, this.#convert];
    if (!nest.slice.isInput(value)) return this.#lanes.get(value.op === "final" ? value.args[0] : value) as Lanes;
    const { domain } = kinds.of(value);
    if (domain === "truth" || domain === "mixed") return this.#truth(value);
    if (domain === "whole") return { form: "linear", ...integers.uniform(builder.long(Number(literalOf(value) ?? 0))) };
    const double = value.op === "constant" ? builder.number(Number(literalOf(value))) : this.#input(value, false);
    const lanes: Lanes = { form: "doubles", vectors: convert.each(DOUBLES, () => double) };
    if (kinds.signless.has(value))
      convert.checkNone([
        builder.pure("is", [builder.pure("div", [builder.number(1), double]), builder.number(-Infinity)]),
      ]);
    return lanes;
  }

  #input(value: Value, isCondition: boolean): Value {
    return this.#builder.pure(
      { op: "setting", index: Scratch.FirstScalar + this.inputs.placeOf(value, isCondition) },
      [],
    );
  }

  /** As a flag if it is uniform, and otherwise as masks. */
  #truth(value: Value): Lanes {
    const { nest, kinds } = this.planned.version;
    const convert = this.#convert;
    if (value.op === "constant") return { form: "flag", flag: this.#builder.routine.constant(!!literalOf(value)) };
    if (nest.slice.isInput(value))
      return { form: "flag", flag: convert.isAny(convert.arithmetic.truth(this.#input(value, true))) };
    const lanes = this.#of(value);
    return kinds.variationOfTest(value)
      ? { form: "masks", vectors: convert.masks(lanes) }
      : { form: "flag", flag: convert.flag(lanes) };
  }

  #flag(value: Value): Value {
    return this.#convert.flag(this.#truth(value));
  }

  #negation(truth: Lanes): Lanes {
    const builder = this.#builder;
    if (truth.form === "flag") return { form: "flag", flag: builder.pure("not", [truth.flag], "boolean") };
    return { form: "masks", vectors: this.#convert.masks(truth).map((mask) => builder.pure("not", [mask], mask.type)) };
  }

  #assume(condition: Value): void {
    const builder = this.#builder;
    if (this.planned.version.isLeftOut(condition)) return;
    const truth = this.#truth(condition);
    const holds =
      truth.form === "flag"
        ? truth.flag
        : this.#integers.compare("is", this.#narrowed(this.#negation(truth)).bits, this.#integers.zero);
    builder.checkHere(holds);
  }

  /** The lanes that run now, and in which a condition holds. */
  #narrowed(truth: Lanes): Mask {
    const convert = this.#convert;
    const own = convert.masks(truth, WORDS);
    const vectors = this.#mask ? convert.map("and", WORDS, own, this.#mask.vectors) : own;
    return { vectors, bits: convert.laneBits(vectors) };
  }

  #piecesOf(merge: Value, operand: Value): Value[] {
    const kind = this.planned.version.kinds.of(merge);
    return this.#merges.piecesOf(
      kind.domain === "truth" || kind.domain === "mixed" ? this.#truth(operand) : this.#of(operand),
      kind,
    );
  }

  /** Gives each of some merges its share of the pieces. */
  #bind(merges: readonly Value[], pieces: readonly Value[]): void {
    const left = [...pieces];
    for (const merge of merges) {
      const kind = this.planned.version.kinds.of(merge);
      this.#lanes.set(merge, this.#merges.fromPieces(left.splice(0, this.#merges.unused(kind).length), kind));
    }
  }

  #branch(branch: Branch, gammas: readonly Value[]): void {
    const { nest, kinds } = this.planned.version;
    const { slice } = nest;
    const [builder, integers] = [this.#builder, this.#integers];
    const { arms } = branch;
    const isEmpty =
      !instructionsIn([branch]).some((value) => slice.has(value)) && !arms.some((arm) => isHeavy(slice, arm));
    if (gammas.length === 0 && isEmpty) return;
    const condition = this.#truth(branch.condition);
    const runArm = (k: number): Value[] => {
      if (isHeavy(slice, arms[k])) this.#count(arms[k]);
      this.#block(arms[k]);
      return gammas.flatMap((gamma) => this.#piecesOf(gamma, gamma.args[k + 1]));
    };

    if (condition.form === "flag") {
      // A choice between scalars can leave a loop in which it stays the same.
      const isScalar = gammas.every(
        (gamma) => kinds.of(gamma).variation !== Variation.Varying && kinds.of(gamma).domain !== "real",
      );
      if (!isScalar || arms.some((arm) => isHeavy(slice, arm)))
        return this.#bind(
          gammas,
          builder.branch(
            condition.flag,
            () => runArm(0),
            () => runArm(1),
          ),
        );
      const [a, b] = [runArm(0), runArm(1)];
      return this.#bind(
        gammas,
        a.map((piece, k) => integers.select(condition.flag, piece, b[k])),
      );
    }

    const underMask = (k: number, run: () => Value[], skip: () => Value[]): Value[] => {
      if (!isHeavy(slice, arms[k])) return run();
      const around = this.#mask;
      const mask = (this.#mask = this.#narrowed(k === 0 ? condition : this.#negation(condition)));
      const pieces = builder.branch(integers.compare("isnt", mask.bits, integers.zero), run, skip);
      this.#mask = around;
      return pieces;
    };
    const second = underMask(
      1,
      () => runArm(1),
      () => gammas.flatMap((gamma) => this.#merges.unused(kinds.of(gamma))),
    );
    const blended = (): Value[] => {
      const first = runArm(0);
      let start = 0;
      return gammas.flatMap((gamma) => {
        const end = start + this.#merges.unused(kinds.of(gamma)).length;
        return this.#merges.blend(condition, first.slice(start, end), second.slice(start, (start = end)));
      });
    };
    this.#bind(
      gammas,
      underMask(0, blended, () => second),
    );
  }

  #loop(loop: Loop): void {
    const { nest, kinds } = this.planned.version;
    const [builder, integers] = [this.#builder, this.#integers];
    const phis = loop.phis.filter((phi) => nest.slice.has(phi));
    const initial = phis.map((phi) => this.#piecesOf(phi, phi.args[0]));
    /** By piece: the most that a scalar may be; and whether it is a step that stays as it is. */
    const limits = initial.flatMap((pieces, k) =>
      pieces.map(() => (kinds.of(phis[k]).variation === Variation.Varying ? LARGE : WORD)),
    );
    const isKept = initial.flatMap((pieces, k) =>
      pieces.map(
        (_, place) => place === 1 && kinds.of(phis[k]).variation === Variation.Linear && this.#keepsStep(phis[k]),
      ),
    );
    const starts = initial
      .flat()
      .map((piece, k) => (piece.type === "long" ? integers.within(piece, limits[k]) : piece));
    const withKept = (pieces: readonly Value[]): Value[] => pieces.map((piece, k) => (isKept[k] ? starts[k] : piece));
    const counters = new Set<number>();

    const finals = builder.loop(
      loop.origin,
      starts,
      (own) => {
        own.forEach((phi, k) => (phi.range = phi.type === "long" ? [-limits[k], limits[k]] : undefined));
        this.#bind(phis, withKept(own));
        let test = loop.control;
        this.#block(loop.body, loop.control, () => {
          test = this.#flag(loop.control);
          // The body must not run before the test, though the test may have been made further out.
          test = builder.here("copy", [test], "boolean");
          this.#count(loop.body);
        });
        const next = phis.flatMap((phi) => this.#piecesOf(phi, phi.args[1]));
        next.forEach((piece, k) => {
          const [base, offset] = split(piece);
          if (base === own[k] && Math.abs(offset) <= SMALL_STEP) counters.add(k);
          else if (piece.type === "long") integers.within(piece, limits[k]);
        });
        return { test, next };
      },
      (made) => streamline(made, builder, integers),
    );
    for (const k of counters) {
      if (finals[k].op !== "final") continue;
      finals[k].range = undefined;
      integers.within(finals[k], limits[k]);
    }
    this.#bind(phis, withKept(finals));
  }

  /** Whether all that a loop does to a linear φ is to add what is uniform. */
  #keepsStep(phi: Value): boolean {
    const { kinds } = this.planned.version;
    const isLinear = (value: Value): boolean => kinds.of(value).variation === Variation.Linear;
    const sourcesOf = (value: Value): readonly Value[] =>
      value === phi ? [] : mergedBy(value).length > 0 ? mergedBy(value) : value.args.filter(isLinear);
    return [...closure([phi.args[1]], sourcesOf)].every((value) => {
      const { op, args } = value;
      if (value === phi) return true;
      if (!isLinear(value) || this.planned.version.nest.slice.carried.includes(value)) return false;
      const isSum = (op === "add" || (op === "sub" && isLinear(args[0]))) && args.filter(isLinear).length === 1;
      return (
        isSum || mergedBy(value).length > 0 || op === "increment" || op === "decrement" || integerFactorOf(value) === 1
      );
    });
  }

  /** Adds up what JavaScript would take for a block, so that the launcher can tell whether the kernel pays. */
  #count(block: readonly Statement[]): void {
    const builder = this.#builder;
    const cycles = builder.long(Math.ceil(rivalCycles(this.planned.version, block)));
    const add = (name: string, amount: Value): unknown => builder.here("tally", [amount], "unknown", name);
    add("work", cycles);
    if (!this.#mask) return;
    const idle = builder.pure(
      "sub",
      [builder.setting(Word.Lanes), builder.pure("ones", [this.#mask.bits], "long")],
      "long",
    );
    add("idle", builder.pure("mul", [idle, cycles], "long"));
  }
}
