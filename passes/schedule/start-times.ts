/** At a fixed II, each edge is a difference constraint on two start times. */
import { edgesAt, type Graph, type Network } from "../../src/graph/graph.js";
import { components, forwardOrder } from "../../src/graph/order.js";
import { edgeLatency, type Problem } from "../../src/schedule/problem.js";
import { createSchedule, type Schedule } from "../../src/schedule/schedule.js";
import { Sweep } from "../solvers/sweep.js";
import { NO_UNIT, Reservations } from "./reservations.js";

/** A slack so large that no schedule uses it up, and that sums of it stay within 32 bits. */
const AMPLE = 2 ** 29;

/** `start[to] + weight × ii − latency − start[from] ≥ 0`, for each edge. */
export function startConstraints(graph: Graph, ii: number): Network {
  const { size, from, to, leaving, entering } = graph;
  const weight = graph.weight.map((distance, e) => Math.min(AMPLE, distance * ii - edgeLatency(graph, e)));
  return { size, from, to, weight, leaving, entering };
}

/** Whether a node competes with others for anything. */
export function isLimited({ demand, issueWidth }: Problem, v: number): boolean {
  return demand[v].occupancy > 0 && (demand[v].units.length > 0 || !!demand[v].reserves || issueWidth < Infinity);
}

/** A node's cycle modulo II, and its class of unit. */
export interface Seat {
  readonly slot: number;
  readonly unit: number;
}

/**
 * The earliest schedule in which the given nodes have these seats. Each other limited node takes the first free one,
 * so it must be one that can move freely: see `core.ts`. Components are settled in order, each to its fixpoint.
 */
export function earliestSchedule(problem: Problem, ii: number, seats: ReadonlyMap<number, Seat>): Schedule {
  const { graph } = problem;
  const { size, to, weight } = startConstraints(graph, ii);
  const table = new Reservations(problem, ii);
  const slots = new Int32Array(size).fill(-1);
  const unit = new Int32Array(size).fill(NO_UNIT);
  const sit = (v: number, seat: Seat): void => table.reserve(v, (slots[v] = seat.slot), (unit[v] = seat.unit));
  seats.forEach((seat, v) => sit(v, seat));

  const component = components(graph).of;
  const order = forwardOrder(graph).sort((a, b) => component[a] - component[b]);
  const start = new Int32Array(size);
  const sweep = new Sweep(order);
  order.forEach((last, k) => {
    sweep.add(last);
    if (component[order[k + 1]] === component[last]) return;
    for (let v; (v = sweep.take()) >= 0;) {
      if (slots[v] < 0 && isLimited(problem, v)) {
        const cycle = table.firstFit(v, start[v])!;
        sit(v, { slot: table.slot(cycle), unit: table.find(v, cycle) });
      }
      if (slots[v] >= 0) start[v] += table.slot(slots[v] - start[v]);
      for (const e of edgesAt(graph.leaving, v)) {
        if (start[v] - weight[e] <= start[to[e]]) continue;
        start[to[e]] = start[v] - weight[e];
        if (component[to[e]] === component[v]) sweep.add(to[e]);
      }
    }
  });
  return createSchedule(ii, start, unit);
}
