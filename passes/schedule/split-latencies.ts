/**
 * Lets a long operation span passes of the kernel.
 *
 * Retiming puts registers only on edges, so a pattern is at least as long as its slowest node. But the time for which
 * a node holds no unit (the rest of a pipelined latency, or the delay of an edge) can be cut anywhere. So that time
 * becomes a chain of "tail" nodes, which need no unit, and each edge leaves from the tail at which its latency is over.
 * A schedule of the split problem, without its tails, is a schedule of the original.
 */
import { assembleGraph, edgesAt, edgeSpecs, type NodeSpec } from "../../src/graph/graph.js";
import { type Demand, edgeLatency, type Problem } from "../../src/schedule/problem.js";

const NOTHING: Demand = { units: [], occupancy: 0 };

/** A tail is one cycle long, unless that would make more than about this many. */
const MOST_TAILS = 20_000;

/** The original nodes and edges keep their numbers. No edge of the result has a positive delay. */
export function splitLatencies(problem: Problem): Problem {
  const { graph } = problem;
  const head = graph.delay.map((latency, v) => Math.min(latency, Math.max(1, problem.demand[v].occupancy)));
  const reach = head.slice();
  graph.from.forEach((u, e) => (reach[u] = Math.max(reach[u], edgeLatency(graph, e))));
  const piece = Math.ceil(reach.reduce((sum, end, v) => sum + end - head[v], 0) / MOST_TAILS);
  if (piece === 0 && head.every((delay, v) => delay === graph.delay[v])) return problem;

  const nodes: NodeSpec[] = graph.nodes.map(({ id, label }, v) => ({ id, delay: head[v], label }));
  const demand = [...problem.demand];
  const edges = edgeSpecs(graph);
  for (let u = 0; u < graph.size; u++) {
    let [last, elapsed] = [u, head[u]];
    for (const e of edgesAt(graph.leaving, u).toSorted((a, b) => edgeLatency(graph, a) - edgeLatency(graph, b))) {
      const latency = edgeLatency(graph, e);
      while (elapsed < latency) {
        const delay = Math.min(piece, latency - elapsed);
        elapsed += delay;
        edges.push({ from: last, to: nodes.length, weight: 0, delay: 0, kind: "value" });
        last = nodes.push({ id: `${graph.ids[u]}+${elapsed}`, delay }) - 1;
        demand.push(NOTHING);
      }
      Object.assign(edges[e], { from: last, delay: latency - elapsed });
    }
  }
  return { ...problem, graph: assembleGraph(nodes, edges), demand };
}
