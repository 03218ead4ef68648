/** Reads a graph in Graphviz's DOT language. docs/formats.md lists the attributes that mean something to us. */
import { type ClusterStatementASTNode, type DotASTNode, DotSyntaxError, parse } from "@ts-graphviz/ast";
import type { Source } from "../diagnostic.js";
import { createGraph, type Graph } from "../graph/graph.js";
import { LIMITS } from "../limits.js";
import { EDGE_KINDS, rateOf } from "./graph-json.js";
import { plainPunctuation } from "./text.js";

type Attributes = Readonly<Record<string, string>>;

interface Item {
  attributes: Attributes;
  readonly offset?: number;
}

export function readDot(source: Source): Graph {
  const graphs = parseDot(source).children.filter((child) => child.type === "Graph");
  if (graphs.length !== 1 || !graphs[0].directed)
    throw source.error("there must be exactly one digraph", graphs.at(-1)?.location?.start.offset);
  const nodes = new Map<string, Item>();
  const edges: (Item & { from: string; to: string })[] = [];
  const strictEdges = new Map<string, Item>();
  let host: string | undefined;

  /** Defaults hold from their statement to the end of their subgraph, for the nodes and edges that first appear there. */
  function visit(statements: readonly ClusterStatementASTNode[], defaults: Record<string, Attributes>): void {
    for (const statement of statements) {
      const offset = statement.location?.start.offset;
      const mention = (id: string): Item =>
        nodes.get(id) ?? nodes.set(id, { attributes: defaults.Node, offset }).get(id)!;
      const own = Object.fromEntries(
        statement.children.flatMap((child) =>
          child.type === "Attribute" ? [[child.key.value, child.value.value]] : [],
        ),
      );
      if (statement.type === "Subgraph") visit(statement.children, { ...defaults });
      else if (statement.type === "Attribute" && (statement.key.value as string) === "host")
        host = statement.value.value;
      else if (statement.type === "AttributeList" && statement.kind === "Graph") host = own.host ?? host;
      else if (statement.type === "AttributeList") defaults[statement.kind] = { ...defaults[statement.kind], ...own };
      else if (statement.type === "Node")
        mention(statement.id.value).attributes = { ...mention(statement.id.value).attributes, ...own };
      else if (statement.type === "Edge") {
        const ends = statement.targets.map((target) =>
          (target.type === "NodeRef" ? [target] : target.children).map(({ id }) => id.value),
        );
        ends.flat().forEach(mention);
        for (const [from, to] of ends
          .slice(1)
          .flatMap((heads, k) => ends[k].flatMap((tail) => heads.map((head) => [tail, head])))) {
          const known = graphs[0].strict && strictEdges.get(`${from}\0${to}`);
          if (known) known.attributes = { ...known.attributes, ...own };
          else
            strictEdges.set(
              `${from}\0${to}`,
              edges[edges.push({ from, to, attributes: { ...defaults.Edge, ...own }, offset }) - 1],
            );
        }
      }
    }
  }
  visit(graphs[0].children, { Node: {}, Edge: {} });
  if (nodes.size === 0) throw source.error("the graph has no nodes");

  const number = ({ attributes, offset }: Item, ...keys: string[]): number | undefined => {
    const key = keys.find((each) => attributes[each]?.trim());
    const value = key === undefined ? undefined : Number(plainPunctuation(attributes[key]));
    if (Number.isNaN(value)) throw source.error(`${key} must be a number, not "${attributes[key!]}"`, offset);
    return value;
  };
  const items = { nodes: [...nodes.values()], edges };
  const spec = {
    nodes: Array.from(nodes, ([id, node]) => ({
      id: unescape(id),
      delay: number(node, "delay", "latency"),
      unit: node.attributes.unit && unescape(node.attributes.unit),
      ...rateOf(node.attributes.type, number(node, "rate")),
    })),
    edges: edges.map((edge) => ({
      from: unescape(edge.from),
      to: unescape(edge.to),
      // Textbooks label an edge with its registers: "2", or "2D".
      weight:
        number(edge, "distance", "registers", "weight") ??
        Number(/^\s*(\d+)\s*D?\s*$/.exec(edge.attributes.label?.replace(/^D$/, "1") ?? "")?.[1] ?? 0),
      delay: number(edge, "delay"),
      toRegister: number(edge, "toRegister"),
      fromRegister: number(edge, "fromRegister"),
      kind: EDGE_KINDS.find((kind) => kind === edge.attributes.kind),
    })),
    host: host && unescape(host),
  };
  return createGraph(spec, (message, [list, k]) =>
    source.error(message, items[list as "nodes" | "edges"]?.[k as number].offset),
  );
}

/** In a name, we write a backslash as two, so that one at its end cannot swallow the closing quote. */
function unescape(text: string): string {
  return text.replaceAll("\\\\", "\\");
}

function parseDot(source: Source): DotASTNode {
  try {
    return parse(source.text, { maxASTNodes: 0, maxInputSize: 0, maxHtmlNestingDepth: LIMITS.nesting });
  } catch (error) {
    const { location } = ((error as Error).cause ?? {}) as { location?: { start: { offset: number } } };
    if (!(error instanceof DotSyntaxError)) throw source.error("invalid DOT: it is nested too deeply");
    throw source.error(
      `invalid DOT: ${error.message.replace(/^Expected .* but (.*) found\.$/, "unexpected $1")}`,
      location?.start.offset,
    );
  }
}
