/** All that is known of a nest whose root is to run in the lanes of a gang kernel. docs/gangs.md explains the terms. */
import { Gang, Pool } from "../../../src/gang.js";
import type { Routine, Value } from "../../../src/ir/ir.js";
import { Refusal } from "../../../src/ir/refusal.js";
import { Polynomial } from "../polynomial.js";
import { carriedRefusal } from "../results.js";
import { Kinds, Variation } from "./kinds.js";
import { ObjectGraph, type ObjectNode } from "./object-graph.js";
import { mergedBy, notNumeric, Slice } from "./slice.js";
import { COMPARISONS, isBitwise, Speculation } from "./speculation.js";

/** A store that adds to its element: the load of that, the sum, and what is added or subtracted. */
export interface Accumulation {
  readonly load: Value;
  readonly sum: Value;
  readonly term: Value;
}

export class GangNest {
  readonly slice: Slice;
  readonly objects: ObjectGraph;
  readonly speculation: Speculation;

  /** The routine must still have its branches. Throws a `Refusal` if it has what no kernel can compute. */
  constructor(routine: Routine) {
    this.slice = new Slice(routine);
    this.objects = new ObjectGraph(this.slice);
    this.speculation = new Speculation(this.slice);
    if (this.slice.carried.length > Gang.MostCarried) throw carriedRefusal(this.slice.carried[0]);
  }
}

/** A nest, with the kinds that its values have in one version of its kernel. */
export class GangVersion {
  readonly kinds: Kinds;
  /** By store. All lanes add to the same elements, so the terms are logged, and added afterwards in the order of the original. */
  readonly accumulations = new Map<Value, Accumulation>();

  /** Throws a `Refusal` if the lanes would not agree on a loop, or would surely depend on each other. */
  constructor(
    readonly nest: GangNest,
    onIntegers: boolean,
  ) {
    const { slice, objects, speculation } = nest;
    const kinds = (this.kinds = new Kinds(slice, objects, speculation, onIntegers));
    for (const phi of slice.carried) {
      const { domain, variation } = kinds.of(phi.args[1]);
      if (variation === Variation.Varying || domain === "truth" || domain === "mixed") throw carriedRefusal(phi);
    }
    for (const { control, origin, loop } of slice.loops) {
      const linear = COMPARISONS.has(control.op)
        ? control.args.filter((arg) => kinds.of(arg).variation === Variation.Linear)
        : [];
      if (kinds.variationOfTest(control) || (loop && linear.length === 1))
        throw new Refusal(
          "the trip count of a loop varies from lane to lane",
          origin.span,
          "make the nest rectangular",
        );
    }
    for (const value of slice.values) this.#refuseUnlessNumeric(value);
    for (const node of objects.nodes) if (node.isWritten) this.#examineStores(node);
  }

  /** Whether the kernel leaves a value to the launcher. */
  isLeftOut(value: Value): boolean {
    return (
      this.nest.objects.methodTests.has(value) ||
      [...this.accumulations.values()].some(({ load, sum }) => value === load || value === sum)
    );
  }

  /** Whether an access goes through a window, and not to the pool itself. */
  isWindowed(access: Value): boolean {
    const { kinds } = this;
    return (
      !!this.nest.objects.poolOf(access)?.isWritten ||
      (kinds.variationOfIndex(access) === Variation.Linear && !kinds.isAgreedField(access))
    );
  }

  /** The flags of `Pool`, but for `Measured`. */
  useOf(node: ObjectNode): number {
    const { accesses } = node;
    const loads = accesses.filter((access) => access.op === "load" && !this.isLeftOut(access));
    const flag = (bit: Pool, isSet: boolean): number => (isSet ? bit : 0);
    return (
      flag(
        Pool.Flat,
        accesses.some((access) => !this.isWindowed(access)),
      ) |
      flag(
        Pool.Windowed,
        accesses.some((access) => this.isWindowed(access)),
      ) |
      flag(Pool.Read, loads.length > 0) |
      flag(Pool.Written, node.isWritten) |
      flag(
        Pool.Summed,
        accesses.some((access) => this.accumulations.has(access)),
      ) |
      flag(Pool.Words, this.kinds.words.has(node)) |
      flag(
        Pool.Bits,
        loads.length > 0 &&
          loads.every((load) => !this.nest.slice.isTested(load) && this.nest.slice.usersOf(load).every(isBitwise)),
      )
    );
  }

  /** A truth may be used in arithmetic, but is not equal to a number, and a plain array would keep it as it is. */
  #refuseUnlessNumeric(value: Value): void {
    const { op, args } = value;
    if (mergedBy(value).length > 0 || op === "not" || op === "assume" || this.nest.objects.methodTests.has(value))
      return;
    const domains = args.filter((arg) => arg.op !== "field").map((arg) => this.kinds.of(arg).domain);
    const truths = domains.filter((domain) => domain === "truth").length;
    const isStrict = op === "store" || op === "load" || op === "copy" || ((op === "is" || op === "isnt") && truths < 2);
    if (domains.includes("mixed") || (isStrict && truths > 0) || (args.length > 4 && op !== "min" && op !== "max"))
      throw notNumeric(value);
  }

  #examineStores(node: ObjectNode): void {
    const { accesses } = node;
    const [variation, ...others] = accesses.map((access) => this.kinds.variationOfIndex(access));
    const { span } = accesses[0].origin;
    if (variation === Variation.Varying || others.some((other) => other !== variation))
      throw new Refusal(
        "it writes an array, and uses it at no fixed distance from there",
        span,
        "write to an array of its own",
      );
    const dependent = new Refusal(
      "the iterations of each of its loops depend on each other",
      span,
      "let the iterations of one loop write their own elements",
    );
    const stores = accesses.filter(({ op }) => op === "store");
    if (variation === Variation.Linear) {
      if (accesses.some((load) => load.op === "load" && stores.some((store) => this.#readsEarlierLane(load, store))))
        throw dependent;
    } else if (accesses[0].op === "load") {
      for (const [k, store] of stores.entries()) {
        const accumulation = this.#accumulationOf(accesses[2 * k], store);
        if (!accumulation || accesses.length !== 2 * stores.length || accesses[2 * k + 1] !== store) throw dependent;
        this.accumulations.set(store, accumulation);
      }
    }
  }

  #accumulationOf(load: Value, store: Value): Accumulation | undefined {
    const { slice } = this.nest;
    const [object, key, sum] = store.args;
    const { evolution, leaderOf } = slice.invariants;
    const isSameElement =
      leaderOf(load.args[0]) === leaderOf(object) &&
      (load.args[1] === key ||
        (key.op === "constant" && evolution.polynomial(load.args[1]).equals(evolution.polynomial(key))));
    const isPrivate = (value: Value): boolean => slice.usersOf(value).length === 1 && !slice.isTested(value);
    const isSum = (sum.op === "add" || sum.op === "sub") && sum.args[0] === load && load.loop === store.loop;
    return isSum && isSameElement && isPrivate(load) && isPrivate(sum) ? { load, sum, term: sum.args[1] } : undefined;
  }

  /** Whether a load plainly takes what an earlier iteration has stored, as `a[i - 1]` does. The launcher finds out the rest. */
  #readsEarlierLane(load: Value, store: Value): boolean {
    const { slice } = this.nest;
    if (load.op !== "load" || store.args[1].op === "field" || load.args[1].op === "field") return false;
    const { evolution } = slice.invariants;
    const [loaded, stored] = [load, store].map(({ args }) => evolution.polynomial(args[1]));
    const isBehind = (phi: Value): boolean => {
      const stride = stored.along(phi).stride.times(evolution.induction(phi)?.stride ?? 0).reduced;
      const distance = stored.minus(loaded).reduced;
      const rows = stride.constant === undefined ? Polynomial.of(0, distance.terms) : distance;
      const iterations = stride.constant === 0 ? undefined : rows.over(stride);
      return iterations !== undefined && Number.isInteger(iterations) && iterations > 0;
    };
    const [row, storedRow] = [load.args[0], store.args[0]];
    return slice.carried.some(isBehind) || (storedRow.op === "load" && this.#readsEarlierLane(row, storedRow));
  }
}
