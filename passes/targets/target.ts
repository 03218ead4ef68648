/** A target: what a plan for a loop costs on one kind of processor. It is made from a machine's data, and from nothing else. */
import type { Machine } from "../../src/schedule/machine.js";
import type { Problem } from "../../src/schedule/problem.js";
import type { Layout } from "../../src/schedule/schedule.js";
import type { LoopFacts } from "../analysis/loop-facts.js";
import type { ReuseLimits } from "../analysis/reuse.js";
import type { Strand, Sharing } from "../analysis/sharing.js";
import type { Admission, Price, ScalarPlan, Technique } from "../plan/plan.js";
import type { Candidate } from "../plan/scheduling.js";
import type { Solution } from "../schedule/scheduler.js";

export interface Target {
  readonly machine: Machine;
  /** Whether the II is what an iteration takes, so that the least is the best. */
  readonly issuesInOrder: boolean;
  /** What the planner may propose, besides pipelining an innermost loop. */
  readonly techniques: readonly Technique[];
  /** The limits of scalar replacement, to be tried in turn until a schedule fits the registers. */
  readonly reuse: readonly ReuseLimits[];
  /** What it would gain to run some strands as one loop, against the plans that are its `rivals`. A target without it goes by the schedule alone. */
  readonly price?: (
    strands: readonly Strand[],
    shared: Sharing,
    options: { readonly without?: readonly Technique[] },
    rivals?: readonly ScalarPlan[],
  ) => Price;
  /** The plans for the rows of a nest, in the order in which they would run. `jam` proposes one of so many rows, if that is legal. */
  readonly jams?: (
    facts: LoopFacts,
    shared: Sharing,
    jam: (rows: number) => ScalarPlan | undefined,
    force: boolean,
  ) => Jams;
  /** For choosing among the schedules of a loop that has been transformed. */
  costsOf(candidate: Candidate, problem: Problem): Costs;
}

export interface Jams {
  readonly plans: readonly ScalarPlan[];
  /** Whether they may leave so many rows that the inner loop needs a fast path too. */
  readonly leavesRows: boolean;
}

/** The costs of one candidate. Cycles are for one iteration of one row. */
export interface Costs {
  readonly asWritten: number;
  /** The clock periods at which shifting may pay; undefined stands for the least one. */
  readonly periods: readonly (number | undefined)[];
  /** Undefined for a schedule that the target has no use for. With `mayRepeat`, its kernel may be unrolled further. */
  estimate(solution: Solution, mayRepeat: boolean): Estimate | undefined;
  /** Which runs a fast path should take. Undefined, if it gains on none. */
  admission(estimate: Estimate): Admission | undefined;
}

export interface Estimate {
  readonly layout: Layout;
  readonly cycles: number;
  /** Lower is better: the cycles, with a handicap for what is less sure to pay. */
  readonly rank: number;
}
