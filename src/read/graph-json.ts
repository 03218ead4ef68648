/** Reads a graph file. docs/formats.md describes it. */
import { type Source, unknownName } from "../diagnostic.js";
import {
  createGraph,
  type EdgeKind,
  type Graph,
  type GraphSpec,
  type NodeSpec,
  type SpecPath,
  WIRE_DELAYS,
} from "../graph/graph.js";
import { JsonReader, optional } from "./json.js";

const NODE_KEYS = ["id", "delay", "unit", "label", "rate"];
const EDGE_KEYS = ["from", "to", "weight", "distance", "kind", ...WIRE_DELAYS];
const EDGE_KINDS: readonly EdgeKind[] = ["value", "block", "flow", "anti", "output"];

export function edgeKind(written: string | undefined, fail: (message: string) => Error): EdgeKind | undefined {
  const kind = EDGE_KINDS.find((each) => each === written?.toLowerCase());
  if (written && !kind) throw fail(unknownName("kind", written, EDGE_KINDS));
  return kind;
}

/** Any other `type` is the author's own note, unless it comes with a rate. */
export function rateOf(type: unknown, rate?: number): Pick<NodeSpec, "type" | "rate"> {
  return type === "mux" || type === "demux" ? { type, rate } : rate === undefined ? {} : { rate };
}

export function readGraphJson(source: Source): Graph {
  const json = new JsonReader(source);
  const root = json.object(json.root, [], ["nodes", "edges", "host"]);
  const name = (object: Record<string, unknown>, key: string, path: SpecPath): string | undefined =>
    optional(object[key], (value) => json.name(value, [...path, key]));
  const number = (object: Record<string, unknown>, key: string, path: SpecPath): number | undefined =>
    optional(object[key], (value) => json.number(value, [...path, key]));

  const spec: GraphSpec = {
    nodes: json.array(root.nodes, ["nodes"]).map((value, v) => {
      const path = ["nodes", v];
      const node = json.object(value, path, NODE_KEYS);
      return {
        id: json.name(node.id, [...path, "id"]),
        delay: number(node, "delay", path),
        unit: name(node, "unit", path),
        label: name(node, "label", path),
        ...rateOf(node.type, number(node, "rate", path)),
      };
    }),
    edges: json.array(root.edges ?? [], ["edges"]).map((value, e) => {
      const path = ["edges", e];
      const edge = json.object(value, path, EDGE_KEYS);
      return {
        from: json.name(edge.from, [...path, "from"]),
        to: json.name(edge.to, [...path, "to"]),
        weight: number(edge, "weight", path) ?? number(edge, "distance", path),
        delay: number(edge, "delay", path),
        kind: edgeKind(name(edge, "kind", path), (message) => json.fail(message, [...path, "kind"])),
        toRegister: number(edge, "toRegister", path),
        fromRegister: number(edge, "fromRegister", path),
      };
    }),
    host: name(root, "host", []),
  };
  if (spec.nodes.length === 0) throw json.fail("the graph has no nodes", ["nodes"]);
  return createGraph(spec, json.fail);
}
