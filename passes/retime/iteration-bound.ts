/**
 * The iteration bound: the greatest ratio of delay to weight over all cycles. No retiming has a shorter period, and no
 * schedule a shorter initiation interval.
 *
 * Howard's policy iteration: each node picks one edge out, the picked edges lead into cycles, and a node switches when
 * another edge leads to a slower cycle, or to the same by a longer path. Exact; each round is O(E), and rounds are few.
 */
import type { Graph } from "../../src/graph/graph.js";
import { withoutBounds } from "../../src/graph/transforms.js";
import { components } from "../../src/graph/order.js";
import { largest } from "../../src/numbers.js";

export interface IterationBound {
  /** Delay over weight of the critical cycle; 0 if the graph has no cycle. */
  readonly ratio: number;
  readonly delay: number;
  readonly weight: number;
  /** The edges of the critical cycle, from its lowest node on. */
  readonly cycle: readonly number[];
}

const NO_CYCLE: IterationBound = { ratio: 0, delay: 0, weight: 0, cycle: [] };

export function iterationBound(bounded: Graph): IterationBound {
  const graph = withoutBounds(bounded);
  const { size, from, to, host } = graph;
  const component = components(graph).of;
  // Paths stop at the host, so a cycle through it has one more clock period than it has registers.
  const weight = host < 0 ? graph.weight : graph.weight.map((w, e) => (to[e] === host ? w + 1 : w));
  const time = graph.edgeDelay.map((extra, e) => graph.delay[from[e]] + extra);
  const noise = 1e-11 * largest(time);
  const onCycles = from.map((_, e) => e).filter((e) => component[from[e]] === component[to[e]]);
  if (onCycles.length === 0) return NO_CYCLE;

  const policy = new Int32Array(size).fill(-1);
  for (const e of onCycles) if (policy[from[e]] < 0 || weight[e] < weight[policy[from[e]]]) policy[from[e]] = e;
  const ratio = new Float64Array(size);
  const potential = new Float64Array(size);
  const slowestOf = new Float64Array(size);
  const potentialBy = (e: number, rate: number): number => time[e] - rate * weight[e] + potential[to[e]];

  /** The cycle that the policy makes through `v`. */
  function cycleAt(v: number): IterationBound {
    let lowest = v;
    for (let u = to[policy[v]]; u !== v; u = to[policy[u]]) lowest = Math.min(lowest, u);
    const cycle = [policy[lowest]];
    for (let u = to[cycle[0]]; u !== lowest; u = to[policy[u]]) cycle.push(policy[u]);
    const delay = cycle.reduce((sum, e) => sum + time[e], 0);
    const total = cycle.reduce((sum, e) => sum + weight[e], 0);
    return { ratio: delay / total, delay, weight: total, cycle };
  }

  /** Gives each node the ratio of the cycle that it leads to, and its distance from there. Returns the slowest. */
  function evaluate(): IterationBound {
    let slowest: IterationBound | undefined;
    const walk = new Int32Array(size).fill(-1);
    for (let root = 0; root < size; root++) {
      if (policy[root] < 0 || walk[root] >= 0) continue;
      const path: number[] = [];
      let v = root;
      for (; walk[v] < 0; v = to[policy[v]]) {
        walk[v] = root;
        path.push(v);
      }
      if (walk[v] === root) {
        const found = cycleAt(v);
        if (!slowest || found.ratio > slowest.ratio) slowest = found;
        ratio[from[found.cycle[0]]] = found.ratio;
        potential[from[found.cycle[0]]] = 0;
        path.length -= found.cycle.length;
        for (let k = 1; k < found.cycle.length; k++) path.push(from[found.cycle[k]]);
      }
      for (const u of path.reverse()) {
        ratio[u] = ratio[to[policy[u]]];
        potential[u] = potentialBy(policy[u], ratio[u]);
      }
    }
    return slowest!;
  }

  /** Leads every node that can reach a slower cycle than its own towards it. */
  function spread(): boolean {
    const { first, edges } = graph.entering;
    slowestOf.fill(0);
    for (let v = 0; v < size; v++) if (ratio[v] > slowestOf[component[v]]) slowestOf[component[v]] = ratio[v];
    if (ratio.every((own, v) => own === slowestOf[component[v]])) return false;
    const queue: number[] = [];
    for (let v = 0; v < size; v++) if (ratio[v] === slowestOf[component[v]]) queue.push(v);
    const settled = queue.length;
    for (const v of queue) {
      for (let k = first[v]; k < first[v + 1]; k++) {
        const u = from[edges[k]];
        if (component[u] !== component[v] || ratio[u] >= ratio[v]) continue;
        ratio[u] = ratio[v];
        policy[u] = edges[k];
        queue.push(u);
      }
    }
    return queue.length > settled;
  }

  function lengthen(): boolean {
    let changed = false;
    for (let k = onCycles.length - 1; k >= 0; k--) {
      const e = onCycles[k];
      const u = from[e];
      const longer = potentialBy(e, ratio[u]);
      if (longer <= potential[u] + noise + 1e-12 * Math.abs(longer)) continue;
      changed ||= policy[u] !== e;
      policy[u] = e;
      potential[u] = longer;
    }
    return changed;
  }

  for (;;) {
    const slowest = evaluate();
    if (!spread() && !lengthen()) return slowest;
  }
}

/** In the plain model of retiming, a register takes the delay of its edge away, so only the nodes set a bound. */
export function periodBound(graph: Graph): IterationBound {
  return iterationBound({ ...graph, edgeDelay: new Float64Array(graph.from.length) });
}
