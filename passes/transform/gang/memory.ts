/** The loads and stores of a gang kernel, each with the check that it is within its array. src/gang.ts has the layout of what they reach. */
import { remembered } from "../../../src/collections.js";
import { Entry, Gang, NodeWord, Pool, Status, WindowWord, Word } from "../../../src/gang.js";
import { numberOf, type Statement, type Value } from "../../../src/ir/ir.js";
import type { VectorType } from "../../../src/ir/ops.js";
import { Refusal } from "../../../src/ir/refusal.js";
import type { GangVersion } from "../../analysis/gang/gang.js";
import { Variation } from "../../analysis/gang/kinds.js";
import type { ObjectNode } from "../../analysis/gang/object-graph.js";
import { DOUBLES, WORDS } from "../../targets/vector.js";
import type { GangBuilder } from "./builder.js";
import { type Integers, type Linear, split, WORD } from "./integers.js";
import type { Conversions, Lanes } from "./lanes.js";

/** The lanes that a condition lets run: as masks of words, and as a bit for each. */
export interface Mask {
  readonly vectors: readonly Value[];
  readonly bits: Value;
}

/** One check for all the indices of a block that differ by constants. Its two constants change as more of those come. */
interface RangeCheck {
  readonly low: Value;
  readonly width: Value;
}

const VECTOR = 16;

export class GangMemory {
  /** The node of each window. The accesses of one have the same step from lane to lane. */
  readonly windows: { readonly node: ObjectNode; readonly step: Value; readonly mayBeColumnar: boolean }[] = [];
  /** The steps of the carried variables. Lanes that are no further apart than that may be neighbours in the pool. */
  readonly unscaled: Value[] = [];
  readonly #checks = new Map<readonly Statement[], Map<string, RangeCheck>>();

  constructor(
    private readonly version: GangVersion,
    private readonly builder: GangBuilder,
    private readonly integers: Integers,
    private readonly convert: Conversions,
  ) {}

  /** `key` is undefined for a field. */
  load(load: Value, object: Lanes, key: Lanes | undefined, mask: Mask | undefined): Lanes {
    const { version, builder, integers } = this;
    const pool = version.nest.objects.poolOf(load);
    if (pool && version.kinds.isAgreedField(load)) {
      builder.check(integers.compare("isnt", this.#word(pool, NodeWord.IsConstant), integers.zero));
      return this.#loadUniform(pool, integers.zero, 0);
    }
    if (key && version.kinds.variationOfIndex(load) === Variation.Varying) {
      const indices = this.#indices(load, object, key, mask);
      return pool
        ? this.#gather(pool, indices)
        : { form: "words", vectors: indices, magnitude: builder.long(WORD), mayWrap: false };
    }
    if (!key && !pool) return object;
    if (pool && object.form === "words") return this.#gather(pool, this.#masked(object.vectors, mask));
    const index = key ? this.#index(load, object, key) : this.convert.linear(object);
    if (!pool) return { form: "linear", ...index };
    if (!version.isWindowed(load)) return this.#loadUniform(pool, index.first, builder.armDepth);

    const { address } = this.#entry(pool, index);
    const type = this.#typeOf(pool);
    if (!pool.isWritten)
      return this.#loaded(
        pool,
        this.convert.each(type, (k) =>
          builder.pure({ op: "fetch", offset: VECTOR * k }, [address], type, builder.armDepth),
        ),
      );
    const marks = builder.here({ op: "fetch", offset: 4 }, [address], "long");
    const unwritten = this.#raw("xor", marks, builder.long(-1));
    const exposed = this.#raw("shl", mask ? this.#raw("and", unwritten, mask.bits) : unwritten, builder.long(16));
    builder.here({ op: "put", offset: 4 }, [address, this.#raw("or", marks, exposed)]);
    if (type === DOUBLES) builder.here({ op: "put", offset: 8 }, [address, marks]);
    return this.#loaded(pool, this.#cellsAt(address, type));
  }

  store(store: Value, object: Lanes, key: Lanes, value: Lanes, mask: Mask | undefined): void {
    const { version, builder, convert } = this;
    const pool = version.nest.objects.poolOf(store) as ObjectNode;
    const type = this.#typeOf(pool);
    const index = this.#index(store, object, key);
    const { address, rank } = this.#entry(pool, index);
    const bits = mask?.bits ?? builder.setting(Word.Active);
    let cells = type === WORDS ? this.#wordsToStore(pool, value) : convert.doubles(value);
    if (version.accumulations.get(store)?.sum.op === "sub") cells = convert.map("negate", type, cells);

    let entry = address;
    if (version.useOf(pool) & Pool.Read) {
      cells = this.#rounded(pool, cells);
      if (mask)
        cells = convert.map(
          "select",
          type,
          convert.masks({ form: "masks", vectors: mask.vectors }, type),
          cells,
          this.#cellsAt(entry, type),
        );
      builder.here({ op: "put", offset: 4 }, [
        entry,
        this.#raw("or", builder.here({ op: "fetch", offset: 4 }, [entry], "long"), bits),
      ]);
    } else {
      const log = logOf(rank);
      entry = this.#raw("add", builder.here("read", [], "long", log), this.#windowWord(rank, WindowWord.Address));
      builder.check(builder.pure("lt", [entry, this.#windowWord(rank, WindowWord.End)], "boolean"), 0, [
        Status.LogIsFull,
      ]);
      builder.here("write", [this.#raw("add", entry.args[0], builder.long(this.#pitchOf(pool)))], "unknown", log);
      builder.here({ op: "put", offset: 0 }, [entry, index.first]);
      builder.here({ op: "put", offset: 4 }, [entry, bits]);
    }
    cells.forEach((cell, k) => builder.here({ op: "put", offset: Entry.Header + VECTOR * k }, [entry, cell]));
  }

  /** Tells the launcher where each log has got to. */
  closeLogs(): void {
    const { builder } = this;
    this.windows.forEach(({ node }, rank) => {
      if (this.version.useOf(node) & Pool.Read) return;
      const end = this.#raw(
        "add",
        builder.here("read", [], "long", logOf(rank)),
        this.#windowWord(rank, WindowWord.Address),
      );
      builder.tell(Word.Windows + WindowWord.Size * rank + WindowWord.Address, end);
    });
  }

  #typeOf(pool: ObjectNode): VectorType {
    return this.version.kinds.words.has(pool) ? WORDS : DOUBLES;
  }

  #pitchOf(pool: ObjectNode): number {
    return (pool.isWritten ? Entry.Header : 0) + (VECTOR * this.convert.lanes) / this.#typeOf(pool).lanes;
  }

  #word({ rank }: ObjectNode, word: NodeWord): Value {
    return this.builder.setting(Word.Nodes + NodeWord.Size * rank + word);
  }

  #windowWord(rank: number, word: WindowWord): Value {
    return this.builder.setting(Word.Windows + WindowWord.Size * rank + word);
  }

  /** Arithmetic on addresses and bits, which has no range to keep to. */
  #raw(op: "add" | "sub" | "mul" | "and" | "or" | "xor" | "shl", a: Value, b: Value): Value {
    return this.builder.pure(op, [a, b], "long");
  }

  #magnitudeOf(pool: ObjectNode, word = NodeWord.HalfMagnitude): Value {
    const half = this.#word(pool, word);
    half.range = [0, WORD / 2];
    return this.integers.add(half, half);
  }

  #loaded(pool: ObjectNode, vectors: readonly Value[]): Lanes {
    return this.#typeOf(pool) === WORDS
      ? { form: "words", vectors, magnitude: this.#magnitudeOf(pool), mayWrap: false }
      : { form: "doubles", vectors };
  }

  #cellsAt(entry: Value, type: VectorType): Value[] {
    return this.convert.each(type, (k) =>
      this.builder.here({ op: "fetch", offset: Entry.Header + VECTOR * k }, [entry], type),
    );
  }

  #flatAddress(pool: ObjectNode, index: Value): Value {
    const bytes = this.builder.long(VECTOR / this.#typeOf(pool).lanes);
    return this.#raw("add", this.#word(pool, NodeWord.Flat), this.#raw("mul", index, bytes));
  }

  #loadUniform(pool: ObjectNode, index: Value, floor: number): Lanes {
    const { builder, integers } = this;
    const address = this.#flatAddress(pool, index);
    if (this.#typeOf(pool) === DOUBLES) {
      const double = builder.pure({ op: "fetch", offset: 0, isUniform: true }, [address], DOUBLES, floor);
      return { form: "doubles", vectors: this.convert.each(DOUBLES, () => double) };
    }
    const word = builder.pure({ op: "fetch", offset: 0 }, [address], "long", floor);
    word.range ??= [-WORD, WORD - 1];
    const bound = (): Value => {
      const most = this.#magnitudeOf(pool, NodeWord.HalfBound);
      const limit = this.#raw("add", this.#raw("add", most, most), builder.long(1));
      builder.check(builder.pure("below", [this.#raw("add", word, most), limit], "boolean"), 0, [
        Status.Outgrown + pool.rank,
        word,
      ]);
      return most;
    };
    return { form: "linear", ...integers.uniform(word), bound };
  }

  /** The place of an element among those of all instances of its array. */
  #index(access: Value, object: Lanes, key: Lanes): Linear {
    const { version, builder, integers, convert } = this;
    const array = version.nest.objects.nodeOf(access.args[0]);
    const [instance, index] = [convert.linear(object), convert.linear(key)];
    // The window of a single array is within it.
    if (!array.parent && version.isWindowed(access) && version.nest.objects.poolOf(access)) return index;
    let length = this.#word(array, NodeWord.Shortest);
    if (array.parent && instance.step === integers.zero) {
      const address = this.#raw(
        "add",
        this.#word(array, NodeWord.Lengths),
        this.#raw("mul", instance.first, builder.long(4)),
      );
      length = builder.pure({ op: "fetch", offset: 0 }, [address], "long");
    }
    for (const end of new Set([index.first, integers.last(index)])) this.#checkRange(end, integers.zero, length);
    const pitch = this.#word(array, NodeWord.Pitch);
    pitch.range = [0, 2 ** 25];
    return integers.plus(integers.times(instance, integers.uniform(pitch)), index);
  }

  /** The same for each lane by itself. One that is masked gets the first element. */
  #indices(access: Value, object: Lanes, key: Lanes, mask: Mask | undefined): readonly Value[] {
    const { convert } = this;
    const array = this.version.nest.objects.nodeOf(access.args[0]);
    const indices = this.#masked(convert.exact(key).vectors, mask);
    convert.checkNone(
      convert.map(
        "not",
        WORDS,
        convert.map("below", WORDS, indices, convert.splat(this.#word(array, NodeWord.Shortest))),
      ),
    );
    if (!array.parent) return indices;
    const starts = convert.map(
      "mul",
      WORDS,
      this.#masked(convert.words(object).vectors, mask),
      convert.splat(this.#word(array, NodeWord.Pitch)),
    );
    return convert.map("add", WORDS, starts, indices);
  }

  #masked(vectors: readonly Value[], mask: Mask | undefined): readonly Value[] {
    return mask ? this.convert.map("and", WORDS, vectors, mask.vectors) : vectors;
  }

  #gather(pool: ObjectNode, indices: readonly Value[]): Lanes {
    const { builder, convert } = this;
    const type = this.#typeOf(pool);
    const vectors = convert.each(type, (k) => {
      let vector = type === WORDS ? convert.splat(0) : builder.number(0);
      for (let lane = 0, at = k * type.lanes; lane < type.lanes; lane++, at++) {
        const address = this.#flatAddress(pool, builder.pure({ op: "lane", lane: at % 4 }, [indices[at >> 2]], "long"));
        vector = builder.pure({ op: "fetchLane", lane }, [address, vector], type, builder.armDepth);
      }
      return vector;
    });
    return this.#loaded(pool, vectors);
  }

  /** The window of an access, and the address of its entry there if that is a panel. */
  #entry(pool: ObjectNode, { first, step }: Linear): { rank: number; address: Value } {
    const { builder, integers, windows } = this;
    let rank = windows.findIndex((each) => each.node === pool && (each.step === step || pool.isWritten));
    if (rank < 0)
      rank = windows.push({ node: pool, step, mayBeColumnar: !pool.isWritten && this.unscaled.includes(step) }) - 1;
    if (rank >= Gang.MostWindows)
      throw new Refusal("it uses too many arrays and fields", builder.origin.span, "split it into smaller nests");
    const word = (which: WindowWord): Value => this.#windowWord(rank, which);
    const hasStep = integers.compare("is", integers.span(step), integers.span(word(WindowWord.Step)));
    // With another step, no index is in the window.
    const entries = integers.select(hasStep, word(WindowWord.Entries), integers.zero);
    this.#checkRange(first, word(WindowWord.Origin), entries, [Status.Missed + rank, step]);

    const pitch = windows[rank].mayBeColumnar ? word(WindowWord.Pitch) : builder.long(this.#pitchOf(pool));
    const start = this.#raw("sub", word(WindowWord.Address), this.#raw("mul", word(WindowWord.Origin), pitch));
    const [base = integers.zero, offset] = split(first);
    const address = this.#raw("add", start, this.#raw("mul", base, pitch));
    return {
      rank,
      address: offset ? this.#raw("add", address, this.#raw("mul", builder.long(offset), pitch)) : address,
    };
  }

  /** Checks that an index is one of `size` from `origin` on. */
  #checkRange(index: Value, origin: Value, size: Value, miss?: readonly [status: number, step: Value]): void {
    const { builder, integers } = this;
    const [base = integers.zero, offset] = split(index);
    const floor = builder.armDepth;
    const operands = [base, origin, size, miss?.[1] ?? size];
    const checks = remembered(this.#checks, builder.blockFor(operands, floor), () => new Map<string, RangeCheck>());
    const { low, width } = remembered(checks, operands.map(({ id }) => id).join(), () => {
      const check = { low: builder.ownLong(offset), width: builder.ownLong(0) };
      const room = this.#raw("sub", size, check.width);
      const limit = builder.pure(
        "select",
        [builder.pure("gt", [room, integers.zero], "boolean"), room, integers.zero],
        "long",
      );
      const isInside = builder.pure(
        "below",
        [this.#raw("add", base, this.#raw("sub", check.low, origin)), limit],
        "boolean",
      );
      builder.checkHere(isInside, miss && [miss[0], this.#raw("add", base, check.low), miss[1], check.width]);
      return check;
    });
    const [least, greatest] = [
      Math.min(offset, Number(numberOf(low))),
      Math.max(offset, Number(numberOf(low)) + Number(numberOf(width))),
    ];
    low.become({ op: "constant", literal: least });
    width.become({ op: "constant", literal: greatest - least });
  }

  /** Any other array of integers keeps only the lowest bits. */
  #wordsToStore(pool: ObjectNode, value: Lanes): readonly Value[] {
    const { builder, integers } = this;
    const { vectors, magnitude, mayWrap } = this.convert.words(value);
    const wraps = integers.compare("is", this.#word(pool, NodeWord.IsClamped), integers.zero);
    if (mayWrap)
      builder.check(builder.pure("either", [wraps, integers.compare("lt", magnitude, builder.long(WORD))], "boolean"));
    return vectors;
  }

  /** As the array would hold them. Doubles are not rounded to integers, and the launcher sees to it that none of those is read back. */
  #rounded(pool: ObjectNode, cells: readonly Value[]): Value[] {
    const { builder, integers, convert } = this;
    const isSet = (word: NodeWord): Value => integers.compare("isnt", this.#word(pool, word), integers.zero);
    const each = (
      op: "fround" | "min" | "max" | "shl" | "sar" | "and",
      vectors: readonly Value[],
      ...operand: Value[]
    ): Value[] => vectors.map((vector) => builder.here(op, [vector, ...operand], vector.type));
    const shift = this.#word(pool, NodeWord.Shift);
    const clamped = (): Value[] => each("min", each("max", cells, convert.splat(0)), convert.splat(255));
    const wrapped = (): Value[] =>
      each("and", each("sar", each("shl", cells, shift), shift), convert.splat(this.#word(pool, NodeWord.Mask)));
    const round = (): Value[] =>
      this.#typeOf(pool) === DOUBLES
        ? each("fround", cells)
        : builder.branch(isSet(NodeWord.IsClamped), clamped, wrapped);
    return builder.branch(isSet(NodeWord.Rounds), round, () => [...cells]);
  }
}

/** The variable for the bytes that a log has. */
function logOf(rank: number): string {
  return `log${rank}`;
}
