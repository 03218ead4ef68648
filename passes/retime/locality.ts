/**
 * The most zero-weight edges (Huard §4): values that are used in the iteration that makes them (§5.2.2), or, where
 * weights may go negative, data that lies on the processor that uses it (§5.3).
 *
 * It is strongly NP-hard. A local search shifts single nodes, and clusters joined by zero-weight edges, while that makes
 * more edges zero. On graphs up to a limit, an integer program then proves the result or beats it.
 */
import { edgesAt, type Graph } from "../../src/graph/graph.js";
import { weakComponents } from "../../src/graph/order.js";
import { exceeds, normalize, retimedWeights, type Retiming, timing } from "../../src/graph/retiming.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { Milp, type Sum } from "../solvers/milp.js";
import { addViolatedClockEdges } from "./clock-edges.js";

export interface LocalityOptions {
  /** Alignment: weights may become negative. */
  readonly allowNegative?: boolean;
  /** A clock period to keep, with a retiming that reaches it. */
  readonly period?: number;
  readonly start?: Retiming;
  /** Seconds for the integer program, which then takes a graph of any size. */
  readonly timeLimit?: number;
}

/** The effort without a time limit: the edges of a graph that the integer program takes, and the nodes of its search. */
const EXACT = { edges: 150, nodes: 5000 };
const MOST_ROUNDS = 50;

/** `optimal` is true only if that is proved. */
export function mostZeroEdges(graph: Graph, options: LocalityOptions = {}): { retiming: Retiming; optimal: boolean } {
  const counted = graph.from.map((_, e) => e).filter((e) => graph.kind[e] !== "bound" && graph.from[e] !== graph.to[e]);
  const zeros = (retiming: Retiming): number => {
    const weight = retimedWeights(graph, retiming);
    return counted.filter((e) => weight[e] === 0).length;
  };
  let retiming = localSearch(graph, options);
  let optimal = zeros(retiming) === counted.length;
  if (!optimal && (counted.length <= EXACT.edges || options.timeLimit !== undefined)) {
    const exact = integerProgram(graph, counted, options);
    if (exact && zeros(exact.retiming) > zeros(retiming)) retiming = exact.retiming;
    optimal = exact?.optimal ?? false;
  }
  return { retiming: normalize(graph, retiming), optimal };
}

function localSearch(graph: Graph, { allowNegative, period = Infinity, start }: LocalityOptions): Retiming {
  const { from, to, kind } = graph;
  const lag = start?.slice() ?? new Int32Array(graph.size);
  const weightOf = (e: number): number => graph.weight[e] + lag[to[e]] - lag[from[e]];
  let timingsLeft = 2e7 / (from.length + 1);

  function shift(nodes: readonly number[]): boolean {
    const inside = new Set(nodes);
    /** How many edges each shift would make zero. */
    const votes = new Map<number, number>();
    let [least, most] = [-Infinity, Infinity];
    const cross = (e: number, sign: number): void => {
      if (inside.has(from[e]) && inside.has(to[e])) return;
      const amount = sign * weightOf(e) + 0;
      if (kind[e] !== "bound") votes.set(amount, (votes.get(amount) ?? 0) + 1);
      if (allowNegative && kind[e] !== "bound") return;
      if (sign > 0) most = Math.min(most, amount);
      else least = Math.max(least, amount);
    };
    for (const v of nodes) {
      for (const e of edgesAt(graph.leaving, v)) cross(e, 1);
      for (const e of edgesAt(graph.entering, v)) cross(e, -1);
    }
    let best = 0;
    for (const [amount, count] of votes)
      if (amount >= least && amount <= most && count > (votes.get(best) ?? 0)) best = amount;
    if (best === 0) return false;
    for (const v of nodes) lag[v] += best;
    if (
      period === Infinity ||
      (timingsLeft-- > 0 && !exceeds(timing(graph, retimedWeights(graph, lag)).period, period))
    )
      return true;
    for (const v of nodes) lag[v] -= best;
    return false;
  }

  for (let round = 0, moved = true; moved && round < MOST_ROUNDS; round++) {
    const { count, of } = weakComponents(graph, (e) => weightOf(e) === 0);
    const clusters = Array.from({ length: count }, (): number[] => []);
    of.forEach((cluster, v) => clusters[cluster].push(v));
    moved = [...clusters, ...graph.ids.map((_, v) => [v])].filter(shift).length > 0;
  }
  return lag;
}

/** A binary variable for each edge, which may be 1 only if the edge's weight is 0. */
function integerProgram(
  graph: Graph,
  counted: Int32Array,
  options: LocalityOptions,
): { retiming: Retiming; optimal: boolean } | undefined {
  const { allowNegative, period = Infinity, timeLimit } = options;
  const deadline = timeLimit === undefined ? undefined : performance.now() + 1000 * timeLimit;
  // Some optimum has a spanning tree of tight constraints, so no two lags differ by more than all the weights together.
  const span = graph.weight.reduce((sum, weight) => sum + weight, period < Infinity ? graph.size : 0);
  const milp = new Milp();
  const lags = graph.ids.map(() => milp.variable(0, span));
  const difference = (from: number, to: number, sign = 1): Sum => [
    [sign, lags[to]],
    [-sign, lags[from]],
  ];

  const objective = Array.from(counted, (e) => {
    const [zero, weight] = [milp.variable(0, 1), graph.weight[e]];
    milp.atLeast([...difference(graph.from[e], graph.to[e], -1), [-(span + weight), zero]], -span);
    if (allowNegative) milp.atLeast([...difference(graph.from[e], graph.to[e]), [-span, zero]], -span - weight);
    return [-1, zero] as const;
  });

  const system = Constraints.legal(graph);
  for (let added = 0; ;) {
    for (; added < system.from.length; added++) {
      if (allowNegative && graph.kind[added] !== "bound") continue;
      milp.atLeast(difference(system.from[added], system.to[added]), -system.weight[added]);
    }
    const { status, values } = milp.minimize(objective, {
      nodes: EXACT.nodes,
      seconds: deadline && (deadline - performance.now()) / 1000,
    });
    if (!values) return undefined;
    const retiming = Int32Array.from(lags, (x) => values[x]);
    if (!addViolatedClockEdges(system, graph, period, retiming)) return { retiming, optimal: status === "optimal" };
    if (status !== "optimal") return undefined;
  }
}
