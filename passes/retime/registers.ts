/**
 * The fewest registers, free or under a clock period (Huard §2.2.2; Chien's lecture for shared fan-out).
 *
 * The edges that leave a node share their registers, so the node costs as much as its heaviest edge. That is linear in
 * the lags once each node has a "mirror" variable, which lags as much as its latest reader; and a linear cost under
 * difference constraints is a minimum-cost flow. Exact.
 */
import type { Graph } from "../../src/graph/graph.js";
import type { Retiming } from "../../src/graph/retiming.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { cheapestRetiming } from "./cheapest.js";

/** `start` is any retiming that reaches the period. Undefined if `budget` steps are not enough. */
export function fewestRegisters(
  graph: Graph,
  period: number,
  start: Retiming,
  budget = Infinity,
): Retiming | undefined {
  const system = Constraints.legal(graph);
  return cheapestRetiming(system, graph, period, registerCost(system, graph), start, budget);
}

/** Adds the mirror variables, and returns the cost that counts, up to a constant, the registers on value edges. */
export function registerCost(system: Constraints, graph: Graph): number[] {
  const cost = new Array<number>(system.size).fill(0);
  const { first, edges } = graph.leaving;
  for (let u = 0; u < graph.size; u++) {
    const reads: number[] = [];
    for (let k = first[u]; k < first[u + 1]; k++) if (graph.kind[edges[k]] === "value") reads.push(edges[k]);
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
