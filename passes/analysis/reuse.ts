/**
 * Which loads read a value that their loop already has. The source of such a load is the last access before it that touches the same place, a
 * fixed number of iterations earlier. No store can come between the two, unless its overlap with the load is unknown, and then the load has no source.
 */
import type { Grain } from "../../src/ir/builder.js";
import { isPrivate, type Value } from "../../src/ir/ir.js";
import { type Access, overlap } from "./accesses.js";

/** Elements that are kept from earlier iterations save loads, but cost registers. */
export interface ReuseLimits {
  /** How many locals may hold elements that were loaded in earlier iterations. */
  readonly loadLocals: number;
  /** From how many iterations back a stored value is taken. */
  readonly storeDistance: number;
}

/** Up to eight elements wait in locals: a filter of eight taps then makes one load for each result. */
export const FULL_REUSE: ReuseLimits = { loadLocals: 8, storeDistance: 8 };

/** For a loop that may have a single trip, as a segment or the first row of a triangle may; and for a machine that is short of registers. */
export const LEAST_REUSE: ReuseLimits = { loadLocals: 0, storeDistance: 1 };

export interface Touch {
  readonly access: Access;
  /** How many iterations before the load. */
  readonly distance: number;
}

/** For each load that need not be made: the last touch of its place. `predicate` is that of the whole loop, if it has one. */
export function findReuse(
  accesses: readonly Access[],
  limits: ReuseLimits,
  grain: Grain,
  mayExit: boolean,
  predicate?: Value,
): Map<Access, Touch> {
  const isConditional = ({ instruction }: Access): boolean => instruction.when !== predicate;
  const sources = new Map<Access, Touch>();
  let locals = limits.loadLocals;
  for (const load of accesses.filter(({ isStore, base }) => !isStore && base)) {
    // The papers' graphs have no edge between two statements that only read the same element.
    const canShare = (other: Access): boolean =>
      other.base === load.base &&
      !isConditional(other) &&
      (grain === "operation" || other.instruction.origin.statement === load.instruction.origin.statement);
    const source = latestTouch(load, accesses, canShare);
    if (!source) continue;
    const { access, distance } = source;
    if (isConditional(access) || (isConditional(load) && distance > 0)) continue;
    // Its first value would be loaded ahead of the exit, and a private field cannot be speculated.
    if (distance > 0 && mayExit && isPrivate(load.instruction)) continue;
    if (distance > (access.isStore ? limits.storeDistance : locals)) continue;
    if (!access.isStore) locals -= distance;
    sources.set(load, source);
  }
  return sources;
}

function latestTouch(
  load: Access,
  accesses: readonly Access[],
  canShare: (other: Access) => boolean,
): Touch | undefined {
  let latest: Touch | undefined;
  let comesFirst = true;
  for (const access of accesses) {
    if (access === load) comesFirst = false;
    if (access === load || (!access.isStore && !canShare(access))) continue;
    const found = overlap(access, load);
    if (found === "unknown" && access.isStore) return undefined;
    if (found === "never" || found === "unknown") continue;
    // A fixed place that no store reaches is read once in each iteration, by the first of its loads.
    if (found === "always" && !comesFirst && !access.isStore) continue;
    const distance = found === "always" ? Number(!comesFirst) : found;
    if (distance < 0 || (distance === 0 && !comesFirst)) continue;
    if (!latest || distance <= latest.distance) latest = { access, distance };
  }
  return latest;
}

export interface Reuse {
  /** The loads that go. */
  readonly loads: number;
  /** Whether a value that went through memory from one iteration to a later one then stays in a local. */
  readonly carriesStores: boolean;
  /** Whether any load goes for a store before it. The fast path may then need a version for each element type. */
  readonly forwardsStores: boolean;
}

export function summarize(sources: ReadonlyMap<Access, Touch> = new Map()): Reuse {
  const stores = [...sources.values()].filter(({ access }) => access.isStore);
  return {
    loads: sources.size,
    carriesStores: stores.some(({ distance }) => distance > 0),
    forwardsStores: stores.length > 0,
  };
}
