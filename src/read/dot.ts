/** Reads a graph in Graphviz's DOT language. docs/formats.md lists the attributes that mean something to us. */
import type { Source } from "../diagnostic.js";
import { createGraph, type Graph } from "../graph/graph.js";
import { type DotItem, parseDot } from "./dot-syntax.js";
import { edgeKind, rateOf } from "./graph-json.js";
import { plainPunctuation } from "./text.js";

export function readDot(source: Source): Graph {
  const { attributes, nodes, edges } = parseDot(source);
  if (nodes.size === 0) throw source.error("the graph has no nodes");

  const number = ({ attributes, at }: DotItem, ...keys: string[]): number | undefined => {
    const key = keys.find((each) => attributes[each]?.trim());
    if (key === undefined) return undefined;
    const value = Number(plainPunctuation(attributes[key]!));
    if (Number.isNaN(value)) throw source.error(`${key} must be a number, not "${attributes[key]}"`, at);
    return value;
  };
  const spec = {
    nodes: Array.from(nodes, ([id, node]) => ({
      id,
      delay: number(node, "delay", "latency"),
      unit: node.attributes.unit || undefined,
      ...rateOf(node.attributes.type, number(node, "rate")),
    })),
    edges: edges.map((edge) => ({
      from: edge.from,
      to: edge.to,
      weight: number(edge, "distance", "registers", "weight") ?? weightInLabel(edge.attributes.label),
      delay: number(edge, "delay"),
      toRegister: number(edge, "toregister"),
      fromRegister: number(edge, "fromregister"),
      kind: edgeKind(edge.attributes.kind, (message) => source.error(message, edge.at)),
    })),
    host: attributes.host,
  };
  const items = { nodes: [...nodes.values()], edges };
  return createGraph(spec, (message, [list, k]) =>
    source.error(message, items[list as "nodes" | "edges"]?.[k as number].at),
  );
}

/** Textbooks label an edge with its registers: `2`, `2D`, or `D`. */
function weightInLabel(label = ""): number {
  const text = plainPunctuation(label).trim();
  return text === "D" ? 1 : Number(/^(-?\d+)\s*D?$/i.exec(text)?.[1] ?? 0);
}
