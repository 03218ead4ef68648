/**
 * Leiserson and Saxe's FEAS, which decides one period without the matrices: time the graph, give each node that arrives
 * too late one more lag, and repeat. Each round is a pass of Bellman–Ford over the clock edges, so if V rounds do not
 * reach the period, nothing does. Exact, in O(VE).
 */
import type { Graph } from "../../src/graph/graph.js";
import { exceeds, normalize, retimedWeights, type Retiming, timing } from "../../src/graph/retiming.js";
import { leastSolution } from "../solvers/difference-constraints.js";
import { iterationBound } from "./iteration-bound.js";

export function feas(graph: Graph): (period: number) => Retiming | undefined {
  const { ratio } = iterationBound(graph);
  return (period) => {
    let lag: Retiming = new Int32Array(graph.size);
    // The least solution leaves some lag at 0, which ends most hopeless runs early.
    for (let round = 0; round <= graph.size && lag.includes(0) && !exceeds(ratio, period); round++) {
      const reached = timing(graph, retimedWeights(graph, lag));
      if (!exceeds(reached.period, period)) return normalize(graph, lag);
      // Lateness passes along zero-weight edges, which keeps the retiming legal, except where paths stop at the host.
      lag = leastSolution(
        graph,
        lag.map((r, v) => r + Number(exceeds(reached.arrival[v], period))),
      ).solution!;
    }
    return undefined;
  };
}
