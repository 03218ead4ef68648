/**
 * The checker of the two models with wire delays. It shares nothing with them: once it is known where the registers
 * stand, each piece of a wire is just one more node, and the plain timing analysis gives the period.
 */
import { assembleGraph, type EdgeSpec, type Graph, type NodeSpec } from "./graph.js";
import { tidy, timing } from "./retiming.js";

/** `pieces(e)` are the delays into which the registers cut an edge: one more than it has registers, or just the two ends. */
function periodOfPieces(graph: Graph, pieces: (e: number) => readonly number[]): number {
  const nodes: NodeSpec[] = graph.ids.map((id, v) => ({ id, delay: graph.delay[v] }));
  const edges: EdgeSpec<number>[] = [];
  graph.kind.forEach((kind, e) => {
    if (kind === "bound") return;
    let last = graph.from[e];
    pieces(e).forEach((delay, k) => {
      edges.push({ from: last, to: nodes.length, weight: Math.min(1, k) });
      last = nodes.push({ id: "", delay }) - 1;
    });
    edges.push({ from: last, to: graph.to[e] });
  });
  return tidy(timing(assembleGraph(nodes, edges, graph.host)).period);
}

/** The period of the wire model, with the registers of each edge at these delays from its start. */
export function periodOfPlacement(graph: Graph, positions: readonly (readonly number[])[]): number {
  return periodOfPieces(graph, (e) => {
    const cuts = [0, ...positions[e], graph.edgeDelay[e]];
    const pieces = cuts.slice(1).map((at, k) => at - cuts[k]);
    return positions[e].length === graph.weight[e] && pieces.every((piece) => piece >= 0) ? pieces : [Infinity];
  });
}

/** The period of the general model. */
export function generalPeriod(graph: Graph): number {
  return periodOfPieces(graph, (e) => {
    const { toRegister = 0, fromRegister = 0 } = graph.atRegister?.[e] ?? {};
    return graph.weight[e] === 0 ? [graph.edgeDelay[e]] : [toRegister, fromRegister];
  });
}
