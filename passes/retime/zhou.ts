/**
 * The minimum clock period, by Zhou, "Deriving a New Efficient Algorithm for Min-Period Retiming", §3.
 *
 * Every node has a lag (the paper's r), an arrival time (t), and the origin of its longest path (p). A node that
 * arrives too late takes one more lag. Invariant: each lag is forced, and `forcedBy` (m) points to the node that forces
 * it; so when those pointers form a cycle, no retiming does better. Exact, in O(V²E) at worst, and near linear on real
 * circuits.
 */
import type { Graph } from "../../src/graph/graph.js";
import { isTimed, nodeOnCycle, flowOrder } from "../../src/graph/order.js";
import { normalize, type Retiming, tidy, TOLERANCE } from "../../src/graph/retiming.js";
import { Sweep } from "../solvers/sweep.js";
import { largest } from "../../src/numbers.js";

export interface Retimed {
  readonly retiming: Retiming;
  readonly period: number;
}

/** A leap that fails takes twenty times as long as one that does not, so they are short. */
const LEAP = 1 / 8;

/**
 * The paper lowers the period by the least step each time, which takes V steps on a chain. While the gap to a lower
 * bound is wide we leap over a part of it instead; the last steps, and so the proof of optimality, are the paper's.
 */
export function minimumPeriod(graph: Graph): Retimed {
  const slowest = largest(graph.delay);
  const labels = new Labels(graph);
  labels.settle(Infinity);
  let best = labels.save();
  let period = labels.period();
  let lowerBound = slowest;

  while (period > lowerBound * (1 + TOLERANCE)) {
    const stride = LEAP * (period - lowerBound);
    const leap = stride > 2 * slowest && period > lowerBound * 1.01;
    const target = leap ? period - stride : period * (1 - TOLERANCE);
    if (labels.settle(target)) {
      best = labels.save();
      period = labels.period();
    } else if (leap) {
      labels.restore(best);
      lowerBound = target;
    } else break;
  }
  return { retiming: labels.retiming(best), period: tidy(period) };
}

/** The retiming with the least lags whose period is at most `period`, if there is one. */
export function reachPeriod(graph: Graph, period: number): Retiming | undefined {
  const labels = new Labels(graph);
  return labels.settle(period * (1 + TOLERANCE)) ? labels.retiming(labels.save()) : undefined;
}

interface State {
  readonly lag: Int32Array;
  readonly arrival: Float64Array;
  readonly origin: Int32Array;
  readonly forcedBy: Int32Array;
}

/** The graph, with its nodes numbered in the order of a sweep and its edges by their tails. Memory is then read almost in order. */
interface Ordering {
  /** By the graph's number for a node. */
  readonly rank: Int32Array;
  readonly delay: Float64Array;
  readonly first: Int32Array;
  readonly to: Int32Array;
  readonly weight: Int32Array;
  /** `UNTIMED` where paths stop. */
  readonly edgeDelay: Float64Array;
}

const UNTIMED = -Infinity;

function layOut(graph: Graph): Ordering {
  const { size, leaving } = graph;
  const order = flowOrder(graph);
  const [rank, first, delay] = [new Int32Array(size), new Int32Array(size + 1), new Float64Array(size)];
  for (let u = 0; u < size; u++) rank[order[u]] = u;
  const count = leaving.edges.length;
  const [to, weight, edgeDelay] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  for (let u = 0, next = 0; u < size; first[++u] = next) {
    delay[u] = graph.delay[order[u]];
    for (let k = leaving.first[order[u]]; k < leaving.first[order[u] + 1]; k++, next++) {
      const e = leaving.edges[k];
      to[next] = rank[graph.to[e]];
      weight[next] = graph.weight[e];
      edgeDelay[next] = isTimed(graph, e) ? graph.edgeDelay[e] : UNTIMED;
    }
  }
  return { rank, delay, first, to, weight, edgeDelay };
}

class Labels {
  #state: State;
  readonly #layout: Ordering;
  readonly #changed: Sweep;

  constructor(private readonly graph: Graph) {
    const { size } = graph;
    this.#layout = layOut(graph);
    const origin = new Int32Array(size).map((_, v) => v);
    this.#changed = new Sweep(origin.slice());
    for (let v = 0; v < size; v++) this.#changed.add(v);
    const forcedBy = new Int32Array(size).fill(-1);
    this.#state = { lag: new Int32Array(size), arrival: this.#layout.delay.slice(), origin, forcedBy };
  }

  retiming({ lag }: State): Retiming {
    return normalize(
      this.graph,
      this.#layout.rank.map((v) => lag[v]),
    );
  }

  /** Applies the paper's guarded commands until no node arrives after `limit`. False if that cannot be reached. */
  settle(limit: number): boolean {
    const { size } = this.graph;
    const { delay, first, to, weight, edgeDelay } = this.#layout;
    const { lag, arrival, origin, forcedBy } = this.#state;
    const changed = this.#changed;
    for (let v = 0; v < size; v++) {
      if (delay[v] > limit) return false;
      if (arrival[v] > limit) changed.add(v);
    }

    for (let u = changed.take(), steps = 1; u >= 0; u = changed.take(), steps++) {
      if (arrival[u] > limit) {
        lag[u]++;
        forcedBy[u] = origin[u];
        arrival[u] = delay[u];
        origin[u] = u;
      }
      for (let e = first[u]; e < first[u + 1]; e++) {
        const v = to[e];
        const registers = weight[e] + lag[v] - lag[u];
        if (registers > 0) continue;
        const stops = edgeDelay[e] === UNTIMED;
        const time = stops ? delay[v] : arrival[u] + edgeDelay[e] + delay[v];
        if (registers === 0 && time <= arrival[v]) continue;
        if (registers < 0) {
          lag[v] -= registers;
          forcedBy[v] = u;
        }
        arrival[v] = time;
        origin[v] = stops ? v : origin[u];
        changed.add(v);
      }
      if (steps % size === 0 && nodeOnCycle(forcedBy) >= 0) return false;
    }
    return true;
  }

  period(): number {
    const { arrival } = this.#state;
    let period = 0;
    for (let v = 0; v < arrival.length; v++) period = Math.max(period, arrival[v]);
    return period;
  }

  save(): State {
    return copy(this.#state);
  }

  restore(state: State): void {
    this.#state = copy(state);
    this.#changed.clear();
  }
}

function copy({ lag, arrival, origin, forcedBy }: State): State {
  return { lag: lag.slice(), arrival: arrival.slice(), origin: origin.slice(), forcedBy: forcedBy.slice() };
}
