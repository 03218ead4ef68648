/** A target: what a plan for a loop costs on one kind of processor. It is made from a machine's data, and from nothing else. */
import type { Machine } from "../../src/schedule/machine.js";
import type { Problem } from "../../src/schedule/problem.js";
import type { Layout } from "../../src/schedule/schedule.js";
import type { Candidate, Plan } from "../plan/scheduling.js";
import type { ReuseLimits } from "../transform/scalar-replacement.js";
import type { Admission } from "../transform/versioning.js";
import type { Solution } from "../schedule/scheduler.js";

export interface Target {
  readonly machine: Machine;
  /** Whether the II is what an iteration takes, so that the least is the best. */
  readonly issuesInOrder: boolean;
  /** The limits of scalar replacement, to be tried in turn until a schedule fits the registers. */
  readonly reuse: readonly ReuseLimits[];
  costsOf(candidate: Candidate, problem: Problem): Costs;
  /**
   * Plans for the nest around a loop, in the order in which they would run; the last is `alone`, if that is still of use.
   * `interleave` makes one of so many lanes, if that is legal; `rival` is what an iteration costs without it.
   */
  nestPlans<P extends Plan>(alone: P, interleave: Interleave<P>, force: boolean): P[];
}

export type Interleave<P extends Plan> = (lanes: number, rival: number) => P | undefined;

/** The costs of one candidate. Cycles are for one iteration of one lane. */
export interface Costs {
  readonly asWritten: number;
  /** The clock periods at which shifting may pay; undefined stands for the least one. */
  readonly periods: readonly (number | undefined)[];
  /** Undefined for a schedule that the target has no use for. With `mayRepeat`, its kernel may be unrolled further. */
  estimate(solution: Solution, mayRepeat: boolean): Estimate | undefined;
  /** Which runs a fast path should take, against a rival of so many cycles. Undefined, if it gains on none. */
  admission(estimate: Estimate, rival: number): Admission | undefined;
}

export interface Estimate {
  readonly layout: Layout;
  readonly cycles: number;
  /** Lower is better: the cycles, with a handicap for what is less sure to pay. */
  readonly rank: number;
}

/** Up to eight elements wait in locals: a filter of eight taps then makes one load for each result. */
export const FULL_REUSE: ReuseLimits = { loadLocals: 8, storeDistance: 8 };
