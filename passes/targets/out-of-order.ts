/** A JavaScript engine on an out-of-order core, where the aim is time and not the II: what is worth doing there. */
import { timing } from "../../src/graph/retiming.js";
import { memoized } from "../../src/collections.js";
import type { Graph } from "../../src/graph/graph.js";
import { sideExitsOf, type Value } from "../../src/ir/ir.js";
import type { Machine } from "../../src/schedule/machine.js";
import { createProblem, type Problem } from "../../src/schedule/problem.js";
import { type Layout, peakLiveValues, stageCount } from "../../src/schedule/schedule.js";
import type { LoopFacts } from "../analysis/loop-facts.js";
import { FULL_REUSE } from "../analysis/reuse.js";
import type { Strand, Sharing } from "../analysis/sharing.js";
import type { Price, ScalarPlan } from "../plan/plan.js";
import type { Candidate } from "../plan/scheduling.js";
import { iterationBound } from "../retime/iteration-bound.js";
import {
  cyclesAsWritten,
  DRIVING,
  expectedGuardCycles,
  expectedRowGuardCycles,
  GROWING,
  guardCycles,
  kernelCost,
  LEAN_DRIVING,
  LEAN_THROUGH_MEMORY,
  leanCycles,
  ROUNDING,
  THROUGH_MEMORY,
  type Latencies,
} from "./engine-costs.js";
import type { Costs, Target } from "./target.js";
import { expectedAtom, type Workload, workloadOf } from "../analysis/workload.js";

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
/** The rows of a nest already fill a kernel. More copies than this make it slower in SpiderMonkey. */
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
 * it must come before the caller is first compiled, which is after about so many iterations. Such a loop is seldom long, and is
 * reached so often that a guard which fails is felt. So it gets none that asks for more than `mostTrips`.
 */
const DEEP = { nesting: 2, leastWork: 10_000, mostTrips: 256 };
/** With more arrays than this, their addresses do not fit the registers unless the strands take turns. */
const FEW_ARRAYS = 4;
/** A guard may cost this share of what the shortest loop that it admits would gain. */
const GUARD_SHARE = 0.6;
/** And this share of the whole loop, which is too little to notice. */
const TOLERANCE = 0.05;
/** Below this, the loop's own start and end outweigh anything in its body. */
const LEAST_TRIPS = { alone: 20, inNest: 2 };
/** The same, for all the rows of a nest together. */
const LEAST_IN_NEST = 128;
/** A row of a longer body would not find registers. */
const LONGEST_ROW = 32;
/** With no recurrence to hide, interleaving only shares loads and the guard, which matters to a short body alone. */
const SHORT_ROW = 10;
const SHORT_SUM = 4;
/** The length of a row, for weighing a guard that runs once for each. */
const TYPICAL_TRIPS = 64;
/** Instructions of a fast path: for its guard, for each array in that, and for each operation in each copy of the loop. */
const SIZE = { guard: 10, array: 6, operation: 1.5 };

export function outOfOrderTarget(machine: Machine): Target {
  const sketchOf = memoized((facts: LoopFacts): Omit<Sketch, "workload"> => {
    const { operations, exits, expectedTrips = Infinity, isSegmented } = facts;
    const { graph } = createProblem(facts.graph(), machine);
    const longestDelay = Math.max(0, ...graph.weight.filter((_, e) => graph.kind[e] === "value"));
    return {
      operations,
      graph,
      timing: timingOf(operations, graph),
      exits,
      trips: expectedTrips,
      isSegmented,
      longestDelay,
    };
  });

  const price: Target["price"] = (strands, shared, { without = [] }, rivals = []) => {
    const loops = [...new Set(strands.map(({ facts }) => facts))];
    const rows = strands.length / loops.length;
    const sketch = loops.map(sketchOf).reduce((a, b) => (b.timing.recurrence > a.timing.recurrence ? b : a));
    const workload = shared.workloadOf(strands);
    const model = new KernelModel(machine, { ...sketch, workload }, rows);
    const [stages = 1] = without.includes("shifting") ? [] : model.worthwhileStages;
    const copies = without.includes("unrolling") ? 1 : model.copiesFor(stages);
    const after = model.cycles(copies, stages);

    const growingStores = strands.length > 1 || without.includes("preallocation") ? 0 : loops[0].growingStores;
    const preallocates = growingStores > 0;
    const written = loops.map((facts) => asWritten(machine, facts, sketchOf(facts).timing, growingStores));
    const [before, leanBefore] = [0, 1].map((k) => written.reduce((sum, cycles) => sum + cycles[k], 0));
    // Jammed rows that hide no recurrence must repay being told apart. Their rival is then the nest with one guard, if it can have that.
    const hidesNothing = rows > 1 && sketch.timing.recurrence === 0;
    const rowGuard = hidesNothing ? expectedRowGuardCycles(shared, strands) / TYPICAL_TRIPS : 0;
    const savesGuards = rows > 1 && !(rowGuard > 0 && canShareGuard(loops[0], shared));
    const rivalGuard = savesGuards ? expectedGuardCycles(loops[0]) / TYPICAL_TRIPS : 0;
    const bestOf = ({ price }: ScalarPlan): number => (price?.gains ? price.after + rivalGuard : (price?.before ?? 0));
    const rival = rivals.length > 0 ? rivals.reduce((sum, plan) => sum + bestOf(plan), 0) : before;
    const carriesStores = loops.some(({ reuse }) => reuse.carriesStores);
    const worth = worthOf(sketch.exits, strands.length === 1 && !carriesStores && stages === 1);
    const isLong = sketch.trips >= (rows > 1 ? LEAST_TRIPS.inNest : LEAST_TRIPS.alone);
    const gains =
      isLong && rival >= worth * (after + rowGuard) && (preallocates || loops.some(({ isNumeric }) => isNumeric));

    const size = sizeOf(strands, shared, workload, copies, stages);
    return { before, after, leanBefore, rival, gains, preallocates, size };
  };

  /** The widest nest, and perhaps narrower plans for the outer iterations that it leaves. */
  const jams: Target["jams"] = (facts, shared, jam, force) => {
    const { operations } = facts;
    const recurs = sketchOf(facts).timing.recurrence > 0;
    const four = operations.length <= (recurs || force ? LONGEST_ROW : SHORT_ROW) && jam(4);
    if (!four || !(force || four.price?.gains)) {
      const one = canShareGuard(facts, shared) && jam(1);
      return { plans: one ? [one] : [], leavesRows: !one || force };
    }

    // The guard may stop a triangle at a row that is short or empty.
    const [first, second] = [0, 1].map((row) => ({ facts, row }));
    if (shared.surplus(first, second) || shared.mayStop(facts)) return { plans: [four], leavesRows: true };

    // Eight short sums fit the registers if they share their arrays and indices.
    const [one, two] = [[first], [first, second]].map((strands) => shared.workloadOf(strands));
    const stores = operations.some(({ op }) => op === "store");
    const shares = two.counters <= one.counters && two.arrays <= one.arrays;
    const widest = (!stores && shares && operations.length <= SHORT_SUM && jam(8)) || four;

    // A signal may have just one channel or two. A matrix or a grid has many rows, and the last few hardly matter.
    const leavesRows = force || (stores && recurs && !shared.crossesRows(facts));
    const narrow = leavesRows && stores && recurs && jam(2);
    return { plans: narrow ? [widest, narrow] : [widest], leavesRows };
  };

  const techniques = ["interleaving", "unrolling", "fusion", "splitting", "wasm"] as const;
  return {
    machine,
    issuesInOrder: false,
    techniques,
    reuse: [FULL_REUSE],
    price,
    jams,
    costsOf: (candidate, problem) => costsOf(machine, candidate, problem),
  };
}

/** Whether one guard can serve the rows of a nest as they run one by one. It must not stop at a row that is short or skipped. */
function canShareGuard(facts: LoopFacts, shared: Sharing): boolean {
  return shared.surplus({ facts, row: 0 }, { facts, row: 1 }) === 0 && !shared.mayStop(facts) && !facts.isSegmented;
}

/** The instructions that a fast path will have, in all its versions. */
function sizeOf(
  strands: readonly Strand[],
  shared: Sharing,
  workload: Workload,
  copies: number,
  stages: number,
): number {
  const [{ facts }, second] = strands;
  const isJam = second?.row > 0;
  const crosses = isJam && shared.crossesRows(facts);
  const isSkewed = crosses || (isJam && !!shared.surplus(strands[0], second));
  const hasRemainder = copies > 1 && (strands.length > 1 || !!facts.loop.driver);
  const bodies = copies + stages - 1 + Number(hasRemainder) + (isSkewed ? strands.length - 1 : 0);
  const hoisted = strands.reduce((sum, { facts }) => sum + facts.invariance.invariants.length, 0);
  const around = isJam ? strands.length * (facts.loop.loop?.body.length ?? 0) : 0;
  const versions = crosses || strands.some(({ facts }) => facts.reuse.forwardsStores) ? 3 : 1;
  return (
    versions *
    (SIZE.guard +
      SIZE.array * workload.arrays +
      hoisted +
      around +
      SIZE.operation * bodies * workload.operations.length)
  );
}

/** The cycles of an iteration as its author wrote it: on the machine, and on the leanest engine. */
function asWritten(
  machine: Machine,
  { loop, flattened, written, reuse }: LoopFacts,
  { recurrence, chain }: Latencies,
  growingStores: number,
): [number, number] {
  const driving = (loop.driver ? DRIVING[loop.driver] : 0) + flattened * DRIVING.innerLoop + growingStores * GROWING;
  const stalls = Number(reuse.carriesStores && recurrence > 0);
  return [
    driving + cyclesAsWritten(machine, written, { recurrence: recurrence + stalls * THROUGH_MEMORY, chain }),
    LEAN_DRIVING * driving + leanCycles(written, recurrence + stalls * LEAN_THROUGH_MEMORY),
  ];
}

/** The gain that a plan must promise. A `minor` one saves only the overhead of its loop. */
function worthOf(exits: readonly Value[], isMinor: boolean): number {
  const mayEndSoon = exits.some((exit) => /break|return/.test(exit.as("assume")?.keyword ?? ""));
  return mayEndSoon ? WORTH_A_GAMBLE : isMinor ? WORTH_STREAMLINING : WORTH_REWRITING;
}

/** What the model needs of an innermost loop. It comes from the facts while the loop is planned, and from the loop itself once that is transformed. */
interface Sketch {
  /** The nodes of the graph. */
  readonly operations: readonly Value[];
  readonly graph: Graph;
  readonly timing: Latencies;
  readonly workload: Workload;
  readonly exits: readonly Value[];
  readonly trips: number;
  readonly isSegmented: boolean;
  /** For how many iterations a value is kept at the most. */
  readonly longestDelay: number;
}

/** The cycles of a kernel in which so many rows run side by side, for each way to lay it out. */
class KernelModel {
  readonly #kernel: ReturnType<typeof kernelCost>;

  constructor(
    private readonly machine: Machine,
    private readonly sketch: Sketch,
    private readonly rows: number,
  ) {
    this.#kernel = kernelCost(machine, sketch.workload);
  }

  /** For one iteration of one row. */
  cycles(copies: number, stages: number): number {
    const { recurrence, chain } = this.sketch.timing;
    return this.#kernel(copies, { recurrence, chain: chain / stages / this.rows }) / this.rows;
  }

  copiesFor(stages: number): number {
    const { exits, operations, workload, trips, longestDelay } = this.sketch;
    // The original takes over at the start of the round, so no store may come before its last side exit.
    if (exits.length > 0 && operations.some(({ op }) => op === "store")) return 1;
    const fits = (copies: number): boolean =>
      copies * workload.operations.length <= LARGEST_KERNEL &&
      copies + stages - 1 <= trips &&
      (this.rows === 1 || copies <= COPIES_IN_NEST);
    const allowed = COPIES.filter((copies) => copies === 1 || fits(copies));
    const most = allowed[allowed.length - 1];
    // V8 boxes a local that only takes over another's value from the last round. Repeating the kernel avoids those.
    const least = longestDelay > 0 || stages > 1 ? Math.max(2, longestDelay) : 1;
    return (
      allowed.find(
        (copies) => copies >= least && this.cycles(copies, stages) <= WORTH_A_COPY * this.cycles(most, stages),
      ) ?? most
    );
  }

  /** The numbers of stages at which shifting pays, the greatest first. */
  get worthwhileStages(): number[] {
    const { exits, isSegmented } = this.sketch;
    if (this.rows > 1 || exits.length > 0 || isSegmented) return [];
    return STAGES.filter(
      (stages) => this.cycles(2, 1) >= WORTH_SHIFTING * this.cycles(2, stages) && this.#survivesRareConditions(stages),
    );
  }

  /**
   * A shifted kernel tests a condition again for each operation under it, where one stage tests it once. So it must be no slower
   * even if the conditions never hold, when it has only the other operations to overlap.
   */
  #survivesRareConditions(stages: number): boolean {
    const { operations, workload, graph } = this.sketch;
    const sure = { ...workload, operations: workload.operations.filter(({ isConditional }) => !isConditional) };
    if (sure.operations.length === workload.operations.length) return true;
    const skipped = operations.filter(({ when }) => when);
    const { period } = timing({ ...graph, delay: graph.delay.map((delay, v) => (operations[v].when ? 0 : delay)) });
    const cost = (tests: number, chain: number): number =>
      kernelCost(this.machine, sure, tests)(2, { recurrence: 0, chain });
    return cost(skipped.length, period / stages) <= cost(new Set(skipped.map(({ when }) => when)).size, period);
  }
}

function costsOf(machine: Machine, candidate: Candidate, { graph }: Problem): Costs {
  const { recurrences, rows, members, segments, reuse } = candidate;
  const { before, leanBefore, rival, gains } = candidate.price as Price;
  const { loop, routine, operations, delays } = recurrences;
  const [workload, exits, timing] = [workloadOf(loop), sideExitsOf(loop), timingOf(operations, graph)];
  const trips = expectedAtom(loop.control) ?? Infinity;
  const longestDelay = Math.max(0, ...Array.from(delays.values(), ({ length }) => length));
  const model = new KernelModel(
    machine,
    { operations, graph, timing, workload, exits, trips, isSegmented: !!segments, longestDelay },
    rows,
  );
  return {
    asWritten: before,
    periods: model.worthwhileStages.map((stages) => Math.ceil(timing.chain / stages) + PERIOD_SLACK),

    estimate({ schedule }, mayRepeat) {
      const stages = stageCount(schedule);
      // The engine spills what does not fit, which costs more than shifting gains.
      if (stages > 1 && peakLiveValues(graph, schedule) > (machine.registers ?? Infinity)) return undefined;
      const copies = mayRepeat ? model.copiesFor(stages) : 1;
      const order =
        stages > 1 ? "cycle" : workload.arrays > FEW_ARRAYS && strandsRunForwards(candidate) ? "strand" : "pass";
      const layout: Layout = { copies, order };
      return {
        layout,
        cycles: model.cycles(copies, stages),
        rank: model.cycles(2, stages) * (stages > 1 ? WORTH_SHIFTING : 1),
      };
    },

    admission({ layout, cycles }) {
      const isMinor = rows === 1 && members === 1 && !reuse.carriesStores && layout.order !== "cycle";
      if (!gains || rival < worthOf(exits, isMinor) * cycles) return undefined;
      const guard = guardCycles(routine, layout.order === "cycle" ? workload.arrays : 0);
      const leanAfter = leanCycles(workload, timing.recurrence) / rows;
      // What an iteration can give to the guard: a share of what it is sure to gain, and a loss too small to notice.
      const spare = GUARD_SHARE * Math.max(0, leanBefore - leanAfter) + TOLERANCE * leanBefore;
      const isNest = !!candidate.outerTrips;
      const tripsFor = (cycles: number): number =>
        Math.ceil(Math.max(cycles / spare, isNest ? LEAST_TRIPS.inNest : LEAST_TRIPS.alone));
      const leastTrips = tripsFor(isNest ? guard.perRound / rows : guard.perCall);
      const leastForPlainRows = isNest ? Math.min(leastTrips, tripsFor(guard.perPlainRound / rows)) : undefined;
      const leastInNest = isNest ? Math.ceil(Math.max(guard.perCall / spare, LEAST_IN_NEST)) : 0;
      const isCallback = loop.driver === "callback";
      const repaying = isCallback ? CALLBACKS : Math.ceil(COMPILING / leanBefore / 1000) * 1000;
      const isDeep = candidate.nesting >= DEEP.nesting;
      const leastWork = isDeep ? DEEP.leastWork : repaying;
      const leastIfPlain = isCallback ? LONG_PLAIN_ARRAY : undefined;
      return (leastForPlainRows ?? leastTrips) <= Math.min(trips, isDeep ? DEEP.mostTrips : Infinity)
        ? { leastTrips, leastInNest, leastWork, leastIfPlain, leastForPlainRows }
        : undefined;
    },
  };
}

/** A stored value that is used again must first be rounded as the store rounds it, which lengthens a cycle through it. */
function timingOf(operations: readonly Value[], graph: Graph): Latencies {
  const { ratio, cycle } = graph.weight.some(Boolean) ? iterationBound(graph) : { ratio: 0, cycle: [] };
  const rounds = (e: number): boolean => {
    const { op, args } = operations[graph.from[e]];
    return graph.kind[e] === "value" && op === "store" && args[1].op !== "field";
  };
  return { recurrence: ratio + (cycle.some(rounds) ? ROUNDING : 0), chain: timing(graph).period };
}

/** Whether no strand needs anything of a later one, so that each can run all its iterations of a round in one go. */
function strandsRunForwards({ graph, recurrences: { operations } }: Candidate): boolean {
  return graph.from.every((u, e) => operations[u].strand <= operations[graph.to[e]].strand);
}
