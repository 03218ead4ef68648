/** A JavaScript engine on an out-of-order core, where the aim is time and not the II: what is worth doing there. */
import { timing } from "../../src/graph/retiming.js";
import { sideExitsOf } from "../../src/ir/ir.js";
import type { Machine } from "../../src/schedule/machine.js";
import type { Problem } from "../../src/schedule/problem.js";
import { type Layout, peakLiveValues, stageCount } from "../../src/schedule/schedule.js";
import type { Candidate, Plan } from "../plan/scheduling.js";
import { iterationBound } from "../retime/iteration-bound.js";
import {
  cyclesAsWritten,
  DRIVING,
  guardCycles,
  kernelCost,
  LEAN_DRIVING,
  LEAN_THROUGH_MEMORY,
  leanCycles,
  ROUNDING,
  THROUGH_MEMORY,
  type Timing,
} from "./engine-costs.js";
import { type Costs, FULL_REUSE, type Interleave, type Target } from "./target.js";
import { expectedValue, isNumeric, workloadOf } from "../analysis/workload.js";

/** The model is rough, so a plan must promise this much; more stages, or a longer kernel, must promise this much more. */
const WORTH_REWRITING = 1.2;
/** If all that it saves is the overhead of the loop, of which a better engine has less. */
const WORTH_STREAMLINING = 1.55;
/** A search may end in its first iterations, which would not repay the call. */
const WORTH_A_GAMBLE = 1.8;
const WORTH_SHIFTING = 1.3;
const WORTH_A_COPY = 1.04;
/** The least period would need a register for each of dozens of stages, so shifting aims at one of these numbers. */
const STAGES = [6, 4, 2];
/** A stage cannot end inside an operation, so the period gets this much slack. */
const PERIOD_SLACK = 3;
const COPIES = [1, 2, 4];
/** Operations in a kernel, past which it is not repeated further: code size, and the optimiser's time. */
const LARGEST_KERNEL = 72;
/** The lanes of a nest already fill a kernel. More copies than this make it slower in SpiderMonkey. */
const COPIES_IN_NEST = 2;
/** Cycles that a loop must have run before its fast path is worth warming up and compiling. */
const COMPILING = 3e7;
/** The same in calls of a callback, which take up to hundreds of cycles each where the engine does not inline them. */
const CALLBACKS = 300_000;
/**
 * Once V8 has optimised the caller, it inlines the callback of a plain array itself, and then our guard's search for holes is a
 * second pass for nothing. That takes thousands of calls, which an array of this length seldom gets.
 */
const LONG_PLAIN_ARRAY = 100_000;
/**
 * The first call of a fast path makes the engine compile its caller again, and in a deep nest once for each level. There
 * it must come before the caller is first compiled, which is after about so many iterations.
 */
const DEEP = { nesting: 2, leastWork: 10_000 };
/** With more arrays than this, their addresses do not fit the registers unless the lanes take turns. */
const FEW_ARRAYS = 4;
/** A guard may cost this share of what the shortest loop that it admits would gain. */
const GUARD_SHARE = 0.6;
/** And this share of the whole loop, which is too little to notice. */
const TOLERANCE = 0.05;
/** Below this, the loop's own start and end outweigh anything in its body. */
const LEAST_TRIPS = { alone: 20, interleaved: 8 };
/** The same, for all the rows of a nest together. */
const LEAST_IN_NEST = 128;
/** A lane of a longer body would not find registers. */
const LONGEST_LANE = 32;
/** With no recurrence to hide, interleaving only shares loads and the guard, which matters to a short body alone. */
const SHORT_LANE = 10;
const SHORT_SUM = 4;
/** The length of a row, for weighing a guard that runs once for each. */
const TYPICAL_TRIPS = 64;

export function outOfOrderTarget(machine: Machine): Target {
  return {
    machine,
    issuesInOrder: false,
    reuse: [FULL_REUSE],
    costsOf: (candidate, problem) => costsOf(machine, candidate, problem),
    nestPlans,
  };
}

function costsOf(machine: Machine, candidate: Candidate, problem: Problem): Costs {
  const { recurrences, lanes, siblings, segments, written, reuse } = candidate;
  const { loop, routine, operations } = recurrences;
  const { recurrence, chain } = timingOf(candidate, problem);
  const workload = workloadOf(loop);
  const kernel = kernelCost(machine, workload);
  const cost = (copies: number, stages: number): number =>
    kernel(copies, { recurrence, chain: chain / stages / lanes }) / lanes;
  const exits = sideExitsOf(loop);
  const driving = (routine.driver ? DRIVING[routine.driver] : 0) + (candidate.flattened ?? 0) * DRIVING.innerLoop;
  const stalls = reuse.carriesStores && recurrence > 0 ? THROUGH_MEMORY : 0;
  const trips = expectedValue(loop.control) ?? Infinity;

  function copiesFor(stages: number): number {
    // The original takes over at the start of the round, so no store may come before its last side exit.
    if (exits.length > 0 && operations.some(({ op }) => op === "store")) return 1;
    const fits = (copies: number): boolean =>
      copies * operations.length <= LARGEST_KERNEL && copies + stages - 1 <= trips;
    const allowed = COPIES.filter(
      (copies) => copies === 1 || (fits(copies) && (lanes === 1 || copies <= COPIES_IN_NEST)),
    );
    const most = allowed[allowed.length - 1];
    // V8 boxes a local that only takes over another's value from the last round. Repeating the kernel avoids those.
    const longest = Math.max(0, ...Array.from(recurrences.delays.values(), ({ length }) => length));
    const least = longest > 0 || stages > 1 ? Math.max(2, longest) : 1;
    return (
      allowed.find((copies) => copies >= least && cost(copies, stages) <= WORTH_A_COPY * cost(most, stages)) ?? most
    );
  }

  const shiftingPays = (stages: number): boolean =>
    lanes === 1 &&
    exits.length === 0 &&
    !segments &&
    cost(2, 1) >= WORTH_SHIFTING * cost(2, stages) &&
    survivesRareConditions(machine, candidate, problem, stages);
  return {
    asWritten: driving + cyclesAsWritten(machine, written, { recurrence: recurrence + stalls, chain }),
    periods: STAGES.filter(shiftingPays).map((stages) => Math.ceil(chain / stages) + PERIOD_SLACK),

    estimate({ schedule }, mayRepeat) {
      const stages = stageCount(schedule);
      // The engine spills what does not fit, which costs more than shifting gains.
      if (stages > 1 && peakLiveValues(problem.graph, schedule) > (machine.registers ?? Infinity)) return undefined;
      const copies = mayRepeat ? copiesFor(stages) : 1;
      const order =
        stages > 1 ? "cycle" : workload.arrays > FEW_ARRAYS && lanesRunForwards(candidate) ? "lane" : "pass";
      const layout: Layout = { copies, order };
      return { layout, cycles: cost(copies, stages), rank: cost(2, stages) * (stages > 1 ? WORTH_SHIFTING : 1) };
    },

    admission({ layout, cycles }, rival) {
      const mayEndSoon = exits.some((exit) => /break|return/.test(exit.as("assume")?.keyword ?? ""));
      const isMinor = lanes === 1 && siblings === 1 && !reuse.carriesStores && layout.order !== "cycle";
      const worth = mayEndSoon ? WORTH_A_GAMBLE : isMinor ? WORTH_STREAMLINING : WORTH_REWRITING;
      if (rival < worth * cycles || !isNumeric(loop)) return undefined;
      const guard = guardCycles(routine, layout.order === "cycle" ? workload.arrays : 0);
      const before =
        LEAN_DRIVING * driving + leanCycles(written, siblings * (recurrence + (stalls > 0 ? LEAN_THROUGH_MEMORY : 0)));
      const after = leanCycles(workload, recurrence) / lanes;
      // What an iteration can give to the guard: a share of what it is sure to gain, and a loss too small to notice.
      const spare = GUARD_SHARE * Math.max(0, before - after) + TOLERANCE * before;
      const eachTime = lanes > 1 ? guard.perRound / lanes : guard.perCall;
      const leastTrips = Math.ceil(Math.max(eachTime / spare, lanes > 1 ? LEAST_TRIPS.interleaved : LEAST_TRIPS.alone));
      const leastInNest = lanes > 1 ? Math.ceil(Math.max(guard.perCall / spare, LEAST_IN_NEST)) : 0;
      const repaying = routine.driver === "callback" ? CALLBACKS : Math.ceil(COMPILING / before / 1000) * 1000;
      const leastWork = candidate.nesting >= DEEP.nesting ? DEEP.leastWork : repaying;
      const leastIfPlain = routine.driver === "callback" ? LONG_PLAIN_ARRAY : undefined;
      return leastTrips <= trips ? { leastTrips, leastInNest, leastWork, leastIfPlain } : undefined;
    },
  };
}

/**
 * A shifted kernel tests a condition again for each operation under it, where one stage tests it once. So it must be no slower
 * even if the conditions never hold, when it has only the other operations to overlap.
 */
function survivesRareConditions(
  machine: Machine,
  { recurrences }: Candidate,
  { graph }: Problem,
  stages: number,
): boolean {
  const { operations, loop } = recurrences;
  const skipped = operations.filter(({ when }) => when);
  if (skipped.length === 0) return true;
  const workload = workloadOf(loop);
  const sure = { ...workload, operations: workload.operations.filter(({ isConditional }) => !isConditional) };
  const { period } = timing({ ...graph, delay: graph.delay.map((delay, v) => (operations[v].when ? 0 : delay)) });
  const cost = (tests: number, chain: number): number => kernelCost(machine, sure, tests)(2, { recurrence: 0, chain });
  return cost(skipped.length, period / stages) <= cost(new Set(skipped.map(({ when }) => when)).size, period);
}

/** A stored value that is used again must first be rounded as the store rounds it, which lengthens a cycle through it. */
function timingOf({ recurrences }: Candidate, { graph }: Problem): Timing {
  const { ratio, cycle } = iterationBound(graph);
  const rounds = (e: number): boolean => {
    const { op, args } = recurrences.operations[graph.from[e]];
    return graph.kind[e] === "value" && op === "store" && args[1].op !== "field";
  };
  return { recurrence: ratio + (cycle.some(rounds) ? ROUNDING : 0), chain: timing(graph).period };
}

/** Whether no lane needs anything of a later one, so that each can run all its iterations of a round in one go. */
function lanesRunForwards({ graph, recurrences: { operations } }: Candidate): boolean {
  return graph.from.every((u, e) => operations[u].lane <= operations[graph.to[e]].lane);
}

/** The widest nest, and perhaps narrower plans for the outer iterations that it leaves. */
function nestPlans<P extends Plan>(alone: P, interleave: Interleave<P>, force: boolean): P[] {
  const { operations, loop } = alone.recurrences;
  const recurs = alone.solution.bounds.recurrence > 0;
  if (operations.length > (recurs || force ? LONGEST_LANE : SHORT_LANE)) return [alone];
  const stores = operations.some(({ op }) => op === "store");
  const rival = cyclesAlone(alone);
  const four = interleave(4, rival);
  if (!four || !(force || four.admission)) return [alone];

  // The guard may stop a triangle at a row that is short or empty.
  if (four.skew?.surplus.some((more) => more !== 0) || four.mayStop) return [four, alone];

  // Eight short sums fit the registers if they share their arrays and indices.
  const [one, all] = [workloadOf(loop), workloadOf(four.recurrences.loop)];
  const shares = all.counters <= one.counters && all.arrays <= one.arrays;
  const widest = (!stores && shares && operations.length <= SHORT_SUM && interleave(8, rival)) || four;

  // A signal may have just one channel or two. A matrix or a grid has many rows, and the last few hardly matter.
  const isSignal = stores && recurs && !four.skew?.lags.some((lag) => lag > 0);
  if (!isSignal && !force) return [widest];
  const two = stores && recurs ? interleave(2, rival) : undefined;
  return two ? [widest, two, alone] : [widest, alone];
}

/** What an iteration of a nest costs if it is not interleaved. */
function cyclesAlone({ cycles, admission, recurrences }: Plan): number {
  return admission ? cycles.after + guardCycles(recurrences.routine, 0).perCall / TYPICAL_TRIPS : cycles.before;
}
