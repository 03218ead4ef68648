/**
 * Spreading latches (Simon, Schimpfle, Wroblewski and Nossek, "Retiming of Latches for Power Reduction", §IV).
 *
 * A register is two latches. One that stands alone can store on the input of the logic that follows, and needs no
 * inverter. So the first latch of an edge costs 1, and each further one α, which is too much for any saving in number to
 * make up for. That cost is convex: with one more variable for each edge it is linear, and a minimum-cost flow. Exact.
 */
import type { Graph } from "../../src/graph/graph.js";
import type { Retiming } from "../../src/graph/retiming.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { cheapestRetiming } from "./cheapest.js";

/** The weights of `graph` count latches. `start` is any retiming that reaches the period. */
export function spreadLatches(graph: Graph, period: number, start: Retiming): Retiming {
  const { from, to, weight } = graph;
  const system = Constraints.legal(graph);
  const cost = new Array<number>(graph.size).fill(0);
  // A shift of any set of nodes by 1 changes the number of latches by less than this.
  const alpha = from.length + 1;
  graph.kind.forEach((kind, e) => {
    if (kind !== "value") return;
    // It lags the source by the latches after the first.
    const beyond = system.addVariable();
    system.add(from[e], beyond, 0);
    system.add(to[e], beyond, 1 - weight[e]);
    cost[beyond] = alpha - 1;
    cost[from[e]] -= alpha;
    cost[to[e]] += 1;
  });
  return cheapestRetiming(system, graph, period, cost, start)!;
}
