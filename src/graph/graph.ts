/**
 * The one graph: a loop's reduced dependence graph, or a synchronous circuit (Huard §2.1.1, §5.1).
 *
 * Nodes and edges are numbered from 0, and their attributes are flat arrays. A node has a delay. An edge has a weight:
 * a distance in iterations, or a number of registers.
 */
import { LoopshiftError, unknownName } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { zeroWeightCycle } from "./order.js";

/**
 * `value` travels in a register. `block` lies inside a block, and can hold none. `bound` only limits the lags. The others
 * order two accesses to memory.
 */
export type EdgeKind = "value" | "block" | "flow" | "anti" | "output" | "bound";

/** Compressed sparse rows: the edges at node `v` are `edges[first[v]]` up to, but without, `edges[first[v + 1]]`. */
export interface Adjacency {
  readonly first: Int32Array;
  readonly edges: Int32Array;
}

/** Nodes and weighted edges, with nothing else: what the solvers need of a graph. */
export interface Network {
  readonly size: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly weight: Int32Array;
  readonly leaving: Adjacency;
  readonly entering: Adjacency;
}

export interface Graph extends Network {
  readonly ids: readonly string[];
  readonly delay: Float64Array;
  /** The nodes as they were given, for what is optional in them. */
  readonly nodes: readonly NodeSpec[];
  /** Time that an edge adds to the delay of its source. */
  readonly edgeDelay: Float64Array;
  readonly kind: readonly EdgeKind[];
  /** For the general delay model, on the edges that have them. */
  readonly atRegister?: readonly (RegisterDelays | undefined)[];
  /** The node that stands for the outside world, where combinational paths stop; -1 if there is none. */
  readonly host: number;
}

export interface NodeSpec {
  readonly id: string;
  /** 1, unless the machine knows better. */
  readonly delay?: number;
  /** The operation, or the class of unit, that the machine runs this node on. */
  readonly unit?: string;
  /** What another tool calls its operation, such as `MUL`. It stands in for a `unit`, on a machine that has such an operation. */
  readonly opcode?: string;
  /** What a person is shown beside the id. */
  readonly label?: string;
  /** The output of a `mux` is clocked `rate` times as fast as its inputs, and that of a `demux` so many times as slowly. */
  readonly type?: "mux" | "demux";
  readonly rate?: number;
}

/** The delay of a wire up to its first register, and from its last. */
export interface RegisterDelays {
  readonly toRegister?: number;
  readonly fromRegister?: number;
}

export const WIRE_DELAYS = ["delay", "toRegister", "fromRegister"] as const;

export interface EdgeSpec<End = string> extends RegisterDelays {
  readonly from: End;
  readonly to: End;
  readonly weight?: number;
  readonly delay?: number;
  readonly kind?: EdgeKind;
}

/** A graph as plain data: the shape of a graph file. */
export interface GraphSpec {
  readonly nodes: readonly NodeSpec[];
  readonly edges: readonly EdgeSpec[];
  readonly host?: string;
}

/** Where in a `GraphSpec` something is wrong, as a path of keys. */
export type SpecPath = readonly (string | number)[];

/**
 * Checks a graph given as plain data, and builds it. `fail` makes the error for a fault, so that a reader can add the
 * position in its file.
 */
export function createGraph(
  spec: GraphSpec,
  fail: (message: string, path: SpecPath) => Error = (message) => new LoopshiftError(message),
): Graph {
  const index = new Map<string, number>();
  spec.nodes.forEach(({ id, delay = 1, type, rate }, v) => {
    if (index.has(id)) throw fail(`node "${id}" is defined twice`, ["nodes", v, "id"]);
    if (!isTime(delay)) throw fail(`the delay of node "${id}" must be a number, 0 or more`, ["nodes", v, "delay"]);
    if ((type ?? rate) !== undefined && type !== "mux" && type !== "demux")
      throw fail(`node "${id}" must have the type "mux" or "demux" to have a rate`, ["nodes", v, "type"]);
    if (type && !(Number.isInteger(rate) && rate! >= 1 && rate! <= LIMITS.rate))
      throw fail(`the ${type} "${id}" needs a rate: a whole number from 1 to ${LIMITS.rate}`, ["nodes", v, "rate"]);
    index.set(id, v);
  });
  const find = (id: string, path: SpecPath): number => {
    const v = index.get(id);
    if (v === undefined) throw fail(unknownName("node", id, index.keys()), path);
    return v;
  };
  const edges = spec.edges.map((edge, e) => {
    const { weight = 0, delay, kind, toRegister, fromRegister } = edge;
    const refuse = (key: string, rule: string): Error =>
      fail(`the ${key} of edge ${edge.from} → ${edge.to} must be ${rule}`, ["edges", e, key]);
    if (!Number.isInteger(weight) || weight < 0 || weight > LIMITS.distance) {
      throw refuse("weight", `a whole number from 0 to ${LIMITS.distance}`);
    }
    if (kind === "block" && weight > 0) throw refuse("weight", "0, since it lies inside a block");
    const [from, to] = [find(edge.from, ["edges", e, "from"]), find(edge.to, ["edges", e, "to"])];
    // A bypass takes back some of the delay of its source. If the machine gives that, it is checked later.
    const source = spec.nodes[from];
    const spare = source.delay ?? (source.unit === undefined ? 1 : LIMITS.latency);
    if (!isTime((delay ?? 0) + spare)) throw refuse("delay", `a number, ${-spare} or more`);
    for (const key of WIRE_DELAYS)
      if (key !== "delay" && !isTime(edge[key] ?? 0)) throw refuse(key, "a number, 0 or more");
    return { from, to, weight, delay, kind, toRegister, fromRegister };
  });

  const graph = assembleGraph(spec.nodes, edges, spec.host === undefined ? -1 : find(spec.host, ["host"]));
  const cycle = zeroWeightCycle(graph);
  if (cycle) {
    const message = `zero-weight cycle: ${describeCycle(graph, cycle)}; every cycle needs an edge of weight 1 or more`;
    throw fail(message, ["edges", cycle[0]]);
  }
  return graph;
}

export const isTime = (value: number): boolean => Number.isFinite(value) && value >= 0;

export function registerDelays({ toRegister, fromRegister }: RegisterDelays = {}): RegisterDelays | undefined {
  return (toRegister ?? fromRegister) === undefined ? undefined : { toRegister, fromRegister };
}

/** Builds a graph from parts that are known to be right, with the ends of edges as node numbers. */
export function assembleGraph(nodes: readonly NodeSpec[], edges: readonly EdgeSpec<number>[], host = -1): Graph {
  const from = new Int32Array(edges.length);
  const to = new Int32Array(edges.length);
  const weight = new Int32Array(edges.length);
  const edgeDelay = new Float64Array(edges.length);
  edges.forEach((edge, e) => {
    from[e] = edge.from;
    to[e] = edge.to;
    weight[e] = edge.weight ?? 0;
    edgeDelay[e] = edge.delay ?? 0;
  });
  return {
    ...graphOn(createNetwork(nodes.length, from, to, weight), nodes, host),
    edgeDelay,
    kind: edges.map((edge) => edge.kind ?? "value"),
    atRegister: edges.some(registerDelays) ? edges.map(registerDelays) : undefined,
  };
}

/** A graph whose edges all carry values, and take no time. */
export function graphOn(network: Network, nodes: readonly NodeSpec[], host: number): Graph {
  const delay = new Float64Array(nodes.length);
  nodes.forEach((node, v) => (delay[v] = node.delay ?? 1));
  return {
    ...network,
    ids: nodes.map((node) => node.id),
    delay,
    nodes,
    edgeDelay: new Float64Array(network.from.length),
    kind: new Array<EdgeKind>(network.from.length).fill("value"),
    atRegister: undefined,
    host,
  };
}

export function createNetwork(size: number, from: Int32Array, to: Int32Array, weight: Int32Array): Network {
  return { size, from, to, weight, leaving: adjacency(size, from), entering: adjacency(size, to) };
}

function adjacency(size: number, ends: Int32Array): Adjacency {
  const first = new Int32Array(size + 1);
  for (let e = 0; e < ends.length; e++) first[ends[e] + 1]++;
  for (let v = 0; v < size; v++) first[v + 1] += first[v];
  const next = first.slice();
  const edges = new Int32Array(ends.length);
  for (let e = 0; e < ends.length; e++) edges[next[ends[e]]++] = e;
  return { first, edges };
}

/** The edges at one node. Hot loops index the adjacency themselves. */
export function edgesAt({ first, edges }: Adjacency, v: number): Int32Array {
  return edges.subarray(first[v], first[v + 1]);
}

/** The edges as plain data, from which `assembleGraph` makes a changed graph. */
export function edgeSpecs(graph: Graph): (Required<Omit<EdgeSpec<number>, keyof RegisterDelays>> & RegisterDelays)[] {
  return graph.kind.map((kind, e) => ({
    from: graph.from[e],
    to: graph.to[e],
    weight: graph.weight[e],
    delay: graph.edgeDelay[e],
    kind,
    ...graph.atRegister?.[e],
  }));
}

export function describeEdge({ ids, from, to }: Graph, e: number): string {
  return `${ids[from[e]]} → ${ids[to[e]]}`;
}

/** `a → b → a`, for a cycle given as its edges. */
export function describeCycle(graph: Graph, cycle: readonly number[]): string {
  const ids = cycle.map((e) => graph.ids[graph.from[e]]);
  const shown = ids.length > 24 ? [...ids.slice(0, 20), `… ${ids.length - 20} more`] : ids;
  return [...shown, ids[0]].join(" → ");
}

/** One value for each node, by id. */
export function byNode<T>(graph: Graph, valueOf: (v: number) => T): Record<string, T> {
  const { ids } = graph;
  // Assigning is faster, but would take `__proto__` for the prototype.
  if (ids.includes("__proto__")) return Object.fromEntries(ids.map((id, v) => [id, valueOf(v)]));
  const record: Record<string, T> = {};
  for (let v = 0; v < ids.length; v++) record[ids[v]] = valueOf(v);
  return record;
}
