/**
 * Finds the loads whose value the loop already has: stored or loaded a fixed number of iterations before, with no store
 * in between that may have changed it. Such a load becomes an edge of that weight, and so lives in locals.
 */
import { type Access, moved, overlap } from "./access.js";
import type { Evolution } from "./evolution.js";
import type { Guard } from "./guard.js";
import type { Grain } from "./loop.js";
import { ZERO } from "./polynomial.js";
import { Part, type Value } from "./value.js";

export interface Forward {
  readonly source: Access;
  /** What the load reads in its first iterations, before the source has been there: one value for each of them. */
  readonly initial: readonly Value[];
}

export interface ReuseOptions {
  readonly grain?: Grain;
  /** How many locals may hold elements that were loaded in earlier iterations. */
  readonly loadLocals: number;
  /** From how many iterations back a stored value is forwarded. */
  readonly storeDistance: number;
}

/** `accesses` are those in the loop. The loads of the initial values are added to `evolution`. */
export function forwardLoads(
  accesses: readonly Access[],
  evolution: Evolution,
  guard: Guard,
  options: ReuseOptions,
): Map<Value, Forward> {
  const forwards = new Map<Value, Forward>();
  const stores = [...accesses, ...evolution.outsideAccesses].filter(({ isStore }) => isStore);
  let locals = options.loadLocals;

  for (const load of accesses) {
    if (load.isStore || !load.base) continue;
    const latest = latestTouch(load, accesses, options.grain);
    if (!latest) continue;
    const { source, distance } = latest;
    if (source.value.when || distance < 0 || (load.value.when && distance > 0)) continue;
    if (distance > (source.isStore ? options.storeDistance : locals)) continue;

    // In a nest, other lanes must leave alone the initial elements, and the rest while they wait in locals.
    const firsts = Array.from({ length: distance }, (_, k) => iterationOf(load, k));
    const earlier = stores.filter((store) => store.value.lane < load.value.lane && store.part > Part.before);
    const between = stores.filter((store) => mayIntervene(store, source, load));
    const tests = [
      ...firsts.flatMap((first) => earlier.map((store) => guard.disjoint(store, first))),
      ...between.map((store) => guard.disjoint(store, load)),
    ];
    if (!tests.every((test) => test !== undefined)) continue;
    for (const test of tests.flat()) evolution.outside.guard.add(test);

    if (!source.isStore) locals -= distance;
    const keyOf = ({ index }: Access): Value =>
      index ? evolution.outside.evaluate(index.start) : evolution.hoisted(load.value.args[1])!;
    const initial = firsts.map((first) => evolution.loadOutside(first, load.base!, keyOf(first)));
    forwards.set(load.value, { source, initial });
  }
  return forwards;
}

/** The last access before a load, in the order of the program, that touches the same place; unless that is unknown. */
function latestTouch(
  load: Access,
  accesses: readonly Access[],
  grain?: Grain,
): { source: Access; distance: number } | undefined {
  const { lane, id, statement } = load.value;
  let latest: { source: Access; distance: number } | undefined;
  for (const source of accesses) {
    const { value, isStore } = source;
    if (source === load || value.lane > lane) continue;
    // The papers' graphs have no edge between two statements that only read the same element.
    if (
      !isStore &&
      (value.when || source.base !== load.base || (grain === "statement" && value.statement !== statement))
    )
      continue;

    const found = overlap(source, load);
    if (found === "never") continue;
    if (found === "unknown" || (found === "always" && value.lane < lane)) {
      if (isStore && value.lane === lane) return undefined;
      continue;
    }
    const distance = found === "always" ? Number(value.id > id) : found;
    const comesLater = distance < 0 || (distance === 0 && value.id > id);
    if (comesLater && (value.lane === lane || !isStore)) continue;
    if (!latest || value.lane > latest.source.value.lane || distance <= latest.distance) latest = { source, distance };
  }
  return latest;
}

/**
 * Whether a store of a nest that `latestTouch` cannot place may run after the source and before the load. One in the
 * loop of the source's lane may, wherever it stands, since it runs again in the iterations that follow.
 */
function mayIntervene(store: Access, source: Access, load: Access): boolean {
  const { id, lane } = store.value;
  if (store.part !== Part.loop) return id > source.value.id && id < load.value.id;
  return lane >= source.value.lane && lane < load.value.lane && typeof overlap(store, load) !== "number";
}

/** The single place that an access touches in iteration `k`. */
function iterationOf(access: Access, k: number): Access {
  const { index } = access;
  return moved(access, Part.before, index && { start: index.start.plus(index.stride, k), stride: ZERO });
}
