/**
 * C on an out-of-order core, behind an optimising compiler. That unrolls, vectorises and keeps elements in registers by itself,
 * and a rewritten loop would only get in its way. It cannot shorten a recurrence, and two things can: running several outer
 * iterations side by side, and keeping in a register what it must read back because two pointers may overlap.
 */
import type { Value } from "../../src/ir/ir.js";
import { isFloat, scalarOf } from "../../src/ir/scalars.js";
import type { Machine } from "../../src/schedule/machine.js";
import { createProblem, type Problem } from "../../src/schedule/problem.js";
import { doubtfulPairs } from "../analysis/address-ranges.js";
import type { Candidate } from "../plan/scheduling.js";
import { lowerBounds } from "../schedule/bounds.js";
import { FULL_REUSE } from "../analysis/reuse.js";
import { iterationBound } from "../retime/iteration-bound.js";
import type { Costs, Target } from "./target.js";
import { expectedAtom } from "../analysis/workload.js";

/** The compiler may do better than our model of it, so a plan must promise this much. */
const WORTH_REWRITING = 1.5;
/** Cycles that a value takes from a store to a load, beyond those of the graph. */
const THROUGH_MEMORY = 7;
/** The processor overlaps loops that are shorter than this by itself. */
const LEAST_TRIPS = 32;
/** Four rows side by side, and two for those that are left. */
const ROWS = [4, 2];
/** A longer body would not find registers in several rows. */
const LONGEST_ROW = 32;

export function nativeTarget(machine: Machine): Target {
  /** The compiler keeps in registers what we would, so a nest has to beat its inner loop as the facts leave it. The schedule tells the rest. */
  const price: Target["price"] = ([{ facts }]) => {
    const { work, recurrence } = boundsOf(facts.operations, createProblem(facts.graph(), machine));
    const cycles = Math.max(work, recurrence);
    return { before: cycles, after: cycles, leanBefore: cycles, rival: cycles, gains: true, size: 0 };
  };
  const jams: Target["jams"] = (facts, _, jam, force) => {
    const isFit = facts.operations.length <= LONGEST_ROW && (force || iterationBound(facts.graph()).cycle.length > 0);
    return { plans: isFit ? ROWS.flatMap((rows) => jam(rows) ?? []) : [], leavesRows: true };
  };
  return { machine, issuesInOrder: false, techniques: ["interleaving"], reuse: [FULL_REUSE], price, jams, costsOf };
}

/** The cycles that the busiest units take, and those of a recurrence that the compiler cannot break. */
function boundsOf(operations: readonly Value[], problem: Problem): { work: number; recurrence: number } {
  const { bottleneck, critical } = lowerBounds(problem);
  // A sum of integers, and its like, may be reassociated, and so is vectorised.
  const onCycle = critical.cycle.map((e) => operations[problem.graph.from[e]]);
  const isSerial = onCycle.some((value) => isFloat(scalarOf(value) ?? "")) || critical.ratio > 2;
  return { work: bottleneck.work / bottleneck.count, recurrence: isSerial ? critical.ratio : 0 };
}

function costsOf({ recurrences, accesses, reuse, rows, price }: Candidate, problem: Problem): Costs {
  const { loop, operations } = recurrences;
  const { work, recurrence } = boundsOf(operations, problem);
  // The compiler keeps what the last store of an iteration has written. Any other store could have been overwritten.
  const mayOverlap = accesses.filter(({ isStore }) => isStore).length > 1 && doubtfulPairs(accesses).length > 0;
  const stalls = recurrence > 0 && reuse.carriesStores && mayOverlap ? THROUGH_MEMORY : 0;
  const cycles = Math.max(work, recurrence) / rows;
  const isLong = (expectedAtom(loop.control) ?? Infinity) >= LEAST_TRIPS;
  const asWritten = Math.max(work / rows, recurrence + stalls);
  const rival = rows > 1 && price ? price.rival : asWritten;
  return {
    asWritten,
    periods: [],
    estimate: () => ({ layout: { copies: 1, order: "pass" }, cycles, rank: cycles }),
    admission: () =>
      isLong && recurrence > 0 && rival >= WORTH_REWRITING * cycles
        ? { leastTrips: LEAST_TRIPS, leastInNest: 0, leastWork: 0 }
        : undefined,
  };
}
