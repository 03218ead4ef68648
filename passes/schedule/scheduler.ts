/** Runs the scheduler that was asked for, makes its schedule fit the registers, and checks it. */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Graph, NodeSpec } from "../../src/graph/graph.js";
import { unrollGraph } from "../../src/graph/unroll.js";
import { LIMITS } from "../../src/limits.js";
import { checkSchedule } from "../../src/schedule/check.js";
import type { Machine } from "../../src/schedule/machine.js";
import { createProblem, type Problem } from "../../src/schedule/problem.js";
import { type Schedule, stageCount } from "../../src/schedule/schedule.js";
import { type Bounds, lowerBounds } from "./bounds.js";
import { cdr, type CdrOptions, type CdrResult } from "./cdr.js";
import { better, compact } from "./compact.js";
import { proveLeast } from "./exact.js";
import { improve, Progress, type Step } from "./improve.js";
import { mostZeroEdges } from "../retime/locality.js";
import { listSchedule, patternAfter } from "./list.js";
import { moduloSchedule, moduloScheduleAt } from "./modulo.js";
import { fitRegisters, fits } from "./registers.js";

export const SCHEDULERS = ["auto", "cdr", "modulo", "exact"] as const;
export type SchedulerName = (typeof SCHEDULERS)[number];

export interface SchedulerOptions extends CdrOptions {
  readonly scheduler?: SchedulerName;
  readonly goal?: "period" | "locality";
  /** Iterations in the kernel; `auto` takes the number, up to 8, with the fewest cycles for each. */
  readonly unroll?: number | "auto";
  /** Seconds that `exact` may take. */
  readonly timeLimit?: number;
  /** Nodes without edges that a kernel has once, however far it is unrolled. They come after all others. */
  readonly overhead?: readonly NodeSpec[];
}

export interface Solution {
  /** It has `unroll` copies of each node. */
  readonly problem: Problem;
  readonly schedule: Schedule;
  readonly bounds: Bounds;
  readonly unroll: number;
  /** The step that first reached this II. */
  readonly foundBy: Step;
  /** No schedule has a lower II than this: the greater bound, or more if a search has refuted more. */
  readonly provenBound: number;
  /** The II that was reached with no limit on registers, if the limit raised it. */
  readonly iiBeforeRegisters?: number;
  /** False if even the least hungry schedule that was found needs more registers than there are. */
  readonly fitsRegisters: boolean;
  readonly cdr?: CdrResult;
  /** If `auto` gave up for the size of the graph, while more unrolling might have gained: the most that it tried. */
  readonly unrollStoppedAt?: number;
}

const MOST_AUTO_UNROLL = 8;
/** `auto` does not unroll a graph beyond this many nodes. */
export const MOST_AUTO_NODES = 2000;

export function scheduleGraph(graph: Graph, machine: Machine, options: SchedulerOptions = {}): Solution {
  const { unroll = 1, timeLimit } = options;
  if (unroll !== "auto" && !(Number.isInteger(unroll) && unroll >= 1 && unroll <= LIMITS.unroll)) {
    throw new LoopshiftError(`unroll must be "auto", or a whole number from 1 to ${LIMITS.unroll}`);
  }
  const deadline = timeLimit === undefined ? undefined : performance.now() + 1000 * timeLimit;
  const unrolled = (factor: number): Solution =>
    solve(createProblem(unrollGraph(graph, factor, options.overhead), machine), factor, options, deadline);
  if (unroll !== "auto") return unrolled(unroll);

  let best = unrolled(1);
  const { bottleneck, critical } = options.overhead?.length ? lowerBounds(createProblem(graph, machine)) : best.bounds;
  const leastRate = Math.max(bottleneck.work / bottleneck.count, critical.ratio);
  for (let factor = 2; factor <= MOST_AUTO_UNROLL && leastRate > 0; factor++) {
    const beats = (ii: number): boolean => ii * best.unroll < best.schedule.ii * factor;
    if (!beats(Math.ceil(leastRate * factor - 1e-9))) continue;
    if (factor * graph.size > MOST_AUTO_NODES)
      return { ...best, unrollStoppedAt: Math.max(1, Math.floor(MOST_AUTO_NODES / graph.size)) };
    const next = unrolled(factor);
    if (next.fitsRegisters && beats(next.schedule.ii)) best = next;
  }
  return best;
}

function solve(problem: Problem, unroll: number, options: SchedulerOptions, deadline?: number): Solution {
  const { scheduler = "auto" } = options;
  const bounds = lowerBounds(problem);
  if (options.goal === "locality") {
    const schedule = patternAfter(problem, mostZeroEdges(problem.graph, { timeLimit: options.timeLimit }).retiming);
    return checked({
      problem,
      schedule,
      bounds,
      unroll,
      foundBy: "locality",
      provenBound: bounds.least,
      fitsRegisters: fits(problem, schedule),
    });
  }
  const first = scheduler === "modulo" ? undefined : cdr(problem, options);
  const progress = new Progress(
    problem,
    bounds.least,
    first?.schedule ?? listSchedule(problem),
    first ? "cdr" : "list",
  );
  if (scheduler === "modulo") {
    const found = moduloSchedule(problem, bounds.least, progress.schedule.ii + 1);
    if (found) [progress.schedule, progress.foundBy] = [found, "modulo"];
  }
  if (scheduler === "auto" || scheduler === "exact") improve(progress);
  if (scheduler === "exact") proveLeast(progress, deadline);

  const fastest = scheduler === "auto" || scheduler === "exact" ? polish(progress) : progress.schedule;
  const schedule = fits(problem, fastest) ? fastest : fitRegisters(problem, fastest);
  const raised = schedule.ii > fastest.ii;
  return checked({
    problem,
    schedule,
    bounds,
    unroll,
    foundBy: raised ? "modulo" : progress.foundBy,
    provenBound: progress.bound,
    iiBeforeRegisters: raised ? fastest.ii : undefined,
    fitsRegisters: fits(problem, schedule),
    cdr: first,
  });
}

/** At the same II, fewer stages and fewer live values. CDR buys its II with many stages, which is seldom needed. */
function polish({ problem, schedule, foundBy }: Progress): Schedule {
  const rival = foundBy === "modulo" ? undefined : moduloScheduleAt(problem, schedule.ii);
  if (rival && stageCount(rival) < stageCount(schedule)) return compact(problem, rival);
  return rival ? better(problem, compact(problem, schedule), compact(problem, rival)) : compact(problem, schedule);
}

export function checked(solution: Solution): Solution {
  const fault = checkSchedule(solution.problem, solution.schedule);
  if (fault) throw new Error(`an invalid schedule: ${fault}`);
  return solution;
}
