/** A plan is data: what is to be done to a loop of the source, and what that should gain. The passes read it, and decide nothing that it says. */
import type { Site } from "../../src/site.js";
import type { GangEstimates } from "../analysis/gang/estimates.js";
import type { GangNest } from "../analysis/gang/gang.js";
import type { GangInputs, PlannedGang } from "./gang-plan.js";
import type { Nest } from "../analysis/nest.js";
import type { Arrangement } from "./arrangement.js";
import type { Packings } from "./packing.js";
import type { Forecast } from "./vector-plan.js";

/** What can be done to a loop, by the names that a report and `--without` have for it. */
export const TECHNIQUES = [
  "shifting",
  "reuse",
  "interleaving",
  "unrolling",
  "fusion",
  "splitting",
  "preallocation",
  "wasm",
] as const;
export type Technique = (typeof TECHNIQUES)[number];

/** An inner loop with no more trips than this may be unrolled fully. */
export const MOST_UNROLLED_TRIPS = 16;

export type Plan = ScalarPlan | KernelPlan;
export type KernelPlan = VectorPlan | GangPlan;

/** The loops of a site become one innermost loop, which is pipelined. A site with `members` is fused, and inner loops that are left over are unrolled fully. */
export interface ScalarPlan {
  readonly kind: "scalar";
  readonly site: Site;
  /** Whether the site is a loop around the innermost one, so that one guard serves all its iterations. */
  readonly isNest?: boolean;
  /** How many iterations of such a site run side by side, their inner loops jammed. */
  readonly rows: number;
  /** Whether no other fast path of the same loop runs before this one. */
  readonly comesFirst: boolean;
  /** Undefined on a target where only the schedule tells. */
  readonly price?: Price;
}

/** The nest of a site runs in a vector kernel. */
export interface VectorPlan extends Forecast {
  readonly kind: "vector";
  readonly site: Site;
  readonly nest: Nest;
  readonly arrangements: readonly Arrangement[];
  readonly packings: Packings;
}

/** The root of a nest runs in the lanes of a gang kernel. */
export interface GangPlan {
  readonly kind: "gang";
  readonly site: Site;
  readonly nest: GangNest;
  /** In the order in which the launcher tries them. */
  readonly versions: readonly PlannedGang[];
  /** Widening fills these in. */
  readonly inputs: GangInputs;
  readonly estimates: GangEstimates;
  /** The cycles that JavaScript takes for each unit of the work that the guard counts. */
  readonly cyclesForEach: number;
  /** For one iteration of the hottest loop, with the copying. */
  readonly cycles: Estimated;
  readonly admission: Admission;
  /** Whether the launcher leaves to JavaScript the runs that do not pay. */
  readonly isWeighed: boolean;
}

/** Modelled cycles for one iteration of an innermost loop. */
export interface Estimated {
  readonly before: number;
  readonly after: number;
}

export interface Price extends Estimated {
  /** The loop as written, on the leanest engine. */
  readonly leanBefore: number;
  /** What the plan has to beat: the loop as written, or the best plan that does less. */
  readonly rival: number;
  readonly gains: boolean;
  /** Whether it counts on growing arrays getting their room at once. */
  readonly preallocates?: boolean;
  /** In instructions. */
  readonly size: number;
}

/** Which runs of a loop the guard lets into its fast path. */
export interface Admission {
  /** Of the innermost loop: each time that it is reached; in all the rows of a nest; and over all runs so far. */
  readonly leastTrips: number;
  readonly leastInNest: number;
  readonly leastWork: number;
  /** The trips that a `forEach`, a `map` or a `reduce` needs if its array is a plain one. */
  readonly leastIfPlain?: number;
  /** The trips that are enough for a nest whose rows are plain arrays, which the guard tells apart without their buffers. */
  readonly leastForPlainRows?: number;
}

export const EVERY_RUN: Admission = { leastTrips: 1, leastInNest: 0, leastWork: 0 };
