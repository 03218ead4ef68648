/**
 * The graph of `factor` iterations taken as one (Huard §5.4.2), whose periodic schedules are the K-periodic ones of
 * the original. Copy j of node v has the number `j × size + v`, and from the second on the id `v#j`. The nodes `once` follow them.
 */
import { assembleGraph, edgeSpecs, type Graph, type NodeSpec } from "./graph.js";

export function unrollGraph(graph: Graph, factor: number, once: readonly NodeSpec[] = []): Graph {
  if (factor === 1 && once.length === 0) return graph;
  const { size } = graph;
  const copies = Array.from({ length: factor }, (_, copy) => copy);
  const edges = edgeSpecs(graph);
  return assembleGraph(
    [
      ...copies.flatMap((copy) =>
        graph.nodes.map((node) => ({ ...node, id: copy === 0 ? node.id : `${node.id}#${copy}` })),
      ),
      ...once,
    ],
    copies.flatMap((copy) =>
      edges.map(({ from, to, weight, delay, kind }) => ({
        from: copy * size + from,
        to: ((copy + weight) % factor) * size + to,
        weight: Math.floor((copy + weight) / factor),
        delay,
        kind,
      })),
    ),
  );
}
