/** Orders and components of a graph. Each takes linear time, and none recurses. */
import type { Graph, Network } from "./graph.js";

/** Whether a signal passes along edge `e`: it does not enter the host, and is no mere bound on the lags. */
export function isTimed(graph: Graph, e: number): boolean {
  return graph.to[e] !== graph.host && graph.kind[e] !== "bound";
}

/** Whether a combinational path continues along edge `e`. */
export function isCombinational(graph: Graph, weight: Int32Array, e: number): boolean {
  return weight[e] === 0 && isTimed(graph, e);
}

/** The nodes in topological order of the zero-weight edges. Nodes on or after a zero-weight cycle are left out. */
export function zeroWeightOrder(graph: Graph, weight: Int32Array = graph.weight): Int32Array {
  const { size, to } = graph;
  const { first, edges } = graph.leaving;
  const waiting = new Int32Array(size);
  for (let e = 0; e < to.length; e++) if (isCombinational(graph, weight, e)) waiting[to[e]]++;
  // The order grows from the front of one array, and a stack of ready nodes from its back. A stack stays in the cache.
  const order = new Int32Array(size);
  let count = 0;
  let top = size;
  for (let v = size - 1; v >= 0; v--) if (waiting[v] === 0) order[--top] = v;
  while (top < size) {
    const u = (order[count++] = order[top++]);
    for (let k = first[u]; k < first[u + 1]; k++) {
      const e = edges[k];
      if (isCombinational(graph, weight, e) && --waiting[to[e]] === 0) order[--top] = to[e];
    }
  }
  return order.subarray(0, count);
}

/** The edges of a cycle of weight zero, if there is one. */
export function zeroWeightCycle(graph: Graph): number[] | undefined {
  const order = zeroWeightOrder(graph);
  if (order.length === graph.size) return undefined;
  const ordered = new Uint8Array(graph.size);
  for (const v of order) ordered[v] = 1;
  // Each node that was left out has a zero-weight edge from another such node.
  const via = new Int32Array(graph.size).fill(-1);
  graph.to.forEach((v, e) => {
    if (isCombinational(graph, graph.weight, e) && !ordered[graph.from[e]]) via[v] = e;
  });
  return cycleOfEdges(via, graph.from);
}

/** A node on a cycle of pointers, or -1. A pointer of -1 leads nowhere. */
export function nodeOnCycle(pointer: Int32Array): number {
  const reachedFrom = new Int32Array(pointer.length).fill(-1);
  for (let root = 0; root < pointer.length; root++) {
    let v = root;
    for (; v >= 0 && reachedFrom[v] < 0; v = pointer[v]) reachedFrom[v] = root;
    if (v >= 0 && reachedFrom[v] === root) return v;
  }
  return -1;
}

/** A cycle among the edges `via[v]` that enter each node `v` (-1 for none), in order from its lowest node. */
export function cycleOfEdges(via: Int32Array, from: Int32Array): number[] | undefined {
  const last = nodeOnCycle(via.map((e) => (e < 0 ? -1 : from[e])));
  if (last < 0) return undefined;
  const cycle = [via[last]];
  for (let v = from[via[last]]; v !== last; v = from[via[v]]) cycle.push(via[v]);
  cycle.reverse();
  const first = cycle.reduce((best, e, k) => (from[e] < from[cycle[best]] ? k : best), 0);
  return [...cycle.slice(first), ...cycle.slice(0, first)];
}

/** Reverse postorder of a depth-first search: only edges that close a cycle lead backwards in it. */
export function forwardOrder({ size, to, leaving }: Network): Int32Array {
  const order = new Int32Array(size);
  const next = leaving.first.slice();
  const seen = new Uint8Array(size);
  const stack = new Int32Array(size);
  let free = size;
  for (let root = 0; root < size; root++) {
    if (seen[root]) continue;
    seen[root] = 1;
    stack[0] = root;
    for (let top = 0; top >= 0;) {
      const u = stack[top];
      if (next[u] === leaving.first[u + 1]) order[--free] = stack[top--];
      else {
        const v = to[leaving.edges[next[u]++]];
        if (!seen[v]) stack[++top] = v;
        seen[v] = 1;
      }
    }
  }
  return order;
}

/** A topological order of the zero-weight edges in which the other edges lead forwards too, as far as cycles allow. */
export function flowOrder(graph: Graph): Int32Array {
  const { size, from, weight, entering } = graph;
  const order = new Int32Array(size);
  const next = entering.first.slice();
  const seen = new Uint8Array(size);
  const stack = new Int32Array(size);
  const roots = forwardOrder(graph);
  let count = 0;
  for (let k = 0; k < size; k++) {
    let top = seen[roots[k]] ? -1 : 0;
    for (seen[(stack[0] = roots[k])] = 1; top >= 0;) {
      const v = stack[top];
      if (next[v] === entering.first[v + 1]) order[count++] = stack[top--];
      else {
        const e = entering.edges[next[v]++];
        if (!seen[from[e]] && isCombinational(graph, weight, e)) seen[(stack[++top] = from[e])] = 1;
      }
    }
  }
  return order;
}

export interface Components {
  readonly count: number;
  /** The component of each node. Edges never lead to a lower number. */
  readonly of: Int32Array;
}

/** Strongly connected components, by Kosaraju's two searches. */
export function components(network: Network): Components {
  const { from, entering } = network;
  const of = new Int32Array(network.size).fill(-1);
  let count = 0;
  for (const root of forwardOrder(network)) {
    if (of[root] >= 0) continue;
    of[root] = count;
    for (const stack = [root]; stack.length > 0;) {
      const v = stack.pop()!;
      for (let k = entering.first[v]; k < entering.first[v + 1]; k++) {
        const u = from[entering.edges[k]];
        if (of[u] >= 0) continue;
        of[u] = count;
        stack.push(u);
      }
    }
    count++;
  }
  return { count, of };
}

/** The parts that hang together by the edges that `joins` accepts, whichever way those point. */
export function weakComponents(network: Network, joins: (e: number) => boolean = () => true): Components {
  const { from, to } = network;
  const of = new Int32Array(network.size).fill(-1);
  let count = 0;
  for (let root = 0; root < network.size; root++) {
    if (of[root] >= 0) continue;
    of[root] = count;
    for (const stack = [root]; stack.length > 0;) {
      const u = stack.pop()!;
      for (const { first, edges } of [network.leaving, network.entering]) {
        for (let k = first[u]; k < first[u + 1]; k++) {
          const v = from[edges[k]] + to[edges[k]] - u;
          if (of[v] >= 0 || !joins(edges[k])) continue;
          of[v] = count;
          stack.push(v);
        }
      }
    }
    count++;
  }
  return { count, of };
}
