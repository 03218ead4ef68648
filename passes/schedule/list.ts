/**
 * List scheduling of the zero-weight subgraph, by critical-path priority (Huard §5.2.1).
 *
 * Cycle by cycle, the ready nodes take the free units, those with the longest path ahead of them first. Invariant: no
 * unit idles while a node that it could run is ready, which is all that Graham's bound needs. O(E + V log V), plus the
 * length of the pattern.
 */
import FlatQueue from "flatqueue";
import { zeroWeightOrder } from "../../src/graph/order.js";
import { applyRetiming, type Retiming, timing } from "../../src/graph/retiming.js";
import { type Demand, edgeLatency, type Problem, spanOf } from "../../src/schedule/problem.js";
import type { Schedule } from "../../src/schedule/schedule.js";
import { demandCounts } from "./bounds.js";
import { FULL, Reservations } from "./reservations.js";

/** One cycle: the nodes that were ready, most urgent first, and those of them that started. */
export interface ListStep {
  readonly cycle: number;
  readonly ready: readonly { node: number; priority: number; started: boolean }[];
}

/** The pattern: a schedule of one stage, which overlaps no two iterations. */
export function listSchedule(problem: Problem, trace?: (step: ListStep) => void): Schedule {
  const { graph, demand } = problem;
  const { size, to, weight, leaving } = graph;
  const priority = pathsAhead(problem);
  const start = new Int32Array(size);
  const unit = new Int32Array(size);
  const table = new Reservations(problem);
  const predecessors = new Int32Array(size);
  to.forEach((v, e) => (predecessors[v] += weight[e] === 0 ? 1 : 0));

  /** Nodes whose predecessors have all started, by the cycle in which they will be ready. */
  const coming = new FlatQueue<number>();
  predecessors.forEach((count, v) => count === 0 && coming.push(v, 0));
  /** One ready list for each demand, since if its first node does not fit, none of them does. */
  const ready = new Map<Demand, FlatQueue<number>>();
  for (const each of demand) if (!ready.has(each)) ready.set(each, new FlatQueue());
  const lists = [...ready.values()];

  let length = 1;
  for (let cycle = 0, left = size; left > 0; cycle++) {
    const started: number[] = [];
    for (;;) {
      while (coming.length > 0 && coming.peekValue()! <= cycle) {
        const v = coming.pop()!;
        ready.get(demand[v])!.push(v, v - priority[v] * size);
      }
      let best: FlatQueue<number> | undefined;
      for (const list of lists) {
        if (list.length === 0 || (best && best.peekValue()! < list.peekValue()!)) continue;
        if (table.find(list.peek()!, cycle) !== FULL) best = list;
      }
      if (!best) break;

      const u = best.pop()!;
      start[u] = cycle;
      unit[u] = table.find(u, cycle);
      table.reserve(u, cycle, unit[u]);
      length = Math.max(length, cycle + Math.max(graph.delay[u], spanOf(demand[u])));
      started.push(u);
      left--;
      for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
        const e = leaving.edges[k];
        length = Math.max(length, cycle + edgeLatency(graph, e));
        if (weight[e] !== 0) continue;
        start[to[e]] = Math.max(start[to[e]], cycle + edgeLatency(graph, e));
        if (--predecessors[to[e]] === 0) coming.push(to[e], start[to[e]]);
      }
    }
    trace?.({
      cycle,
      ready: [...started, ...lists.flatMap((list) => Array.from(list.ids).slice(0, list.length))]
        .map((node, k) => ({ node, priority: priority[node], started: k < started.length }))
        .sort((a, b) => b.priority - a.priority || a.node - b.node),
    });
  }
  return { ii: length, start, unit };
}

/** The schedule whose stages are the lags of a retiming, and whose kernel is the pattern of the retimed graph. */
export function patternAfter(problem: Problem, retiming: Retiming, trace?: (step: ListStep) => void): Schedule {
  const { ii, start, unit } = listSchedule({ ...problem, graph: applyRetiming(problem.graph, retiming) }, trace);
  return { ii, start: start.map((cycle, v) => cycle + retiming[v] * ii), unit };
}

/** The longest path from the start of each node to the end of the pattern. */
function pathsAhead({ graph }: Problem): Float64Array {
  const { to, weight, leaving } = graph;
  const ahead = graph.delay.slice();
  for (const u of zeroWeightOrder(graph).reverse()) {
    for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
      const e = leaving.edges[k];
      if (weight[e] === 0) ahead[u] = Math.max(ahead[u], edgeLatency(graph, e) + ahead[to[e]]);
    }
  }
  return ahead;
}

/**
 * Graham's bound: no list schedule of the problem is longer than this. In each cycle, either a node of one chain runs,
 * or that node waits for units that are all busy. On p identical units that gives work/p + (1 − 1/p) × period.
 */
export function listGuarantee(problem: Problem): number {
  const { graph, demand, units, issueWidth } = problem;
  const { period } = timing(graph);
  // With reservation tables, a node may wait though no class is full. But in each cycle some node is under way.
  if (demand.some(({ reserves }) => reserves)) return demand.reduce((sum, each) => sum + spanOf(each), period);
  const work = units.map(() => 0);
  let issued = 0;
  for (const [{ units: classes, occupancy }, nodes] of demandCounts(problem)) {
    for (const k of classes) work[k] += occupancy * nodes;
    issued += nodes;
  }
  const waiting = work.reduce((sum, cycles, k) => sum + (cycles && cycles / units[k].count), issued / issueWidth);
  const identical =
    units.length === 1 &&
    demand.every(({ units, occupancy }, v) => units.length === 1 && occupancy === graph.delay[v]) &&
    graph.edgeDelay.every((extra) => extra === 0);
  const overhang = demand.reduce((most, { occupancy }, v) => Math.max(most, (occupancy || 1) - graph.delay[v]), 0);
  return Math.max(1, Math.floor(waiting + period * (identical ? 1 - 1 / units[0].count : 1) + overhang + 1e-9));
}
