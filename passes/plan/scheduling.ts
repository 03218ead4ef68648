/**
 * Scheduling a loop that has been transformed as its plan says. The schedulers propose, and the target's costs choose.
 *
 * List scheduling proposes one stage. Calland–Darte–Robert proposes a retiming for each clock period that the target can
 * afford, with and without its second step, which buys freedom with registers. Where the least II is the aim, the other
 * schedulers then try to beat it.
 */
import { unrollGraph } from "../../src/graph/unroll.js";
import type { Grain } from "../../src/ir/builder.js";
import { instructionsIn, type Loop, type Routine, sideExitsOf, stepOf, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import { nestingOf } from "../../src/site.js";
import type { Machine } from "../../src/schedule/machine.js";
import { createProblem, type Problem } from "../../src/schedule/problem.js";
import { type Layout, peakLiveValues, stageCount } from "../../src/schedule/schedule.js";
import { lowerBounds } from "../schedule/bounds.js";
import { listSchedule } from "../schedule/list.js";
import { fits } from "../schedule/registers.js";
import { checked, scheduleGraph, type SchedulerOptions, type Solution } from "../schedule/scheduler.js";
import type { Estimate, Target } from "../targets/target.js";
import { vectorTarget } from "../targets/vector.js";
import type { Recurrences } from "../analysis/recurrences.js";
import { type Reuse, summarize } from "../analysis/reuse.js";
import { refuseLateExits } from "../analysis/side-exits.js";
import { dependenceGraph, type LoopGraph, type SourceText } from "../analysis/dependence-graph.js";
import { overheadOf } from "./loop-overhead.js";
import type { Skew } from "../transform/fusion.js";
import type { Segments } from "../transform/index-set-splitting.js";
import { tilesOf } from "./arrangement.js";
import {
  type Admission,
  type Estimated,
  type Price,
  type ScalarPlan,
  type Technique,
  TECHNIQUES,
  type VectorPlan,
} from "./plan.js";

/** A loop that is ready to be scheduled. */
export interface Candidate extends LoopGraph, Findings {
  /** How many iterations of the outer loop run side by side; and how many loops that follow each other it stands for. */
  readonly rows: number;
  readonly members: number;
  readonly price?: Price;
  /** How many loops of its function stand around the root. */
  readonly nesting: number;
}

/** What the passes have found, and done. */
export interface Findings {
  /** In a nest: the trip count of the outer loop, and how the strands are shifted. */
  readonly outerTrips?: Value;
  readonly skew?: Skew;
  /** If it runs in segments, from one wrap of a ring buffer to the next. */
  readonly segments?: Segments;
  /** The trips of the loops inside it that have been unrolled fully. */
  readonly flattened?: number;
  readonly reuse: Reuse;
  /** Whether an array that grows gets its room at once. */
  readonly preallocates?: boolean;
}

export interface ScheduledLoop extends Candidate {
  readonly target: Target;
  readonly solution: Solution;
  /** What the scheduler was asked for. Undefined for the plan of one stage that list scheduling proposes. */
  readonly request?: SchedulerOptions;
  readonly layout: Layout;
  /** Modelled cycles for one iteration, as written and as planned. */
  readonly cycles: Estimated;
  /** The runs on which it gains. Undefined, if there are none. */
  readonly admission: Admission | undefined;
}

interface SchedulingOptions extends SchedulerOptions {
  readonly grain?: Grain;
  readonly without?: readonly Technique[];
  /** Limits the live values further than the machine does. */
  readonly mostLive?: number;
}

type Proposal = Pick<ScheduledLoop, "solution" | "request">;

export interface SchedulingContext {
  readonly code: SourceText;
  readonly target: Target;
  readonly options: SchedulingOptions;
}

/** The innermost loop of a scalar plan. If no schedule fits the registers, the solution says so. */
export function scheduleLoop(
  job: Findings & { readonly plan: ScalarPlan; readonly routine: Routine },
  { code, target, options }: SchedulingContext,
): ScheduledLoop {
  const { routine, outerTrips, skew, segments, flattened, reuse, preallocates } = job;
  const { site, rows, price } = job.plan;
  const graph = dependenceGraph(routine, options.grain ?? "operation", code);
  if (target.issuesInOrder) refuseUnlessCounted(graph.recurrences);
  const shape = { rows, members: site.members?.length ?? 1, price, nesting: nestingOf(site) };
  const findings = { outerTrips, skew, segments, flattened, reuse, preallocates };
  return chooseSchedule({ ...graph, ...shape, ...findings }, target, options);
}

/** An innermost loop in one of the versions of a vector kernel. */
export interface KernelLoop {
  readonly routine: Routine;
  readonly loop: Loop;
  readonly version: number;
}

/** Has the guard of the nest check that each loop is long enough for its schedule. */
export function scheduleKernelLoops(
  { nest, arrangements, versions }: VectorPlan,
  loops: readonly KernelLoop[],
  { code, options }: SchedulingContext,
): ScheduledLoop[] {
  const { space, splits, editor } = nest;
  const isCut = (source: Loop): boolean =>
    splits.has(source) ||
    space.slopes.has(source) ||
    tilesOf(arrangements).some(({ across, down }) => source === across || source === down);
  return loops.map(({ routine, loop, version }) => {
    const sources = space.loops.filter(({ origin }) => origin === loop.origin);
    const terms = versions[version].costs.filter(({ extents }) => [...extents.keys()].at(-1)?.origin === loop.origin);
    const target = vectorTarget(Math.max(...terms.map(({ cycles }) => cycles)), !sources.some(isCut));
    const candidate = {
      ...dependenceGraph(routine, "operation", code, loop),
      rows: 1,
      members: 1,
      nesting: 0,
      reuse: summarize(),
    };
    const scheduled = chooseSchedule(candidate, target, { without: options.without });
    for (const source of sources)
      editor.atLeast(space.evolution.evaluate(space.trips(source)), leastTripsOf(scheduled));
    return scheduled;
  });
}

/** The iterations of a pipeline overlap, so it cannot stop at any of them; and a listing knows only arithmetic. */
function refuseUnlessCounted({ routine, loop }: Recurrences): void {
  refuseLateExits(loop, sideExitsOf(loop).slice(0, 1), false);
  if (routine.finishes) throw new Refusal("it has no counter", routine.origin.span, "count with an index");
  const other = instructionsIn(loop.body).find(
    (value) => /^(typeof|charCodeAt|isNumber)$/.test(value.op) || value.as("store")?.appends,
  );
  if (other)
    throw new Refusal("it does more than arithmetic", other.origin.span, "use numbers and arrays of a fixed length");
}

function chooseSchedule(candidate: Candidate, target: Target, options: SchedulingOptions): ScheduledLoop {
  const { without = [] } = options;
  const machine = withFreeRegisters(target.machine, candidate, options.mostLive);
  const overhead = target.issuesInOrder ? overheadOf(candidate.recurrences, machine) : [];
  const problem = createProblem(unrollGraph(candidate.graph, 1, overhead), machine);
  const costs = target.costsOf(candidate, problem);
  const request = { ...options, overhead, ...(without.includes("unrolling") && { unroll: 1 }) };
  const proposals = without.includes("shifting")
    ? [{ solution: oneStage(candidate, machine, problem, request) }]
    : propose(candidate, machine, problem, costs.periods, request);

  let best: (Proposal & { estimate: Estimate }) | undefined;
  for (const proposal of proposals) {
    const estimate = costs.estimate(proposal.solution, !without.includes("unrolling"));
    if (estimate && (!best || estimate.rank < best.estimate.rank)) best = { ...proposal, estimate };
  }
  if (!best) throw new Error("the target has refused a plan of one stage");
  const { solution, estimate } = best;
  return {
    target,
    solution,
    request: best.request,
    layout: estimate.layout,
    cycles: { before: costs.asWritten, after: estimate.cycles },
    admission: costs.admission(estimate),
    ...candidate,
  };
}

/** Counters and invariants keep their registers. An out-of-order machine spills, so there the registers are no limit. */
function withFreeRegisters(machine: Machine, { recurrences }: Candidate, mostLive = Infinity): Machine {
  const { registers, reorderWindow } = machine;
  const isLimited = registers !== undefined && reorderWindow === undefined;
  return { ...machine, registers: isLimited ? Math.min(mostLive, registers - recurrences.fixedRegisters) : undefined };
}

/** Of proposals that cost the same, the first is taken. */
function propose(
  candidate: Candidate,
  machine: Machine,
  problem: Problem,
  periods: readonly (number | undefined)[],
  options: SchedulerOptions,
): Proposal[] {
  const ask = (request: SchedulerOptions): Proposal => ({
    solution: withOverheadFirst(scheduleGraph(candidate.graph, machine, request), candidate.graph.size),
    request,
  });
  if (periods.includes(undefined)) return [preferOneStage(ask(options), options)];
  const secondSteps = options.zeroEdges === false ? [false] : [true, false];
  return [
    { solution: oneStage(candidate, machine, problem, options) },
    ...periods.flatMap((period) => secondSteps.map((zeroEdges) => ask({ scheduler: "cdr", period, zeroEdges }))),
  ];
}

/** The overhead of a loop belongs to no iteration, so it must add no stage. */
function withOverheadFirst(solution: Solution, size: number): Solution {
  const { schedule, unroll } = solution;
  const { ii, start } = schedule;
  if (start.length === size * unroll) return solution;
  const first = Math.min(...start.subarray(0, size * unroll));
  const shifted = start.map((cycle, v) => (v < size * unroll ? cycle - first : (cycle + first * (ii - 1)) % ii));
  return checked({ ...solution, schedule: { ...schedule, start: shifted } });
}

/** Where shifting gains nothing, the plan has one stage; unless the author has asked for a particular scheduler's result. */
function preferOneStage(proposal: Proposal, { scheduler = "auto", goal }: SchedulerOptions): Proposal {
  const { solution } = proposal;
  if (scheduler !== "auto" || goal === "locality" || stageCount(solution.schedule) === 1) return proposal;
  const schedule = listSchedule(solution.problem);
  const isAsGood = schedule.ii <= solution.schedule.ii && fits(solution.problem, schedule);
  return isAsGood ? { ...proposal, solution: checked({ ...solution, schedule, fitsRegisters: true }) } : proposal;
}

export function oneStage(
  { graph }: Pick<Candidate, "graph">,
  machine: Machine,
  rolled: Problem,
  options: SchedulerOptions,
): Solution {
  const unroll = typeof options.unroll === "number" ? options.unroll : 1;
  const problem = unroll === 1 ? rolled : createProblem(unrollGraph(graph, unroll, options.overhead), machine);
  const pattern = listSchedule(problem);
  // An operation that takes no time may start just as the pattern ends, which would count as a second stage.
  const schedule = stageCount(pattern) > 1 ? { ...pattern, ii: pattern.ii + 1 } : pattern;
  const bounds = lowerBounds(problem);
  const fitsRegisters = fits(problem, schedule);
  return checked({ problem, schedule, bounds, unroll, foundBy: "list", provenBound: bounds.least, fitsRegisters });
}

export function techniquesOf({
  solution,
  reuse,
  rows,
  layout,
  members,
  segments,
  flattened,
  preallocates,
}: ScheduledLoop): Technique[] {
  const applies: Record<Technique, boolean> = {
    shifting: stageCount(solution.schedule) > 1,
    reuse: reuse.loads > 0,
    interleaving: rows > 1,
    unrolling: layout.copies * solution.unroll > 1 || !!flattened,
    fusion: members > 1,
    splitting: segments !== undefined,
    preallocation: !!preallocates,
    wasm: false,
  };
  return TECHNIQUES.filter((technique) => applies[technique]);
}

/** The iterations that are under way when the kernel starts, and those that one round of it finishes. */
export function depthOf({ solution, layout }: ScheduledLoop): { ahead: number; perRound: number } {
  const { schedule, unroll } = solution;
  return { ahead: (stageCount(schedule) - 1) * unroll, perRound: layout.copies * unroll };
}

/** The shortest loop that a plan can run. */
export function leastTripsOf(scheduled: ScheduledLoop): number {
  const { loop, delays } = scheduled.recurrences;
  const { ahead, perRound } = depthOf(scheduled);
  // The last value of a counter is found by stepping back, which after a single trip would not bring back a start of -0.
  const looksBack = loop.phis.some((phi) => stepOf(phi.args[1]));
  return Math.max(ahead + perRound, looksBack ? 2 : 1, ...Array.from(delays.values(), ({ length }) => length));
}

export function tooFewRegisters({ problem, schedule }: Solution, { name, registers = Infinity }: Machine): string {
  const needed = peakLiveValues(problem.graph, schedule) + registers - problem.registers;
  return `the least hungry schedule found needs ${needed} registers, and machine "${name}" has ${registers}`;
}
