/**
 * A retiming gives each node a lag, and moves that many registers from its outputs to its inputs:
 * `w_r(u→v) = w + r(v) − r(u)` (Huard §2.1.2). In a loop, the lag of an operation is its stage.
 */
import { describeEdge, type Graph, type Network } from "./graph.js";
import { isTimed, zeroWeightOrder } from "./order.js";

export type Retiming = Int32Array;

export function retimedWeights({ from, to, weight }: Network, retiming: Retiming): Int32Array {
  const result = new Int32Array(weight.length);
  for (let e = 0; e < weight.length; e++) result[e] = weight[e] + retiming[to[e]] - retiming[from[e]];
  return result;
}

export function applyRetiming(graph: Graph, retiming: Retiming): Graph {
  return { ...graph, weight: retimedWeights(graph, retiming) };
}

/** The same retiming, with the host at lag 0, or else the least lag 0. */
export function normalize(graph: Graph, retiming: Retiming): Retiming {
  const zero = graph.host >= 0 ? retiming[graph.host] : retiming.reduce((a, b) => Math.min(a, b), Infinity);
  return retiming.map((lag) => lag - zero);
}

/** Sums of fractional delays differ in their last bits, so times are compared with this relative tolerance. */
export const TOLERANCE = 1e-10;

export function exceeds(time: number, period: number): boolean {
  return time > period * (1 + TOLERANCE);
}

/** A time without the noise of floating-point sums: 0.3 for 0.1 + 0.2. */
export function tidy(time: number): number {
  return Number(time.toPrecision(12));
}

export interface Timing {
  /** The clock period: the longest delay along edges of weight zero. */
  readonly period: number;
  /** When each node's output is ready. */
  readonly arrival: Float64Array;
  /** The last edge of the longest such path into each node, or -1. */
  readonly via: Int32Array;
}

export function timing(graph: Graph, weight: Int32Array = graph.weight): Timing {
  const { delay, edgeDelay, from, entering } = graph;
  const arrival = delay.slice();
  const via = new Int32Array(graph.size).fill(-1);
  const order = zeroWeightOrder(graph, weight);
  let period = 0;
  for (let done = 0; done < order.length; done++) {
    const v = order[done];
    for (let k = entering.first[v]; k < entering.first[v + 1]; k++) {
      const e = entering.edges[k];
      if (weight[e] !== 0) continue;
      const time = arrival[from[e]] + edgeDelay[e] + delay[v];
      if (time > arrival[v] && isTimed(graph, e)) {
        arrival[v] = time;
        via[v] = e;
      }
    }
    period = Math.max(period, arrival[v]);
  }
  return { period, arrival, via };
}

/** The nodes of a path that sets the clock period. */
export function criticalPath(graph: Graph): number[] {
  const { period, arrival, via } = timing(graph);
  const path = graph.size === 0 ? [] : [arrival.indexOf(period)];
  for (let e = via[path[0]]; e >= 0; e = via[graph.from[e]]) path.push(graph.from[e]);
  return path.reverse();
}

export interface Measures {
  readonly period: number;
  readonly zeroEdges: number;
  /** The edges that leave one node share their registers, so each node counts its heaviest. */
  readonly registers: number;
}

export function measure(graph: Graph): Measures {
  let zeroEdges = 0;
  for (let e = 0; e < graph.weight.length; e++) if (graph.weight[e] === 0) zeroEdges++;
  return { period: tidy(timing(graph).period), zeroEdges, registers: registersOn(graph) };
}

export function registersOn({ size, from, weight, kind }: Graph): number {
  const heaviest = new Int32Array(size);
  for (let e = 0; e < weight.length; e++)
    if (weight[e] > heaviest[from[e]] && kind[e] === "value") heaviest[from[e]] = weight[e];
  return heaviest.reduce((a, b) => a + b, 0);
}

/** What is wrong with a retiming that is meant to be legal and to reach `period`; undefined if nothing is. */
export function checkRetiming(graph: Graph, retiming: Retiming, period = Infinity): string | undefined {
  const weight = retimedWeights(graph, retiming);
  const e = weight.findIndex((registers, e) => (graph.kind[e] === "block" ? registers !== 0 : registers < 0));
  if (e >= 0 && graph.kind[e] === "bound")
    return `${graph.ids[graph.from[e]]} may not get further behind ${graph.ids[graph.to[e]]}`;
  if (e >= 0)
    return `${graph.kind[e] === "block" ? "block " : ""}edge ${describeEdge(graph, e)} would have weight ${weight[e]}`;
  const reached = timing(graph, weight).period;
  return exceeds(reached, period) ? `the period is ${tidy(reached)}, not ${period}` : undefined;
}
