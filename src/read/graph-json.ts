/** Reads a graph file. docs/formats.md describes it. */
import { type LoopshiftError, type Source, unknownName, type Warn } from "../diagnostic.js";
import {
  createGraph,
  type EdgeKind,
  type EdgeSpec,
  type Graph,
  type GraphSpec,
  type NodeSpec,
  type SpecPath,
  WIRE_DELAYS,
} from "../graph/graph.js";
import { opcodeOf, weightInLabel, withImpliedWeights } from "./drawings.js";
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

/** What NetworkX writes besides, and what it may be asked to. */
const NODE_LINK_KEYS = ["links", "directed", "multigraph", "graph"];
const OPCODE_KEYS = ["opcode", "operation", "op"];

export function readGraphJson(source: Source, warn?: Warn): Graph {
  const json = new JsonReader(source, warn);
  const root = json.object(json.root, [], ["nodes", "edges", "host"], NODE_LINK_KEYS);
  if (root.directed === false)
    warn?.(
      json.fail("this graph is undirected; each edge is taken to lead from its source to its target", ["directed"]),
    );
  if (root.links && root.edges) warn?.(json.fail('ignored: "links", since there are "edges" too', ["links"]));
  const list = root.edges === undefined && root.links !== undefined ? "links" : "edges";
  /** NetworkX names a node by any value, such as a pair. */
  const id = (value: unknown, path: SpecPath): string =>
    Array.isArray(value) ? JSON.stringify(value) : json.name(value, path);
  const name = (object: Record<string, unknown>, key: string, path: SpecPath): string | undefined =>
    optional(object[key], (value) => json.name(value, [...path, key]));
  const number = (object: Record<string, unknown>, key: string, path: SpecPath): number | undefined =>
    optional(object[key], (value) => json.number(value, [...path, key]));

  const nodes = json.array(root.nodes, ["nodes"]).map((value, v): NodeSpec => {
    const path = ["nodes", v];
    const node = json.object(value, path, NODE_KEYS, ["type", ...OPCODE_KEYS]);
    const label = name(node, "label", path);
    return {
      id: id(node.id, [...path, "id"]),
      delay: number(node, "delay", path),
      unit: name(node, "unit", path),
      label,
      ...opcodeOf(
        OPCODE_KEYS.map((key) => node[key]).find((each) => typeof each === "string"),
        label,
      ),
      ...rateOf(node.type, number(node, "rate", path)),
    };
  });
  if (nodes.length === 0) throw json.fail("the graph has no nodes", ["nodes"]);

  function readEdge(value: unknown, e: number): EdgeSpec {
    const path = [list, e];
    const edge = json.object(value, path, EDGE_KEYS, ["source", "target", "key", "label"]);
    const end = (ours: string, theirs: string): string => {
      const key = edge[ours] === undefined && edge[theirs] !== undefined ? theirs : ours;
      return id(edge[key], [...path, key]);
    };
    const label = typeof edge.label === "string" && edge.from === undefined ? edge.label : undefined;
    return {
      from: end("from", "source"),
      to: end("to", "target"),
      weight: number(edge, "weight", path) ?? number(edge, "distance", path) ?? weightInLabel(label),
      delay: number(edge, "delay", path),
      kind: edgeKind(name(edge, "kind", path), (message) => json.fail(message, [...path, "kind"])),
      toRegister: number(edge, "toRegister", path),
      fromRegister: number(edge, "fromRegister", path),
    };
  }

  const fail = (message: string, [head, ...rest]: SpecPath): LoopshiftError =>
    json.fail(message, [head === "edges" ? list : head, ...rest]);
  function graphWith(edges: unknown): Graph {
    const spec: GraphSpec = { nodes, edges: json.array(edges, [list]).map(readEdge), host: name(root, "host", []) };
    return createGraph(
      withImpliedWeights(spec, (message, ...path) => warn?.(fail(message, path))),
      fail,
    );
  }
  // A file of version 1 could have anything under "links".
  const isNote = list === "links" && root.directed === undefined;
  return isNote ? (json.lenient(root.links, graphWith) ?? graphWith([])) : graphWith(root[list] ?? []);
}
