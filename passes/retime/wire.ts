/**
 * Retiming with registers along wires (Lin and Zhou, "Wire Retiming for System-On-Chip by Fixpoint Computation").
 *
 * A wire's delay is spread along it, so w registers let it take up to w more periods. Nodes, and edges of kind `block`,
 * cannot be cut. Each node has a lag and an arrival time, ordered by the lag first. Both only rise, by the least that one
 * edge demands, and the period is feasible exactly if that comes to a fixpoint. Invariant: each lag is forced by the node
 * that `forcedBy` points to, so a cycle of those pointers proves that there is none. Exact, in O(V²E) at worst.
 */
import { LoopshiftError } from "../../src/diagnostic.js";
import { assembleGraph, describeEdge, edgeSpecs, type Graph } from "../../src/graph/graph.js";
import { flowOrder, nodeOnCycle, zeroWeightOrder } from "../../src/graph/order.js";
import { applyRetiming, exceeds, normalize, type Retiming, tidy, TOLERANCE } from "../../src/graph/retiming.js";
import { withoutBounds } from "../../src/graph/transforms.js";
import { LIMITS } from "../../src/limits.js";
import { Sweep } from "../solvers/sweep.js";
import { iterationBound } from "./iteration-bound.js";
import { bisect, type PeriodSolver } from "./period.js";

/** The ends of each block edge must be tied by bounds. */
export function wireSolver(graph: Graph): Omit<PeriodSolver, "algorithm"> {
  const blocks = blockDelays(graph);
  const slowestBlock = blocks.behind.reduce((most, time, v) => Math.max(most, time + blocks.ahead[v]), 0);
  const slowestCycle = iterationBound(graph).ratio;
  const lowerBound = Math.max(slowestBlock, slowestCycle);
  const order = flowOrder(graph);
  const reach = (period: number): Retiming | undefined => {
    const labels = exceeds(lowerBound, period) ? undefined : fixpoint(graph, blocks, order, period);
    return labels && normalize(graph, labels.lag);
  };
  const minimum: PeriodSolver["minimum"] = () => {
    if (lowerBound === 0 && graph.edgeDelay.some((delay) => delay > 0))
      throw new LoopshiftError("only wires on no cycle take time here, so more registers always help; give a period");
    // The paper's upper bound holds only for some blocks, so it is tried and not trusted.
    const start = reach(slowestBlock + slowestCycle) ?? new Int32Array(graph.size);
    return bisect(lowerBound, reach, (retiming) => wirePeriod(applyRetiming(graph, retiming)), start);
  };
  return { reach, minimum };
}

/**
 * The period with each register at its best place on its own wire. A path with w registers has w + 1 periods, so this
 * is the iteration bound once a new host closes every path into a cycle.
 */
export function wirePeriod(bounded: Graph): number {
  const graph = withoutBounds(bounded);
  const outside = graph.size;
  const edges = edgeSpecs(graph).map((edge) => (edge.to === graph.host ? { ...edge, to: outside } : edge));
  const closing = graph.ids.flatMap((_, v) => [
    { from: outside, to: v },
    { from: v, to: outside },
  ]);
  return iterationBound(assembleGraph([...graph.nodes, { id: "", delay: 0 }], [...edges, ...closing], outside)).ratio;
}

/** For a graph that meets the period as it is: the delay from the start of each edge to each register, as late as can be. */
export function placeRegisters(graph: Graph, period: number): number[][] {
  const { arrival } = fixpoint(graph, blockDelays(graph), flowOrder(graph), period)!;
  return Array.from(graph.weight, (length, e) =>
    Array.from({ length }, (_, k) => {
      const latest = (k + 1) * period - arrival[graph.from[e]];
      return latest < period * TOLERANCE ? 0 : Math.min(graph.edgeDelay[e], tidy(latest));
    }),
  );
}

/** The longest delay inside a block up to the output of each node (the paper's fd), and from there on (bd). */
interface BlockDelays {
  readonly behind: Float64Array;
  readonly ahead: Float64Array;
}

function blockDelays(graph: Graph): BlockDelays {
  const { from, to, delay, edgeDelay, kind } = graph;
  const rank = new Int32Array(graph.size);
  zeroWeightOrder(graph).forEach((v, k) => (rank[v] = k));
  const inside = kind.flatMap((each, e) => (each === "block" ? e : [])).sort((a, b) => rank[from[a]] - rank[from[b]]);
  const [behind, ahead] = [delay.slice(), new Float64Array(graph.size)];
  for (const e of inside.filter((e) => to[e] !== graph.host))
    behind[to[e]] = Math.max(behind[to[e]], behind[from[e]] + edgeDelay[e] + delay[to[e]]);
  for (const e of inside.reverse())
    ahead[from[e]] = Math.max(ahead[from[e]], edgeDelay[e] + (to[e] === graph.host ? 0 : delay[to[e]] + ahead[to[e]]));
  return { behind, ahead };
}

function fixpoint(
  graph: Graph,
  { behind, ahead }: BlockDelays,
  order: Int32Array,
  period: number,
): { lag: Retiming; arrival: Float64Array } | undefined {
  const { size, to, weight, delay, edgeDelay, kind, host, leaving } = graph;
  const noise = period * TOLERANCE;
  const [lag, arrival] = [new Int32Array(size), behind.slice()];
  const [origin, forcedBy] = [Int32Array.from(lag.keys()), new Int32Array(size).fill(-1)];
  const changed = new Sweep(order);
  for (let v = 0; v < size; v++) changed.add(v);

  for (let u = changed.take(), steps = 1; u >= 0; u = changed.take(), steps++) {
    for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
      const e = leaving.edges[k];
      const v = to[e];
      const signal = kind[e] === "bound" ? -Infinity : arrival[u] + edgeDelay[e] + (v === host ? 0 : delay[v]);
      const overrun = signal + (v === host ? 0 : ahead[v]) - period - noise;
      const needed = overrun > 0 && kind[e] !== "block" ? Math.ceil(overrun / period) : 0;
      const missing = needed - (weight[e] + lag[v] - lag[u]);
      if (missing > 0) {
        if (needed > LIMITS.distance) {
          const limit = `more than the limit of ${LIMITS.distance} registers`;
          throw new LoopshiftError(`at period ${period}, edge ${describeEdge(graph, e)} would need ${limit}`);
        }
        lag[v] += missing;
        forcedBy[v] = needed > 0 ? origin[u] : u;
        arrival[v] = behind[v];
        origin[v] = v;
        changed.add(v);
      }
      const time = signal - (needed - Math.min(0, missing)) * period;
      if (v === host || time <= arrival[v] + noise / 64) continue;
      arrival[v] = time;
      origin[v] = origin[u];
      changed.add(v);
    }
    if (steps % size === 0 && nodeOnCycle(forcedBy) >= 0) return undefined;
  }
  return { lag, arrival };
}
