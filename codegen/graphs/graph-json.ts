/** Writes a graph file, a node or an edge to a line. */
import { edgeSpecs, type Graph } from "../../src/graph/graph.js";

export function writeGraphJson(graph: Graph): string {
  const { ids, nodes, host } = graph;
  const edges = edgeSpecs(graph).map(({ from, to, weight, delay, kind, ...atRegister }) => ({
    from: ids[from],
    to: ids[to],
    weight,
    delay: delay || undefined,
    kind: kind === "value" ? undefined : kind,
    ...atRegister,
  }));
  const list = (items: readonly object[]): string =>
    `[${items.map((item) => `\n    ${JSON.stringify(item)}`).join()}\n  ]`;
  const head = host < 0 ? "" : `  "host": ${JSON.stringify(ids[host])},\n`;
  return `{\n${head}  "nodes": ${list(nodes)},\n  "edges": ${list(edges)}\n}\n`;
}
