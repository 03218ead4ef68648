/**
 * The Calland–Darte–Robert heuristic (Huard §5.2.1).
 *
 * After a retiming, only the edges of weight zero constrain one pass of the kernel. So: retime for the minimum clock
 * period, then for the fewest zero-weight edges, and list-schedule what is left. The lags are the stages. On p identical
 * units, II ≤ (2 − 1/p) × optimum + (1 − 1/p) × (longest delay − 1). It never fails.
 */
import type { Graph } from "../../src/graph/graph.js";
import { applyRetiming, type Retiming, timing } from "../../src/graph/retiming.js";
import type { Problem } from "../../src/schedule/problem.js";
import { createSchedule, type Schedule } from "../../src/schedule/schedule.js";
import { fewestZeroEdges, type HuardStep } from "../retime/huard.js";
import { fewStagesShortLifetimes } from "../retime/lifetimes.js";
import { minimumPeriod, reachPeriod } from "../retime/zhou.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { listGuarantee, type ListStep, patternAfter } from "./list.js";
import { splitLatencies } from "./split-latencies.js";

export interface CdrOptions {
  /** False leaves out the second step. */
  readonly zeroEdges?: boolean;
  /** A clock period to stop at, where the minimum would cost too many stages. */
  readonly period?: number;
  readonly trace?: CdrTrace;
}

/** Told of each step as it happens. Nodes are those of the graph given to `period`, which may include tails. */
export interface CdrTrace {
  period(graph: Graph, retiming: Retiming): void;
  huard?(step: HuardStep): void;
  retimed(retiming: Retiming): void;
  list?(step: ListStep): void;
}

export interface CdrResult {
  readonly schedule: Schedule;
  readonly retiming: Retiming;
  /** The clock period of the retimed graph. */
  readonly period: number;
  /** The II that the heuristic cannot exceed on this problem, whatever the priorities. */
  readonly guarantee: number;
}

export function cdr(problem: Problem, { zeroEdges = true, period: enough, trace }: CdrOptions = {}): CdrResult {
  const split = splitLatencies(problem);
  const graph = { ...split.graph, edgeDelay: new Float64Array(split.graph.from.length) };

  const modest = enough === undefined ? undefined : reachPeriod(graph, enough);
  const fastest = modest ? { retiming: modest, period: enough! } : minimumPeriod(graph);
  trace?.period(graph, fastest.retiming);

  const counts = (e: number): boolean => e < problem.graph.from.length;
  const retiming = zeroEdges
    ? fewestZeroEdges(graph, fastest.period, fastest.retiming, { counts, trace: trace?.huard })
    : fewStagesShortLifetimes(Constraints.legal(graph), graph, fastest.period);
  trace?.retimed(retiming);

  const retimed = { ...split, graph: applyRetiming(split.graph, retiming) };
  const { ii, start, unit } = patternAfter(split, retiming, trace?.list);
  const { size } = problem.graph;
  return {
    schedule: createSchedule(ii, start.slice(0, size), unit.slice(0, size)),
    retiming: retiming.slice(0, size),
    period: timing(retimed.graph).period,
    guarantee: listGuarantee(retimed),
  };
}
