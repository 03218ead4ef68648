/**
 * Among equally good retimings, one with the fewest stages, and among those one with the fewest registers.
 *
 * The least solution of a system has the least span. With that span fixed, the registers are a linear cost once each
 * node has a "mirror" variable that lags as much as its latest reader (Leiserson and Saxe's model of shared fan-out).
 */
import { edgesAt, type Graph } from "../../src/graph/graph.js";
import { normalize, type Retiming } from "../../src/graph/retiming.js";
import type { Constraints } from "../solvers/difference-constraints.js";
import { narrowToCheapest, solveUnderPeriod } from "./clock-edges.js";

/** Steps of the flow solver, past which the lifetimes stay as the least solution has them. */
const BUDGET = 30_000_000;

/** `system` must have a solution under the period, and is used up. */
export function fewStagesShortLifetimes(system: Constraints, graph: Graph, period = Infinity): Retiming {
  const earliest = solveUnderPeriod(system, graph, period)!;
  const span = earliest.reduce((a, b) => Math.max(a, b), 0);
  if (span === 0) return earliest;

  const zero = system.addVariable();
  for (let v = 0; v < graph.size; v++) {
    system.add(zero, v, 0);
    system.add(v, zero, span);
  }
  const cost = registerCost(system, graph);
  const feasible = solveUnderPeriod(system, graph, period, earliest)!;
  const narrowed = narrowToCheapest(system, graph, period, cost, feasible, BUDGET);
  const best = narrowed ? solveUnderPeriod(system, graph, period)! : earliest;
  return normalize(graph, best.slice(0, graph.size));
}

/** Adds the mirror variables, and returns the cost that counts, up to a constant, the registers on value edges. */
export function registerCost(system: Constraints, graph: Graph): number[] {
  const cost = new Array<number>(system.size).fill(0);
  for (let u = 0; u < graph.size; u++) {
    const reads = edgesAt(graph.leaving, u).filter((e) => graph.kind[e] === "value");
    if (reads.length === 0) continue;
    cost[u]--;
    if (reads.length === 1) {
      cost[graph.to[reads[0]]]++;
      continue;
    }
    const mirror = system.addVariable();
    const heaviest = reads.reduce((most, e) => Math.max(most, graph.weight[e]), 0);
    cost[mirror] = 1;
    for (const e of reads) system.add(graph.to[e], mirror, heaviest - graph.weight[e]);
  }
  return cost;
}
