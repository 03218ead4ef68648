/** The run-time checks of what dependence analysis takes for granted, and of what it cannot tell. */
import type { Editor } from "../../src/ir/editor.js";
import { instructionsIn, isAccess, type Loop, type Value } from "../../src/ir/ir.js";
import type { OperatorOrOp, PureOp } from "../../src/ir/ops.js";
import { areApart, doubtfulPairs } from "../analysis/address-ranges.js";
import { type Access, isElement, isLeftToGuard, mayAddKeys, mayGrow, overlap } from "../analysis/accesses.js";
import { type Polynomial, type Progression, ZERO } from "../analysis/polynomial.js";
import type { ScalarEvolution } from "../analysis/scalar-evolution.js";

export class AliasChecks {
  readonly #editor: Editor;
  #tables: ReadonlySet<Value | undefined> | undefined;

  /** `stores` are all those of the code that the pass changes. */
  constructor(
    private readonly evolution: ScalarEvolution,
    private readonly stores: readonly Access[],
  ) {
    this.#editor = evolution.editor;
  }

  /** Makes true whatever `overlap` says of any of the stores and any of the other accesses. */
  separate(stores: readonly Access[], others: readonly Access[]): void {
    if (stores.length === 0 || others.length === 0) return;
    for (const store of stores) this.#boundStride(store);
    for (const other of others) this.#boundStride(other);
    // In C, versioning compares the ranges of all pointers, once.
    if (this.#editor.routine.isNative) return;
    const kinds = distinctKinds(others);
    for (const store of distinctKinds(stores)) {
      for (const other of kinds)
        if (other.base && other.base !== store.base) this.#separateObjects(store, other, other.base);
    }
    // A length that was read ahead must stay what it was.
    const lengths = new Set(kinds.filter(({ field }) => field === "length").map(({ base }) => base));
    for (const store of stores) {
      if (!store.base || store.field !== undefined || !lengths.has(store.base)) continue;
      const isFixed = this.#float("isView", store.base);
      this.#editor.check(store.index ? this.#float("either", isFixed, this.inside(store, store.base)) : isFixed);
    }
  }

  /** Distances along a stride that is not a constant hold only if the stride is not 0. */
  #boundStride({ base, index }: Access): void {
    if (!index || index.stride.constant !== undefined || !this.stores.some((store) => store.base === base)) return;
    this.#require("isnt", this.evolution.evaluate(index.stride), this.#editor.constant(0));
  }

  #separateObjects(store: Access, other: Access, object: Value): void {
    const { base, container } = store;
    if (!base) {
      if (container && mayGrow(store, other)) this.#absent(store, object).forEach((test) => this.#editor.check(test));
    } else if (store.field === undefined && other.field === undefined) {
      this.#separateArrays(base.id < object.id ? [base, object] : [object, base]);
    } else if (mayGrow(store, other)) {
      this.#require("either", this.#float("isnt", base, object), this.#float("isView", base));
    } else if (store.field === other.field || hasUnknownKey(store) || hasUnknownKey(other)) {
      this.#require("unrelated", base, object);
    }
  }

  /** A table of rows or of objects is no typed array, so its identity tells it from another array. No buffer is needed, which is slow to get. */
  #separateArrays(pair: readonly Value[]): void {
    const tables = (this.#tables ??= tablesIn(this.evolution));
    const table = pair.find((array) => tables.has(array));
    if (!table) return this.#require("apart", ...pair, ...pair.map((array) => this.#float("buffer", array)));
    this.#require("both", this.#float("isnt", ...pair), this.#float("not", this.#float("isView", table)));
  }

  /** The tests that `object` is not among the rows that an access goes through, and that no store replaces one of those rows. */
  #absent(access: Access, object: Value): Value[] {
    const rows = access.container?.array ?? object;
    const tests = [this.#isNoRow(access, object)];
    for (const store of distinctKinds(this.stores)) {
      if (store.field === undefined)
        tests.push(store.base ? this.#float("isnt", store.base, rows) : this.#isNoRow(store, rows));
    }
    return tests;
  }

  #isNoRow({ container, loop }: Access, object: Value): Value {
    if (!container) return this.#editor.constant(false);
    const { array, index } = container;
    return this.#float("both", this.#float("absent", array, object), this.inside({ index, loop }, array));
  }

  /** Whether all the indices of an access are within its array. */
  inside({ index, loop }: Pick<Access, "index" | "loop">, array: Value): Value {
    const { evolution } = this;
    if (!index) return this.#editor.constant(false);
    const { lows, highs } = this.#endsOf(index, loop);
    return this.all([
      ...lows.map((low) => this.#float("ge", evolution.evaluate(low), this.#editor.constant(0))),
      ...highs.map((high) => this.#float("le", evolution.evaluate(high), this.#float("length", array))),
    ]);
  }

  /** In C: has the guard compare the ranges of addresses of the pointers that only it can tell apart. */
  separateRanges(accesses: readonly Access[]): void {
    for (const pair of doubtfulPairs(accesses))
      this.#require("disjoint", ...pair.flatMap((group) => this.#locationsOf(group)));
  }

  /** Of the first element that some accesses touch, and of the one after the last. */
  #locationsOf(accesses: readonly Access[]): Value[] {
    const ends = accesses.flatMap(({ index, loop }) =>
      index ? this.#endsOf(index, index.stride.constant === 0 ? undefined : loop) : [],
    );
    const extreme = (indices: readonly Polynomial[], sign: number): Value => {
      const sorted = indices.toSorted((a, b) => sign * (a.constantTerm - b.constantTerm));
      const values = Array.from(new Map(sorted.map((index) => [index.shape, index])).values(), (index) =>
        this.evolution.evaluate(index.reduced),
      );
      return values.reduce((a, b) => this.#float("select", this.#float(sign > 0 ? "gt" : "lt", a, b), a, b));
    };
    const extremes = [
      extreme(
        ends.flatMap(({ lows }) => lows),
        -1,
      ),
      extreme(
        ends.flatMap(({ highs }) => highs),
        1,
      ),
    ];
    return extremes.map((index) => this.#float("location", accesses[0].instruction.args[0], index));
  }

  /** What may be the least index of an access, and what may be one more than its greatest. */
  #endsOf({ start, stride }: Progression, loop: Loop | undefined): { lows: Polynomial[]; highs: Polynomial[] } {
    const last = loop ? start.plus(stride.times(this.evolution.trips(loop).plus(-1))) : start;
    const direction = stride.constant;
    const lows = direction === undefined ? [start, last] : [direction < 0 ? last : start];
    const highs = direction === undefined ? [start, last] : [direction > 0 ? last : start];
    return { lows, highs: highs.map((high) => high.plus(1)) };
  }

  all(tests: readonly Value[]): Value {
    return [...new Set(tests)].reduce((a, b) => this.#float("both", a, b), this.#editor.constant(true));
  }

  /** Has the guard check that any of the first accesses may change order with any of the second. False if it cannot. */
  reorder(first: readonly Access[], second: readonly Access[]): boolean {
    const tests: Value[] = [];
    for (const a of first) {
      for (const b of second) {
        const more = this.independence(a, b);
        if (!more) return false;
        tests.push(...more);
      }
    }
    for (const test of tests) this.#editor.check(test);
    this.separate(
      first.filter(({ isStore }) => isStore),
      second,
    );
    this.separate(
      second.filter(({ isStore }) => isStore),
      first,
    );
    return true;
  }

  /**
   * The tests under which the order of two accesses of a nest does not matter, once their objects are separated.
   * Undefined if it does, or if no cheap test can tell.
   */
  independence(a: Access, b: Access): Value[] | undefined {
    if (!a.isStore && !b.isStore) return [];
    if (mayAddKeys(a, b)) {
      if (!a.base || !b.base || a.base === b.base) return undefined;
      return [this.#float("isnt", a.base, b.base)];
    }
    if (overlap(a, b) === "never" && !(isLeftToGuard(a, b) && !areApart(a, b))) return [];
    const [store, other] = a.isStore ? [a, b] : [b, a];
    if (store.base && store.field === undefined && !other.base && other.container && !other.isStore) {
      const views = this.#float("apartFromRows", other.container.array, store.base, this.#editor.constant(Infinity));
      return [...this.#absent(other, store.base), views];
    }
    if (!a.base || a.base !== b.base || !a.index || !b.index) return undefined;

    const [moving, still] = a.index.stride.constant === 0 ? [b.index, a.index] : [a.index, b.index];
    const loop = moving === a.index ? a.loop : b.loop;
    const gap = still.start.minus(moving.start);
    if (!loop || moving.stride.constant === 0) {
      if (gap.constant === 0) return undefined;
      return [this.#float("isnt", this.evolution.evaluate(gap), this.#editor.constant(0))];
    }
    const isPoint = still.stride.constant === 0;
    if (!isPoint && !still.stride.equals(moving.stride)) return undefined;
    // Fusion has seen to it that two trip counts differ by a constant, or not at all.
    const [own, others] = [loop, (loop === a.loop ? b.loop : a.loop) ?? loop].map((each) => this.evolution.trips(each));
    return this.#misses(gap, moving.stride, own.plus(Math.max(0, others.minus(own).constant ?? 0)), isPoint);
  }

  /** `gap` is no number of strides that a loop of so many trips makes: forwards only, if the other access stands still. */
  #misses(gap: Polynomial, stride: Polynomial, trips: Polynomial, forwardsOnly: boolean): Value[] | undefined {
    const { evolution } = this;
    const known = gap.over(stride);
    if (known !== undefined) return !Number.isInteger(known) || (forwardsOnly && known < 0) ? [] : undefined;

    const isUnit = Math.abs(stride.constant ?? 0) === 1;
    if (isUnit && (isAtLeast(gap, trips) || isAtLeast(gap.times(-1), trips))) return [];

    const [zero, count] = [evolution.evaluate(ZERO), evolution.evaluate(trips)];
    const fraction = isUnit ? [] : [evolution.evaluate(gap), evolution.evaluate(stride)];
    const strides = isUnit ? evolution.evaluate(gap.times(stride)) : this.#float("div", ...fraction);
    const beyond = forwardsOnly
      ? this.#float("either", this.#float("lt", strides, zero), this.#float("ge", strides, count))
      : this.#float("ge", this.#float("abs", strides), count);
    return [
      isUnit ? beyond : this.#float("either", this.#float("isnt", this.#float("rem", ...fraction), zero), beyond),
    ];
  }

  #float(op: OperatorOrOp<PureOp>, ...args: Value[]): Value {
    return this.#editor.float(op, args);
  }

  #require(op: OperatorOrOp<PureOp>, ...args: Value[]): void {
    this.#editor.check(this.#editor.float(op, args));
  }
}

/** Whether `a ≥ trips` for any number of trips from 1 on, as when rows follow each other in one array. */
function isAtLeast(a: Polynomial, trips: Polynomial): boolean {
  const varying = (polynomial: Polynomial): Polynomial => polynomial.plus(-polynomial.constantTerm);
  const factor = trips.constant === undefined ? varying(a).over(varying(trips)) : undefined;
  // Then a = factor × trips + rest.
  return factor !== undefined && factor >= 1 && factor + a.constantTerm - factor * trips.constantTerm >= 1;
}

/** The arrays of a routine whose elements are themselves indexed, or have fields. */
function tablesIn(evolution: ScalarEvolution): Set<Value | undefined> {
  const objects = instructionsIn(evolution.editor.routine.body).flatMap((value) =>
    isAccess(value) ? value.args[0] : [],
  );
  const elements = objects.filter(({ op, args }) => op === "load" && args[1].op !== "field");
  return new Set(elements.map(({ args }) => evolution.invariant(args[0], undefined)));
}

function hasUnknownKey(access: Access): boolean {
  return access.field === undefined && !isElement(access);
}

/** One access for each object and kind of key. */
function distinctKinds(accesses: readonly Access[]): Access[] {
  const kinds = new Map<string, Access>();
  for (const access of accesses) {
    const { base, container, field } = access;
    kinds.set(`${base?.id} ${container && access.instruction.args[0].id} ${field} ${isElement(access)}`, access);
  }
  return [...kinds.values()];
}
