/**
 * One period on an acyclic circuit, by Calland, Mignotte, Peyran, Robert and Vivien, "Retiming DAG's", §IV-A.
 *
 * The first pass pulls every register back to the inputs, which gives each node its greatest lag. The second pushes them
 * forwards as far as they go, leaving one behind wherever a node would arrive too late; it fails if there is none to
 * leave. Without a host, the inputs have registers without end. Exact, in O(E).
 */
import type { Graph } from "../../src/graph/graph.js";
import { zeroWeightOrder } from "../../src/graph/order.js";
import { exceeds, type Retiming } from "../../src/graph/retiming.js";

/** Undefined unless every cycle passes through the host, and the host, if there is one, feeds every node. */
export function twoPass(graph: Graph): ((period: number) => Retiming | undefined) | undefined {
  const { size, from, to, weight, delay, edgeDelay, entering, leaving, host, kind } = graph;
  const order = zeroWeightOrder(graph, new Int32Array(from.length));
  const isFed = (v: number): boolean => host < 0 || v === host || entering.first[v + 1] > entering.first[v];
  if (order.length < size || !order.every(isFed) || kind.some((each, e) => each === "bound" && to[e] !== host))
    return undefined;

  const greatest = new Float64Array(size).fill(Infinity);
  for (let done = size - 1; done >= 0; done--) {
    const u = order[done];
    for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
      const e = leaving.edges[k];
      greatest[u] = Math.min(greatest[u], weight[e] + (to[e] === host ? 0 : greatest[to[e]]));
    }
  }

  return (period) => {
    const lag = new Int32Array(size);
    const arrival = delay.slice();
    for (let done = 0; done < size; done++) {
      const v = order[done];
      for (let k = entering.first[v]; k < entering.first[v + 1] && v !== host; k++) {
        const e = entering.edges[k];
        const [least, time] = [lag[from[e]] - weight[e], arrival[from[e]] + edgeDelay[e] + delay[v]];
        if (k === entering.first[v] || least > lag[v] || (least === lag[v] && time > arrival[v])) {
          lag[v] = least;
          arrival[v] = time;
        }
      }
      if (exceeds(arrival[v], period)) {
        lag[v]++;
        arrival[v] = delay[v];
      }
      if (lag[v] > greatest[v] || exceeds(delay[v], period)) return undefined;
    }
    return lag;
  };
}
