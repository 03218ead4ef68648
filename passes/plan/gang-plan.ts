/** The plan for a gang kernel: whether a nest is worth one, which versions it needs, and how many lanes each has. */
import { Gang, GangCycles, Role } from "../../src/gang.js";
import { instructionsIn, type Loop, numberOf, type Routine, type Value } from "../../src/ir/ir.js";
import { isArithmetic } from "../../src/ir/ops.js";
import { NoGain, Refusal, unlessRefused } from "../../src/ir/refusal.js";
import type { Site } from "../../src/site.js";
import { GangEstimates } from "../analysis/gang/estimates.js";
import { GangNest, GangVersion } from "../analysis/gang/gang.js";
import { isOnIntegers } from "../analysis/gang/integer-data.js";
import { Variation } from "../analysis/gang/kinds.js";
import type { Slice } from "../analysis/gang/slice.js";
import { isBitwise } from "../analysis/gang/speculation.js";
import { gangCost } from "./gang-costs.js";
import { EVERY_RUN, type GangPlan, type VectorPlan } from "./plan.js";
import { STARTING } from "./vector-plan.js";

/** A kernel adds kilobytes to the output, so it must promise this much. Scalar code gains by itself on a loop, and on a nest of two, whose rows it can jam. */
const WORTH_A_KERNEL = { deep: 1.7, shallow: 3 };
/** And the version for integers must beat the other by this much. */
const WORTH_A_VERSION = 1.2;
/** The vectors that a loop can carry before spills cost more than wider gangs gain. */
const CARRIED_VECTORS = 12;
/** With fewer trips, most lanes would be spare. */
export const LEAST_TRIPS = 4;

export interface PlannedGang {
  readonly version: GangVersion;
  readonly lanes: number;
  /** The cycles of the kernel for all its lanes, for each of JavaScript's for one. */
  readonly ratio: number;
  /** In vector ops. */
  readonly size: number;
  /** For one iteration of the root: in JavaScript, and in the kernel with its copying. */
  readonly before: number;
  readonly after: number;
}

/** The scalars that the versions of a kernel are given. Where only the truth of one counts, it is given as 0 or 1. */
export class GangInputs {
  readonly scalars: { readonly value: Value; readonly isCondition: boolean }[] = [];

  constructor(private readonly slice: Slice) {}

  placeOf(input: Value, isCondition: boolean): number {
    const value = this.slice.invariants.leaderOf(input);
    const place = this.scalars.findIndex((each) => each.value === value && each.isCondition === isCondition);
    if (place >= 0) return place;
    if (this.scalars.length === Gang.MostScalars)
      throw new Refusal("it uses too many variables", value.origin.span, "split it into smaller nests");
    return this.scalars.push({ value, isCondition }) - 1;
  }
}

/** Spares most nests a lowering of their own: those that compute nothing from their elements, or that a kernel could not run. */
export function mayBeGang({ root }: Routine): boolean {
  const all = instructionsIn([root]);
  const isObstacle = (value: Value): boolean =>
    value.op === "store"
      ? !!value.as("store")?.appends || value.args[1].op === "field"
      : value.op === "typeof" || value.op === "charCodeAt";
  const computes = ({ op, args }: Value): boolean =>
    isArithmetic(op) && args.some((arg) => arg.op === "load" && arg.args[1].op !== "field");
  return all.some(({ op }) => op === "store") && all.some(computes) && !all.some(isObstacle);
}

/** The routine must still have its branches. Throws a `Refusal` if the nest cannot run in lanes, or would gain too little and is not forced. */
export function planGang(site: Site, routine: Routine, force: boolean): GangPlan {
  const nest = new GangNest(routine);
  const { slice } = nest;
  const estimates = new GangEstimates(slice);
  const isNest = slice.loops.length > 1;
  const insists = force && isNest;
  const general = planned(new GangVersion(nest, false), estimates);
  const pays = ({ before, after }: PlannedGang): boolean =>
    insists || before >= WORTH_A_KERNEL[slice.loops.length > 2 ? "deep" : "shallow"] * after;
  const likelihood = isOnIntegers(nest);
  const isWanted = insists || likelihood === "likely" || (likelihood === "possibly" && pays(general));
  const onIntegers = isWanted
    ? unlessRefused(site.span, () => planned(new GangVersion(nest, true), estimates))
    : undefined;
  const all = onIntegers && WORTH_A_VERSION * onIntegers.after <= general.after ? [onIntegers, general] : [general];
  const versions = all.filter(pays);
  if (versions.length === 0)
    throw new NoGain("vectors would gain too little", site.span, "use --force, and expect no gain");

  const iterations = estimates.iterationsForEach;
  const cycles = { before: versions[0].before / iterations, after: versions[0].after / iterations };
  const cyclesForEach = versions[0].before / estimates.knownForEach;
  // A run must be long enough to repay finding its windows, which takes a few blocks.
  const leastInNest = Math.ceil(
    (60 * (GangCycles.Block + GangCycles.Window * nest.objects.nodes.length)) / cyclesForEach,
  );
  if (!insists && (estimates.tripsOf(slice.root) < LEAST_TRIPS || Number(estimates.constantWork) < leastInNest))
    throw new NoGain("it is too small to repay starting a kernel", site.span, "use --force, and expect no gain");
  const admission = force
    ? EVERY_RUN
    : { leastTrips: LEAST_TRIPS, leastInNest, leastWork: Math.ceil(STARTING / cyclesForEach / 1000) * 1000 };
  return {
    kind: "gang",
    site,
    nest,
    versions,
    inputs: new GangInputs(slice),
    estimates,
    cyclesForEach,
    cycles,
    admission,
    isWeighed: !force,
  };
}

function planned(version: GangVersion, estimates: GangEstimates): PlannedGang {
  const lanes = lanesFor(version, estimates.hottest);
  const { rival, kernel, copying } = gangCost(version, lanes, (loop) => estimates.tripsOf(loop));
  const size = (version.nest.slice.values.length * lanes) / 2;
  return { version, lanes, size, ratio: kernel / rival, before: rival, after: (kernel + copying) / lanes };
}

/** As many as make four vectors of the values of the hottest loop, unless what it carries would then not fit the registers. */
function lanesFor({ nest: { slice }, kinds }: GangVersion, hottest: Loop): number {
  const vectorsOf = (value: Value): number => {
    const { domain, variation } = kinds.of(value);
    return variation !== Variation.Varying ? 0 : domain === "real" ? 2 : 1;
  };
  const carried = hottest.phis.filter((phi) => slice.has(phi)).reduce((sum, phi) => sum + vectorsOf(phi), 0);
  const own = slice.values.filter((value) => value.loop === hottest).map(vectorsOf);
  const isReal = own.filter((count) => count === 2).length > own.filter((count) => count === 1).length;
  return [16, 8].find((lanes) => lanes <= (isReal ? 8 : 16) && (carried * lanes) / 4 <= CARRIED_VECTORS) ?? 4;
}

/** A dense kernel computes in doubles, and does the work under a condition whether that holds or not. Otherwise no gang can match its tiles. */
export function mayLoseToGang({ nest }: VectorPlan): boolean {
  return instructionsIn([nest.root]).some(
    (value) => value.when || isBitwise(value) || value.args.some((arg) => numberOf(arg) === 255),
  );
}

/** A gang is better on bytes; where it branches around the borders of a window that has two dimensions or more; and in a search among rows. */
export function beats({ nest, versions, estimates }: GangPlan, dense: VectorPlan): boolean {
  const { slice, speculation } = nest;
  const [{ version }] = versions;
  const isBorder = (test: Value): boolean =>
    !speculation.data.has(test) && !slice.isInput(test) && !version.kinds.variationOfTest(test);
  const conditions = slice.values
    .filter((value) => value.op === "load" && value.loop === estimates.hottest)
    .flatMap((load) => slice.conditionsOf(load));
  const isOnRows =
    conditions.length === 0 &&
    nest.objects.nodes.some((node) => node.role === Role.Numbers && node.parent) &&
    dense.nest.data.accesses.some(({ op, when }) => op === "store" && when);
  const hasBorders = conditions.length > 0 && conditions.every(isBorder) && dense.nest.space.loops.length > 2;
  return hasBorders || isOnRows || (version.kinds.onIntegers && isOnIntegers(nest) === "likely");
}
