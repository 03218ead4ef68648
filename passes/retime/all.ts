/**
 * All retimings under constraints (Simon, Bernard, Sauer and Nossek, "A New Retiming Algorithm for Circuit Design").
 *
 * Legality, the period, and least or fixed registers on edges (§3.1.1, §3.1.2, §3.2) are difference constraints. Once they
 * are closed under paths, any lag within the bounds that the earlier lags set leads to a solution, so the paper's nested
 * loops never meet a dead end. Equal edges (§3.1.3) and a cap on the total (§3.1.4) prune those loops. O(V) for each step.
 */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Graph } from "../../src/graph/graph.js";
import { weakComponents } from "../../src/graph/order.js";
import { normalize, type Retiming } from "../../src/graph/retiming.js";
import { tied } from "../../src/graph/transforms.js";
import { matrices, periodConstraints } from "./leiserson-saxe.js";

/** Edges are given by number. */
export interface RetimingConstraints {
  readonly period?: number;
  readonly atLeast?: readonly (readonly [edge: number, registers: number])[];
  readonly exactly?: readonly (readonly [edge: number, registers: number])[];
  readonly equal?: readonly (readonly [edge: number, edge: number])[];
  /** A cap on the sum of all weights, without sharing. */
  readonly maxTotal?: number;
}

const MOST_NODES = 500;

/** Each set of weights once, lazily. Throws if there are infinitely many. */
export function* allRetimings(graph: Graph, constraints: RetimingConstraints = {}): Generator<Retiming> {
  const { size, from, to, weight } = graph;
  const { equal = [], maxTotal = Infinity } = constraints;
  const slack = closure(graph, constraints);
  if (!slack) return;
  const loose = slack[0].findIndex((forwards, v) => forwards + slack[v][0] === Infinity);
  if (loose >= 0) {
    const cause = `nothing limits how far ${graph.ids[loose]} can move against ${graph.ids[0]}`;
    throw new LoopshiftError(
      `there are infinitely many retimings: ${cause}; cap the total, or close the graph with a host`,
    );
  }

  // At depth v, the lags before v are chosen, and `low[v]` and `high[v]` bound all lags.
  const low = Array.from({ length: size + 1 }, () => slack[0].map((bound) => -bound));
  const high = Array.from({ length: size + 1 }, () => Float64Array.from(slack, (row) => row[0]));
  const lightest = (depth: number, e: number): number =>
    Math.max(0, weight[e] + low[depth][to[e]] - high[depth][from[e]]);
  const heaviest = (depth: number, e: number): number => weight[e] + high[depth][to[e]] - low[depth][from[e]];
  const hopeful = (depth: number): boolean =>
    equal.every(([a, b]) => lightest(depth, a) <= heaviest(depth, b) && lightest(depth, b) <= heaviest(depth, a)) &&
    (maxTotal === Infinity ||
      weight.reduce((sum, _, e) => sum + (graph.kind[e] === "bound" ? 0 : lightest(depth, e)), 0) <= maxTotal);

  const lag = new Int32Array(size);
  lag[0] = -1;
  for (let v = 0; v >= 0;) {
    if (++lag[v] > high[v][v]) {
      v--;
      continue;
    }
    for (let other = 0; other < size; other++) {
      low[v + 1][other] = Math.max(low[v][other], lag[v] - slack[v][other]);
      high[v + 1][other] = Math.min(high[v][other], lag[v] + slack[other][v]);
    }
    if (!hopeful(v + 1)) continue;
    if (v === size - 1) yield normalize(graph, lag);
    else lag[++v] = low[v][v] - 1;
  }
}

/** `lag(u) − lag(v) ≤ slack[u][v]`, by Floyd–Warshall. Undefined if the constraints have no solution. */
function closure(
  graph: Graph,
  { period = Infinity, atLeast = [], exactly = [], maxTotal }: RetimingConstraints,
): Float64Array[] | undefined {
  const { size, from, to, weight } = graph;
  if (size > MOST_NODES)
    throw new LoopshiftError(`listing retimings is limited to ${MOST_NODES} nodes, and this graph has ${size}`);
  const system = periodConstraints(graph, matrices(graph), period);
  for (const [e, registers] of [...atLeast, ...exactly]) system.add(from[e], to[e], weight[e] - registers);
  for (const [e, registers] of exactly) system.addReverse(from[e], to[e], weight[e] - registers);
  if (maxTotal !== undefined)
    weight.forEach((own, e) => graph.kind[e] !== "bound" && system.addReverse(from[e], to[e], own - maxTotal));
  // Parts that no edge joins can be shifted apart without changing any weight.
  const { count, of } = weakComponents(graph);
  for (const bound of tied(Array.from({ length: count }, (_, part) => of.indexOf(part))))
    system.add(bound.from, bound.to, 0);

  const slack = graph.ids.map((_, u) => new Float64Array(size).map((_, v) => (u === v ? 0 : Infinity)));
  system.weight.forEach(
    (bound, c) => (slack[system.from[c]][system.to[c]] = Math.min(bound, slack[system.from[c]][system.to[c]])),
  );
  for (let k = 0; k < size; k++) {
    for (const row of slack) for (let v = 0; v < size; v++) row[v] = Math.min(row[v], row[k] + slack[k][v]);
    if (slack.some((row, v) => row[v] < 0)) return undefined;
  }
  return slack;
}
