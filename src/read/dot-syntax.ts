/**
 * Parses Graphviz's DOT language (graphviz.org/doc/info/lang.html) by recursive descent, in one pass, into nodes and
 * edges with their attributes. The names of attributes are put in lower case.
 */
import type { LoopshiftError, Source } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { DotTokens } from "./dot-tokens.js";

export type Attributes = Readonly<Record<string, string | undefined>>;

export interface DotItem {
  attributes: Attributes;
  /** Its offset in the file, for messages. */
  readonly at: number;
}

export interface DotEdge extends DotItem {
  readonly from: string;
  readonly to: string;
}

export interface DotGraph {
  readonly attributes: Attributes;
  readonly nodes: ReadonlyMap<string, DotItem>;
  readonly edges: readonly DotEdge[];
}

type Defaults = Record<"graph" | "node" | "edge", Attributes>;

/** A subgraph whose name is used again goes on where it left off. */
class Subgraph {
  readonly members = new Set<string>();
  readonly named = new Map<string, Subgraph>();
  readonly own: Defaults = { graph: {}, node: {}, edge: {} };

  constructor(readonly parent?: Subgraph) {}

  defaults(kind: keyof Defaults): Attributes {
    return { ...this.parent?.defaults(kind), ...this.own[kind] };
  }
}

/** One `->`, which joins each of its tails to each of its heads. */
interface Arrow {
  readonly tails: readonly string[];
  readonly heads: readonly string[];
  readonly defaults: Attributes;
  readonly own: Attributes;
  readonly at: number;
}

export function parseDot(source: Source): DotGraph {
  const tokens = new DotTokens(source);
  const nodes = new Map<string, DotItem>();
  const arrows: Arrow[] = [];
  let edgeCount = 0;

  function block(scope: Subgraph, depth: number): Subgraph {
    if (depth > LIMITS.nesting) throw source.error(`nested more than ${LIMITS.nesting} levels deep`, tokens.at);
    tokens.expect("{");
    for (; !tokens.accept("}"); tokens.accept(";")) statement(scope, depth);
    return scope;
  }

  function statement(scope: Subgraph, depth: number): void {
    const at = tokens.at;
    const kind = (["graph", "node", "edge"] as const).find((keyword) => tokens.accept(keyword));
    if (kind) return void Object.assign(scope.own[kind], attributes());
    const id = tokens.acceptId();
    if (id !== undefined && tokens.accept("=")) return void Object.assign(scope.own.graph, setting(id));

    const ends = [end(scope, depth, id, at)];
    while (tokens.accept("->")) ends.push(end(scope, depth, tokens.acceptId(), at));
    const own = attributes();
    if (ends.length === 1 && id !== undefined)
      for (const name of ends[0]) Object.assign(nodes.get(name)!.attributes, own);
    for (let k = 1; k < ends.length; k++) {
      const [tails, heads] = [[...ends[k - 1]], [...ends[k]]];
      if ((edgeCount += tails.length * heads.length) > LIMITS.edges)
        throw source.error(`the graph has more than ${LIMITS.edges} edges`, at);
      arrows.push({ tails, heads, defaults: scope.defaults("edge"), own, at });
    }
  }

  /** The nodes at one end of an arrow: a list that starts with `first`, or else a subgraph. */
  function end(scope: Subgraph, depth: number, first: string | undefined, at: number): Iterable<string> {
    if (first === undefined) return block(subgraph(scope), depth + 1).members;
    const ids = [node(scope, first, at)];
    while (tokens.accept(",")) ids.push(node(scope, tokens.expectId(), at));
    return ids;
  }

  function subgraph(scope: Subgraph): Subgraph {
    if (!tokens.sees("{") && !tokens.accept("subgraph")) throw tokens.unexpected("a name");
    const name = tokens.acceptId();
    if (name === undefined) return new Subgraph(scope);
    if (!scope.named.has(name)) scope.named.set(name, new Subgraph(scope));
    return scope.named.get(name)!;
  }

  /** A node takes the defaults that hold where it first appears. Its port only matters for drawing. */
  function node(scope: Subgraph, id: string, at: number): string {
    while (tokens.accept(":")) tokens.expectId();
    if (!nodes.has(id)) nodes.set(id, { attributes: scope.defaults("node"), at });
    for (let inner = scope; inner.parent; inner = inner.parent) inner.members.add(id);
    return id;
  }

  function attributes(): Attributes {
    const all = {};
    while (tokens.accept("[")) {
      while (!tokens.accept("]")) {
        const key = tokens.expectId();
        tokens.expect("=");
        Object.assign(all, setting(key));
        if (!tokens.accept(",")) tokens.accept(";");
      }
    }
    return all;
  }

  const setting = (key: string): Attributes => ({ [key.toLowerCase()]: tokens.expectId() });
  const notOneDigraph = (): LoopshiftError => source.error("there must be exactly one digraph", tokens.at);

  const strict = tokens.accept("strict");
  if (tokens.sees("graph"))
    throw source.error(
      'this graph is undirected, and a dependence has a direction; write "digraph", and "->" for "--"',
      tokens.at,
    );
  if (!tokens.accept("digraph")) throw tokens.unexpected('"digraph"');
  tokens.acceptId();
  const root = block(new Subgraph(), 0);
  tokens.accept(";");
  if (!tokens.sees("end")) throw notOneDigraph();
  return { attributes: root.own.graph, nodes, edges: edgesOf(arrows, strict) };
}

/** In a strict graph, a second arrow between two nodes adds its attributes to the first. */
function edgesOf(arrows: readonly Arrow[], strict: boolean): DotEdge[] {
  const edges = new Map<string | number, DotEdge>();
  for (const { tails, heads, defaults, own, at } of arrows) {
    for (const from of tails) {
      for (const to of heads) {
        const key = strict ? `${from}\0${to}` : edges.size;
        edges.set(key, { from, to, attributes: { ...(edges.get(key)?.attributes ?? defaults), ...own }, at });
      }
    }
  }
  return [...edges.values()];
}
