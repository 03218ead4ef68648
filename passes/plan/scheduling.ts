/**
 * The planner. The schedulers propose, and the target's costs choose.
 *
 * List scheduling proposes one stage. Calland–Darte–Robert proposes a retiming for each clock period that the target can
 * afford, with and without its second step, which buys freedom with registers. Where the least II is the aim, the other
 * schedulers then try to beat it.
 */
import { unrollGraph } from "../../src/graph/unroll.js";
import type { Value } from "../../src/ir/ir.js";
import type { Machine } from "../../src/schedule/machine.js";
import { createProblem, type Problem } from "../../src/schedule/problem.js";
import { type Layout, stageCount } from "../../src/schedule/schedule.js";
import { lowerBounds } from "../schedule/bounds.js";
import { listSchedule } from "../schedule/list.js";
import { fits } from "../schedule/registers.js";
import { checked, scheduleGraph, type SchedulerOptions, type Solution } from "../schedule/scheduler.js";
import type { Estimate, Target } from "../targets/target.js";
import type { Workload } from "../analysis/workload.js";
import type { LoopGraph } from "../analysis/dependence-graph.js";
import { overheadOf } from "./loop-overhead.js";
import type { Skew } from "../transform/fusion.js";
import type { Segments } from "../transform/index-set-splitting.js";
import type { Reuse } from "../transform/scalar-replacement.js";
import type { Admission } from "../transform/versioning.js";

/** What can be done to a loop, by the names that a report and `--without` have for it. */
export const TECHNIQUES = ["shifting", "reuse", "interleaving", "unrolling", "fusion", "splitting", "wasm"] as const;
export type Technique = (typeof TECHNIQUES)[number];

/** A loop that is ready to be scheduled. */
export interface Candidate extends LoopGraph {
  /** How many iterations of the outer loop run side by side; 1 for a single loop. */
  readonly lanes: number;
  /** In a nest: the trip count of the outer loop, and how the lanes are shifted. */
  readonly rows?: Value;
  readonly skew?: Skew;
  /** How many loops that follow each other it stands for; 1 if it is no such fusion. */
  readonly siblings: number;
  /** If it runs in segments, from one wrap of a ring buffer to the next. */
  readonly segments?: Segments;
  /** The trips of the loops inside it that have been unrolled fully. */
  readonly flattened?: number;
  /** In a nest: whether an outer iteration may take a side exit. */
  readonly mayStop?: boolean;
  readonly reuse: Reuse;
  /** How many loops of its function stand around the root. */
  readonly nesting: number;
  /** The loop as its author wrote it. */
  readonly written: Workload;
}

export interface Plan extends Candidate {
  readonly target: Target;
  readonly solution: Solution;
  /** What the scheduler was asked for. Undefined for the plan of one stage that list scheduling proposes. */
  readonly request?: SchedulerOptions;
  readonly layout: Layout;
  /** Modelled cycles for one iteration, as written and as planned. */
  readonly cycles: { readonly before: number; readonly after: number };
  /** The runs on which it gains. Undefined, if there are none. */
  readonly admission: Admission | undefined;
}

export interface PlanOptions extends SchedulerOptions {
  readonly without?: readonly Technique[];
  /** The cycles of an iteration that this plan must beat, if they are not those of the loop as written. */
  readonly rival?: number;
  /** Limits the live values further than the machine does. */
  readonly mostLive?: number;
}

type Proposal = Pick<Plan, "solution" | "request">;

/** The best plan. If none fits the registers, its solution says so. */
export function choosePlan(candidate: Candidate, target: Target, options: PlanOptions): Plan {
  const { without = [], rival } = options;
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
    admission: costs.admission(estimate, rival ?? costs.asWritten),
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

function oneStage({ graph }: Candidate, machine: Machine, rolled: Problem, options: SchedulerOptions): Solution {
  const unroll = typeof options.unroll === "number" ? options.unroll : 1;
  const problem = unroll === 1 ? rolled : createProblem(unrollGraph(graph, unroll, options.overhead), machine);
  const pattern = listSchedule(problem);
  // An operation that takes no time may start just as the pattern ends, which would count as a second stage.
  const schedule = stageCount(pattern) > 1 ? { ...pattern, ii: pattern.ii + 1 } : pattern;
  const bounds = lowerBounds(problem);
  const fitsRegisters = fits(problem, schedule);
  return checked({ problem, schedule, bounds, unroll, foundBy: "list", provenBound: bounds.least, fitsRegisters });
}

export function techniquesOf({ solution, reuse, lanes, layout, siblings, segments, flattened }: Plan): Technique[] {
  const applies: Record<Technique, boolean> = {
    shifting: stageCount(solution.schedule) > 1,
    reuse: reuse.loads > 0,
    interleaving: lanes > 1,
    unrolling: layout.copies * solution.unroll > 1 || !!flattened,
    fusion: siblings > 1,
    splitting: segments !== undefined,
    wasm: false,
  };
  return TECHNIQUES.filter((technique) => applies[technique]);
}

/** The iterations that are under way when the kernel starts, and those that one round of it finishes. */
export function depthOf({ solution, layout }: Plan): { ahead: number; perRound: number } {
  const { schedule, unroll } = solution;
  return { ahead: (stageCount(schedule) - 1) * unroll, perRound: layout.copies * unroll };
}
