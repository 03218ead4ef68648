/**
 * A clock period as difference constraints (Huard §2.2.1): a path from u to v that is slower than the period must hold
 * a register, which is a "clock edge" u → v of the path's weight less one.
 *
 * There are up to V² of them, and few ever matter. So a system is solved without them, those that the solution
 * violates are added, and it is solved again.
 */
import type { Graph } from "../../src/graph/graph.js";
import { exceeds, timing } from "../../src/graph/retiming.js";
import { type Constraints, greatestSolution, leastSolution } from "../solvers/difference-constraints.js";
import { MinCostFlow } from "../solvers/min-cost-flow.js";

/** Adds the clock edges that `x`, which starts with a legal retiming, violates. False if there are none. */
export function addViolatedClockEdges(
  system: Constraints,
  graph: Graph,
  period: number,
  x: ArrayLike<number>,
): boolean {
  if (period === Infinity) return false;
  const { from, to, delay } = graph;
  const weight = new Int32Array(from.length);
  for (let e = 0; e < from.length; e++) weight[e] = Math.min(1, graph.weight[e] + x[to[e]] - x[from[e]]);
  const { arrival, via } = timing(graph, weight);
  const known = system.from.length;
  const tooSlow = (u: number, v: number): boolean => exceeds(arrival[v] - arrival[u] + delay[u], period);
  for (let v = 0; v < graph.size; v++) {
    if (!exceeds(arrival[v], period)) continue;
    let u = v;
    while (via[u] >= 0 && !tooSlow(u, v)) u = from[via[u]];
    // The edge is redundant if the path is already too slow one node earlier.
    if (u === v || !tooSlow(u, from[via[v]])) system.add(u, v, x[u] - x[v] - 1);
  }
  return system.from.length > known;
}

/**
 * The least solution from `start` upwards (or the greatest from it downwards) of a system whose first variables are a
 * legal retiming of `graph`, under a clock period.
 */
export function solveUnderPeriod(
  system: Constraints,
  graph: Graph,
  period: number,
  start: Int32Array = new Int32Array(0),
  direction: "least" | "greatest" = "least",
): Int32Array | undefined {
  const solve = direction === "least" ? leastSolution : greatestSolution;
  let x: Int32Array | undefined = start;
  do x = solve(system.network(), x).solution;
  while (x && addViolatedClockEdges(system, graph, period, x));
  return x;
}

/**
 * Narrows a system to those of its solutions that minimise `cost` under a clock period. `feasible` is any solution.
 * False, with the same solutions as before, if `budget` steps are not enough.
 */
export function narrowToCheapest(
  system: Constraints,
  graph: Graph,
  period: number,
  cost: ArrayLike<number>,
  feasible: ArrayLike<number>,
  budget = Infinity,
): boolean {
  const flow = new MinCostFlow(system, cost, feasible);
  do {
    flow.steps += graph.from.length;
    if (!flow.solve(budget)) return false;
  } while (addViolatedClockEdges(system, graph, period, flow.x));
  for (const c of flow.loadedConstraints()) system.addReverse(system.from[c], system.to[c], system.weight[c]);
  return true;
}
