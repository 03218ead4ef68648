/** A retiming that minimises a linear cost, and among those moves registers as little as it can, backwards above all. */
import type { Graph } from "../../src/graph/graph.js";
import { normalize, type Retiming } from "../../src/graph/retiming.js";
import type { Constraints } from "../solvers/difference-constraints.js";
import { narrowToCheapest, solveUnderPeriod } from "./clock-edges.js";
import { largest } from "../../src/numbers.js";

/** `start` solves the system under the period, but for variables beyond the lags. Undefined if `budget` runs out. */
export function cheapestRetiming(
  system: Constraints,
  graph: Graph,
  period: number,
  cost: ArrayLike<number>,
  start: Retiming,
  budget = Infinity,
): Retiming | undefined {
  const feasible = solveUnderPeriod(system, graph, period, normalize({ ...graph, host: -1 }, start))!;
  if (!narrowToCheapest(system, graph, period, cost, feasible, budget)) return undefined;
  if (graph.host < 0) return normalize(graph, solveUnderPeriod(system, graph, period)!.slice(0, graph.size));
  const ceiling = leastLags(system, graph, period).map((lag) => Math.max(0, lag));
  return normalize(graph, solveUnderPeriod(system, graph, period, ceiling, "greatest")!.slice(0, graph.size));
}

/**
 * The solution in which every node lags the host as little as it can. Only a backward move can lack an initial state,
 * so this one is the safest. Nodes that the host does not hold back stop well below 0.
 */
export function leastLags(system: Constraints, graph: Graph, period: number): Int32Array {
  const some = solveUnderPeriod(system, graph, period)!;
  const headStart = 2 * largest(some) + 1;
  const floor = new Int32Array(system.size);
  floor[graph.host] = headStart;
  return solveUnderPeriod(system, graph, period, floor)!.map((x) => x - headStart);
}
