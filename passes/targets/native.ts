/**
 * C on an out-of-order core, behind an optimising compiler. That unrolls, vectorises and keeps elements in registers by itself,
 * and a rewritten loop would only get in its way. It cannot shorten a recurrence, and two things can: running several outer
 * iterations side by side, and keeping in a register what it must read back because two pointers may overlap.
 */
import { isFloat, scalarOf } from "../../src/ir/scalars.js";
import type { Machine } from "../../src/schedule/machine.js";
import type { Problem } from "../../src/schedule/problem.js";
import { doubtfulPairs } from "../analysis/address-ranges.js";
import type { Candidate, Plan } from "../plan/scheduling.js";
import { lowerBounds } from "../schedule/bounds.js";
import { type Costs, FULL_REUSE, type Interleave, type Target } from "./target.js";
import { expectedValue } from "../analysis/workload.js";

/** The compiler may do better than our model of it, so a plan must promise this much. */
const WORTH_REWRITING = 1.5;
/** Cycles that a value takes from a store to a load, beyond those of the graph. */
const THROUGH_MEMORY = 7;
/** The processor overlaps loops that are shorter than this by itself. */
const LEAST_TRIPS = 32;
const LANES = [4, 2];
/** A longer body would not find registers in several lanes. */
const LONGEST_LANE = 32;

export function nativeTarget(machine: Machine): Target {
  return { machine, issuesInOrder: false, reuse: [FULL_REUSE], costsOf, nestPlans };
}

function costsOf({ recurrences, accesses, reuse, lanes }: Candidate, problem: Problem): Costs {
  const { loop, operations } = recurrences;
  const { bottleneck, critical } = lowerBounds(problem);
  const work = bottleneck.work / bottleneck.count;
  // A sum of integers, and its like, may be reassociated, and so is vectorised.
  const onCycle = critical.cycle.map((e) => operations[problem.graph.from[e]]);
  const isSerial = onCycle.some((value) => isFloat(scalarOf(value) ?? "")) || critical.ratio > 2;
  const recurrence = isSerial ? critical.ratio : 0;
  // The compiler keeps what the last store of an iteration has written. Any other store could have been overwritten.
  const mayOverlap = accesses.filter(({ isStore }) => isStore).length > 1 && doubtfulPairs(accesses).length > 0;
  const stalls = recurrence > 0 && reuse.carriesStores && mayOverlap ? THROUGH_MEMORY : 0;
  const cycles = Math.max(work, recurrence) / lanes;
  const isLong = (expectedValue(loop.control) ?? Infinity) >= LEAST_TRIPS;
  return {
    asWritten: Math.max(work / lanes, recurrence + stalls),
    periods: [],
    estimate: () => ({ layout: { copies: 1, order: "pass" }, cycles, rank: cycles }),
    admission: (_, rival) =>
      isLong && recurrence > 0 && rival >= WORTH_REWRITING * cycles
        ? { leastTrips: LEAST_TRIPS, leastInNest: 0, leastWork: 0 }
        : undefined,
  };
}

/** Four lanes, and two for the rows that those leave. */
function nestPlans<P extends Plan>(alone: P, interleave: Interleave<P>, force: boolean): P[] {
  const { admission, cycles, recurrences, solution } = alone;
  if (recurrences.operations.length > LONGEST_LANE || (solution.bounds.recurrence === 0 && !force)) return [alone];
  return [...LANES.flatMap((lanes) => interleave(lanes, admission ? cycles.after : cycles.before) ?? []), alone];
}
