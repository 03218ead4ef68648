/** Reads a graph in Graphviz's DOT language. docs/formats.md lists the attributes that mean something to us. */
import { type LoopshiftError, type Source, unknownName, type Warn } from "../diagnostic.js";
import { createGraph, type Graph, type SpecPath } from "../graph/graph.js";
import { type DotItem, parseDot } from "./dot-syntax.js";
import { looksMeant, opcodeOf, REVERSED, unreadLabel, weightInLabel, withImpliedWeights } from "./drawings.js";
import { edgeKind, rateOf } from "./graph-json.js";
import { plainPunctuation } from "./text.js";

const NODE_KEYS = ["delay", "latency", "unit", "opcode", "op", "operation", "type", "rate"];
const EDGE_KEYS = ["distance", "registers", "weight", "delay", "toregister", "fromregister", "kind"];

export function readDot(source: Source, warn?: Warn): Graph {
  const { attributes, nodes, edges } = parseDot(source);
  if (nodes.size === 0) throw source.error("the graph has no nodes");

  const number = ({ attributes, at }: DotItem, ...keys: string[]): number | undefined => {
    const key = keys.find((each) => attributes[each]?.trim());
    if (key === undefined) return undefined;
    const value = Number(plainPunctuation(attributes[key]!));
    if (Number.isNaN(value)) throw source.error(`${key} must be a number, not "${attributes[key]}"`, at);
    return value;
  };
  let hasNotedLabel = false;
  function weightInLabels({ attributes, at }: DotItem): number | undefined {
    const labels = [attributes.label, attributes.xlabel, attributes.headlabel, attributes.taillabel];
    const weight = labels.map(weightInLabel).find((each) => each !== undefined);
    const unread = weight === undefined && labels.find((label) => /\d/.test(label ?? ""));
    if (unread && !hasNotedLabel) warn?.(source.error(unreadLabel(unread), at));
    hasNotedLabel ||= !!unread;
    return weight;
  }
  for (const [items, known] of [
    [nodes.values(), NODE_KEYS],
    [edges, EDGE_KEYS],
  ] as const) {
    const seen = new Set<string>();
    for (const { attributes, at } of warn ? items : []) {
      for (const name in attributes) {
        if (!seen.has(name) && looksMeant(name, known))
          warn?.(source.error(`ignored: ${unknownName("attribute", name, known)}`, at));
        seen.add(name);
      }
    }
  }

  /** What Graphviz draws is not always what is read. */
  const doubts: [string, (edge: DotItem) => boolean][] = [
    [REVERSED, ({ attributes }) => attributes.dir === "back"],
    ["this edge is invisible, but counts as a dependence", ({ attributes }) => /invis/.test(attributes.style ?? "")],
    [
      "the weight of this edge is its distance, and not its label; write distance=… if the weight is for the layout",
      ({ attributes: { distance, registers, weight, label } }) =>
        !distance && !registers && !!weight && (weightInLabel(label) ?? Number(weight)) !== Number(weight),
    ],
  ];
  for (const [message, applies] of warn ? doubts : []) {
    const edge = edges.find(applies);
    if (edge) warn?.(source.error(message, edge.at));
  }

  const spec = {
    nodes: Array.from(nodes, ([id, node]) => ({
      id,
      delay: number(node, "delay", "latency"),
      unit: node.attributes.unit || undefined,
      ...opcodeOf(
        node.attributes.opcode ?? node.attributes.operation ?? node.attributes.op,
        node.attributes.label ?? node.attributes.xlabel,
      ),
      ...rateOf(node.attributes.type, number(node, "rate")),
    })),
    edges: edges.map((edge) => ({
      from: edge.from,
      to: edge.to,
      weight: number(edge, "distance", "registers", "weight") ?? weightInLabels(edge),
      delay: number(edge, "delay"),
      toRegister: number(edge, "toregister"),
      fromRegister: number(edge, "fromregister"),
      kind: edgeKind(edge.attributes.kind, (message) => source.error(message, edge.at)),
    })),
    host: attributes.host,
  };
  const items = { nodes: [...nodes.values()], edges };
  const fail = (message: string, [list, k]: SpecPath): LoopshiftError =>
    source.error(message, items[list as "nodes" | "edges"]?.[k as number].at);
  return createGraph(
    withImpliedWeights(spec, (message, ...path) => warn?.(fail(message, path))),
    fail,
  );
}
