/**
 * The tests, made once before the loop, of what `access.ts` takes for granted. They use these ops:
 *
 * | op | truthy if |
 * | --- | --- |
 * | `integer` a | `a` is a 32-bit integer. As an argument, it is `a` itself |
 * | `apart` a, b, and their buffers | two arrays share no element |
 * | `unrelated` a, b | a write to a property of `a` cannot show in `b` |
 * | `absent` array, a | `a` is not an element of the array |
 * | `writable` a | a store to `a` will not throw halfway through the loop |
 * | `isView` a, `isArray` a | `a` is a typed array; a plain array |
 * | `holds` a | `a` is a typed array whose element type is the second argument |
 * | `length` a, `buffer` a | (not tests) the length of `a`; its buffer, which is slow to get and so is got once |
 */
import { type Access, mayGrow, overlap } from "./access.js";
import type { Outside } from "./outside.js";
import { type Polynomial, type Progression, ZERO } from "./polynomial.js";
import type { Value } from "./value.js";

export class Guard {
  /** The pairs of objects that `apart` already tests. */
  readonly #apart = new Set<string>();

  constructor(
    private readonly outside: Outside,
    private readonly trips: Polynomial,
  ) {}

  /** Covers every pair of a store and another access that `overlap` calls disjoint without proof. */
  separate(accesses: readonly Access[]): void {
    const { outside } = this;
    const stores = accesses.filter(({ isStore }) => isStore);
    for (const { base, index } of accesses) {
      if (!index || index.stride.constant !== undefined) continue;
      outside.integer(outside.make("Math.abs", [outside.evaluate(index.stride.times(this.trips))]));
      if (stores.some((store) => store.base === base)) {
        outside.require("!==", outside.evaluate(index.stride), outside.constant(0));
      }
    }
    const kinds = distinctKinds(accesses);
    for (const store of stores) {
      if (store.base) outside.require("writable", store.base);
      for (const other of kinds) if (other.base) this.#separatePair(store, other, other.base);
    }
  }

  #separatePair(store: Access, other: Access, object: Value): void {
    const { outside } = this;
    const { base, container } = store;
    if (!base) {
      if (!container || !mayGrow(store, other)) return;
      outside.require("absent", container, object);
      outside.require("absent", container, container);
    } else if (base === object) {
      if (!mayGrow(store, other)) return;
      const fixed = outside.make("isView", [base]);
      outside.guard.add(store.index ? outside.make("||", [fixed, this.inside(store)]) : fixed);
    } else if (store.field === undefined && other.field === undefined) {
      const pair = [base, object].sort((a, b) => a.id - b.id);
      outside.require("apart", ...pair, ...pair.map((array) => outside.make("buffer", [array], { name: "buffer" })));
      this.#apart.add(`${base.id} ${object.id}`);
    } else if (mayGrow(store, other)) {
      if (!this.#apart.has(`${base.id} ${object.id}`)) outside.require("!==", base, object);
    } else if (
      store.field === other.field ||
      [store, other].some(({ field, index }) => field === undefined && !index)
    ) {
      outside.require("unrelated", base, object);
    }
  }

  /** Whether all the indices of an access are within its array. */
  inside({ base, index }: Access): Value {
    const { outside } = this;
    const { start, stride } = index!;
    const ends = [start, start.plus(stride.times(this.trips.plus(-1)))];
    const direction = stride.constant;
    const lows = direction === undefined ? ends : [ends[direction < 0 ? 1 : 0]];
    const highs = direction === undefined ? ends : [ends[direction > 0 ? 1 : 0]];
    return [
      ...lows
        .filter(({ constant }) => constant === undefined || constant < 0)
        .map((low) => outside.make(">=", [outside.evaluate(low), outside.constant(0)])),
      ...highs.map((high) => outside.make("<=", [outside.evaluate(high.plus(1)), outside.make("length", [base!])])),
    ].reduce((a, b) => outside.make("&&", [a, b]));
  }

  /**
   * The tests under which two accesses of a nest never touch the same place, so that they may change order. Undefined
   * if they do, or if no cheap test can tell.
   */
  disjoint(a: Access, b: Access): Value[] | undefined {
    const { outside } = this;
    if (overlap(a, b) === "never") return [];
    const [store, other] = a.isStore ? [a, b] : [b, a];
    if (store.base && !other.base && other.container && !other.isStore && store.field === undefined) {
      return [outside.make("isArray", [store.base]), outside.make("absent", [other.container, store.base])];
    }
    if (!a.base || !b.base || !a.index || !b.index) return undefined;

    const [moving, still] = a.index.stride.constant === 0 ? [b.index, a.index] : [a.index, b.index];
    const gap = still.start.minus(moving.start);
    if (moving.stride.constant === 0) {
      return gap.constant === 0 ? undefined : [outside.make("!==", [outside.evaluate(gap), outside.constant(0)])];
    }
    const isPoint = still.stride.constant === 0;
    return isPoint || still.stride.equals(moving.stride) ? this.#misses(gap, moving, isPoint) : undefined;
  }

  /** `gap` is not a number of strides that the loop makes: forwards only, if the other access stands still. */
  #misses(gap: Polynomial, { stride }: Progression, forwardsOnly: boolean): Value[] | undefined {
    const { outside } = this;
    const known = gap.over(stride);
    if (known !== undefined) return !Number.isInteger(known) || (forwardsOnly && known < 0) ? [] : undefined;

    const [zero, trips] = [outside.evaluate(ZERO), outside.evaluate(this.trips)];
    const unit = Math.abs(stride.constant ?? 0) === 1;
    const parts = unit ? [] : [outside.evaluate(gap), outside.evaluate(stride)];
    const strides = unit ? outside.evaluate(gap.times(stride)) : outside.make("/", parts);
    const tests = forwardsOnly
      ? [outside.make("<", [strides, zero]), outside.make(">=", [strides, trips])]
      : [outside.make(">=", [outside.make("Math.abs", [strides]), trips])];
    if (!unit) tests.unshift(outside.make("!==", [outside.make("%", parts), zero]));
    return [tests.reduce((x, y) => outside.make("||", [x, y]))];
  }

  /** 64 or 32 if all the stores only round their values to so many bits; otherwise 0. */
  precision(stores: readonly Access[]): Value {
    const { outside } = this;
    const all = (tests: Value[]): Value => [...new Set(tests)].reduce((a, b) => outside.make("&&", [a, b]));
    const bitsIf = (bits: number, otherwise: Value): Value => {
      const holds = stores.map(({ base }) => outside.make("holds", [base!, outside.constant(`float${bits}`)]));
      return outside.make("select", [all(holds), outside.constant(bits), otherwise]);
    };
    const none = outside.constant(0);
    const inside = all(stores.map((store) => this.inside(store)));
    return outside.make("select", [inside, bitsIf(64, bitsIf(32, none)), none], { name: "bits" });
  }
}

/** One access of each kind that `#separatePair` can tell apart; elements first, whose test is the stronger. */
function distinctKinds(accesses: readonly Access[]): Access[] {
  const kinds = new Map(accesses.map((each) => [`${each.base?.id} ${each.field} ${!each.index}`, each]));
  return [...kinds.values()].sort((a, b) => Number(a.field !== undefined) - Number(b.field !== undefined));
}
