/** The changes to a graph that lectures teach beside retiming (Chien, Lian, Parhi). */
import { LoopshiftError, plural, unknownName } from "../diagnostic.js";
import { type Adjacency, createNetwork, edgesAt, type EdgeSpec, type Graph, type Network } from "./graph.js";
import { normalize, type Retiming } from "./retiming.js";

export function nodeNamed(graph: Graph, id: string): number {
  const v = graph.ids.indexOf(id);
  if (v < 0) throw new LoopshiftError(unknownName("node", id, graph.ids));
  return v;
}

/** Adds `count` registers to each edge into a set of nodes, and takes as many from each edge out of it. */
export function cutsetRetiming(graph: Graph, ids: readonly string[], count = 1): Retiming {
  const inside = new Set(ids.map((id) => nodeNamed(graph, id)));
  let [least, most] = [-Infinity, Infinity];
  graph.weight.forEach((weight, e) => {
    const [leaves, enters] = [inside.has(graph.from[e]), inside.has(graph.to[e])];
    if (enters && !leaves) least = Math.max(least, -weight);
    if (leaves && !enters) most = Math.min(most, weight);
  });
  if (!Number.isInteger(count) || count < least || count > most) {
    throw new LoopshiftError(
      `this cutset cannot move ${plural(count, "register")}; it can move from ${least + 0} to ${most}`,
    );
  }
  return normalize(
    graph,
    Int32Array.from(graph.ids, (_, v) => (inside.has(v) ? count : 0)),
  );
}

/** Replaces each register by `factor` of them, so that so many independent streams can take turns. */
export function slowDown(graph: Graph, factor: number): Graph {
  return { ...graph, weight: graph.weight.map((weight) => weight * factor) };
}

/** The nodes with no edge on that side, but for one to themselves. */
export function openEnds({ ids, from, to }: Graph, side: Adjacency): number[] {
  return ids.flatMap((_, v) => (edgesAt(side, v).every((e) => from[e] === to[e]) ? v : []));
}

/** The nodes whose outputs are the circuit's inputs: the host; or without one, those that no other node feeds. */
export function sources(graph: Graph): number[] {
  return graph.host >= 0 ? [graph.host] : openEnds(graph, graph.entering);
}

/** Pipelining: `stages` more registers on each edge that leaves one of `inputs`, for retiming to spread. */
export function addStages(graph: Graph, stages: number, inputs: readonly number[] = sources(graph)): Graph {
  if (inputs.length === 0) throw new LoopshiftError("stages go in at the inputs, and this graph has none; name a host");
  const fed = new Set(inputs);
  const { from, to, host } = graph;
  const leavesInput = (e: number): boolean => fed.has(from[e]) && (to[e] !== from[e] || to[e] === host);
  return { ...graph, weight: graph.weight.map((weight, e) => weight + (leavesInput(e) ? stages : 0)) };
}

/** `lag(from) − lag(to) ≤ weight`. */
export type Bound = Required<Pick<EdgeSpec<number>, "from" | "to" | "weight">>;

/** With more edges that only limit the lags: they hold no register, and no signal passes along them. */
export function withBounds(graph: Graph, bounds: readonly Bound[]): Graph {
  return bounds.length === 0 ? graph : { ...graph, ...edgeColumns(graph, graph.from.length, bounds) };
}

/** Bounds come after all other edges, so those keep their numbers. */
export function withoutBounds(graph: Graph): Graph {
  const count = graph.kind.indexOf("bound");
  return count < 0 ? graph : { ...graph, ...edgeColumns(graph, count) };
}

function edgeColumns(
  graph: Graph,
  count: number,
  added: readonly Bound[] = [],
): Network & Pick<Graph, "edgeDelay" | "kind"> {
  const column = (key: keyof Bound): Int32Array => {
    const values = new Int32Array(count + added.length);
    values.set(graph[key].subarray(0, count));
    values.set(
      added.map((bound) => bound[key]),
      count,
    );
    return values;
  };
  const edgeDelay = new Float64Array(count + added.length);
  edgeDelay.set(graph.edgeDelay.subarray(0, count));
  const kind = graph.kind.slice(0, count).concat(added.map(() => "bound"));
  return { ...createNetwork(graph.size, column("from"), column("to"), column("weight")), edgeDelay, kind };
}

/** The bounds that give all the nodes one lag. */
export function tied([first, ...rest]: readonly number[]): Bound[] {
  return rest.flatMap((v) => [
    { from: first, to: v, weight: 0 },
    { from: v, to: first, weight: 0 },
  ]);
}
