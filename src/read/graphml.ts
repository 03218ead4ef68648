/** Reads GraphML: with declared keys, or as HatScheT writes it, where a key is its own name. */
import { type LoopshiftError, type Source, unknownName, type Warn } from "../diagnostic.js";
import { createGraph, type Graph, type SpecPath } from "../graph/graph.js";
import type { Machine } from "../schedule/machine.js";
import { looksMeant, opcodeOf, REVERSED, unreadLabel, weightInLabel, withImpliedWeights } from "./drawings.js";
import { edgeKind } from "./graph-json.js";
import { childrenNamed, elementsBelow, type XmlElement, XmlReader } from "./xml.js";

/** Not an operation: HatScheT keeps notes on a schedule in it. */
const METADATA = "modsched_info";

const KNOWN = {
  node: ["delay", "latency", "uses_resource", "unit", "opcode", "op", "operation"],
  edge: ["distance", "weight", "delay", "kind", "deptype"],
};

/** yEd keeps labels among its graphics. Of several, the first that has a meaning counts. */
function drawnLabel(element: XmlElement, name: string, meaningOf: (text: string) => unknown): string | undefined {
  const labels = elementsBelow(element, name).flatMap(({ text }) => text.trim() || []);
  return labels.find((text) => meaningOf(text) !== undefined) ?? labels.at(0);
}

/** With `resources`, each node gets the latency of the resource that it uses as its delay. */
export function readGraphml(source: Source, resources?: Machine, warn?: Warn): Graph {
  const xml = new XmlReader(source, "GraphML", /^graphml$/);
  const [graph, second] = childrenNamed(xml.root, "graph");
  if (!graph || second) throw xml.fail("there must be exactly one <graph>", second ?? xml.root);
  const keys = childrenNamed(xml.root, "key").map((key) => ({
    id: xml.attribute(key, "id"),
    name: (key.attributes["attr.name"] ?? key.attributes.id).toLowerCase(),
    domain: key.attributes.for ?? "all",
    fallback: childrenNamed(key, "default")[0]?.text,
  }));
  const nameOfKey = new Map(keys.map(({ id, name }) => [id, name]));
  const defaultsFor = (domain: string): Map<string, string | undefined> =>
    new Map(keys.filter((key) => [domain, "all"].includes(key.domain)).map((key) => [key.name, key.fallback]));
  const defaults = { node: defaultsFor("node"), edge: defaultsFor("edge") };

  const noted = new Set<string>();
  function noteOnce(key: string, message: () => string | false, element: XmlElement): void {
    const text = !noted.has(key) && message();
    if (text) warn?.(xml.fail(text, element));
    noted.add(key);
  }

  function dataOf(
    element: XmlElement,
    domain: "node" | "edge",
  ): { text(name: string): string | undefined; number(name: string): number | undefined } {
    const data = new Map<string, string>();
    for (const item of childrenNamed(element, "data")) {
      const key = xml.attribute(item, "key");
      const name = nameOfKey.get(key) ?? key.toLowerCase();
      if (item.text.trim() === "") continue;
      data.set(name, item.text);
      noteOnce(
        `${domain} ${name}`,
        () => looksMeant(name, KNOWN[domain]) && `ignored: ${unknownName("key", name, KNOWN[domain])}`,
        item,
      );
    }
    const text = (name: string): string | undefined =>
      (data.get(name) ?? defaults[domain].get(name))?.trim() || undefined;
    return { text, number: (name) => (text(name) === undefined ? undefined : xml.number(text(name)!, name, element)) };
  }

  const elements = {
    nodes: childrenNamed(graph, "node").filter(({ attributes }) => attributes.id !== METADATA),
    edges: childrenNamed(graph, "edge"),
  };
  const [unsupported] = [
    ...childrenNamed(graph, "hyperedge"),
    ...elements.nodes.flatMap((node) => childrenNamed(node, "graph")),
  ];
  if (unsupported) throw xml.fail("hyperedges and nested graphs are not supported", unsupported);
  if (elements.nodes.length === 0) throw xml.fail("the graph has no nodes", graph);

  const nodes = elements.nodes.map((element) => {
    const data = dataOf(element, "node");
    const id = xml.attribute(element, "id");
    const unit = data.text("uses_resource") ?? data.text("unit");
    if (resources && unit !== undefined && !Object.hasOwn(resources.operations, unit)) {
      const unknown = unknownName("resource", unit, Object.keys(resources.operations));
      throw xml.fail(`no unit of machine "${resources.name}" runs node "${id}": ${unknown}`, element);
    }
    const latency = unit === undefined ? undefined : resources?.operations[unit].latency;
    const drawn = drawnLabel(element, "NodeLabel", (text) => opcodeOf(undefined, text).opcode);
    const label = data.text("name") ?? data.text("label") ?? drawn;
    const opcode = data.text("opcode") ?? data.text("operation") ?? data.text("op");
    return {
      ...(unit === undefined && opcodeOf(opcode, label)),
      id,
      unit,
      delay: data.number("delay") ?? data.number("latency") ?? latency,
      label,
    };
  });

  const edges = elements.edges.map((element) => {
    const directed = element.attributes.directed ?? String(graph.attributes.edgedefault !== "undirected");
    if (directed !== "true" && directed !== "1")
      throw xml.fail("this edge is undirected, and a dependence has a direction", element);
    const data = dataOf(element, "edge");
    const kind = data.text("deptype") === "Precedence" ? "flow" : data.text("kind");
    const label = data.text("label") ?? drawnLabel(element, "EdgeLabel", weightInLabel);
    const arrows = elementsBelow(element, "Arrows").at(0)?.attributes;
    if (arrows?.target === "none" && arrows.source !== "none") noteOnce("arrows", () => REVERSED, element);
    const weight = data.number("distance") ?? data.number("weight") ?? weightInLabel(label);
    if (weight === undefined && label && /\d/.test(label)) noteOnce("label", () => unreadLabel(label), element);
    return {
      from: xml.attribute(element, "source"),
      to: xml.attribute(element, "target"),
      weight,
      delay: data.number("delay"),
      kind: edgeKind(kind, (message) => xml.fail(message, element)),
    };
  });
  const fail = (message: string, [list, k]: SpecPath): LoopshiftError =>
    xml.fail(message, elements[list as "nodes" | "edges"][k as number]);
  return createGraph(
    withImpliedWeights({ nodes, edges }, (message, ...path) => warn?.(fail(message, path))),
    fail,
  );
}
