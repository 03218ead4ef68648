/**
 * The minimum period where a wire's delay depends on its registers (Das, Wang and Zhou, "iRetILP").
 *
 * A register can now make a path slower, so no lag is forced, and the constraints are no differences. A path that is too
 * slow must get a register, or lose the one at its start or at its end: `has(tail) + has(head) ≤ 1 + w_r(path)`. Only
 * the paths that turn out critical get that constraint, one integer program after another, until one is infeasible.
 * Invariant: every constraint holds for every retiming that is better than the best so far. Exact, unless it is stopped.
 * The paper allows one register on a wire; here `has` is a 0–1 variable, and any number may stand together.
 */
import { edgesAt, type Graph } from "../../src/graph/graph.js";
import { zeroWeightOrder } from "../../src/graph/order.js";
import { normalize, retimedWeights, type Retiming, tidy, TOLERANCE } from "../../src/graph/retiming.js";
import { leastSolution } from "../solvers/difference-constraints.js";
import { Milp, type Sum } from "../solvers/milp.js";
import { minimumPeriod, type Retimed } from "./zhou.js";

export interface GeneralOptions {
  /** Stop at the first retiming that reaches this period. */
  readonly period?: number;
  /** Seconds. Without it, the effort is bounded in steps. */
  readonly timeLimit?: number;
  readonly onProgress?: (programs: number, period: number) => void;
}

/** Without a time limit: the edges of all the programs together, and the nodes of the search in each. */
const EFFORT = { edges: 150_000, nodes: 20_000 };
const MOST_NEW_PATHS = 100;

/** `optimal` is false if it was stopped. If it is true and `period` was not reached, that is infeasible. */
export function iRetIlp(graph: Graph, options: GeneralOptions = {}): Retimed & { optimal: boolean } {
  const { period: enough = 0, timeLimit, onProgress } = options;
  const deadline = performance.now() + 1000 * (timeLimit ?? Infinity);
  const program = new Program(graph);
  const analyse = (retiming: Retiming): Analysis => new Analysis(graph, retiming);
  let [current, best] = [new Int32Array(graph.size), minimumPeriod(graph).retiming].map(analyse);
  for (let programs = 0; ; programs++) {
    if (current.period <= best.period) best = current;
    onProgress?.(programs, tidy(best.period));
    const result = { retiming: normalize(graph, best.retiming), period: tidy(best.period) };
    if (best.period <= enough * (1 + TOLERANCE)) return { ...result, optimal: true };
    const seconds = timeLimit && (deadline - performance.now()) / 1000;
    if (seconds === undefined ? programs * graph.from.length > EFFORT.edges : seconds <= 0)
      return { ...result, optimal: false };

    for (const path of current.slowPaths(best.period * (1 - TOLERANCE))) program.forbid(path, current.retiming);
    const { status, values } = program.milp.minimize([], { nodes: EFFORT.nodes, seconds });
    if (!values) return { ...result, optimal: status === "infeasible" };
    current = analyse(Int32Array.from(values.slice(0, graph.size)));
  }
}

/** Without a register from `first` to `last`, and with one on `tail` and on `head` where those are not -1. */
interface Path {
  readonly tail: number;
  readonly first: number;
  readonly last: number;
  readonly head: number;
  /** True if it ends with `head` free of registers, at the host. */
  readonly open?: boolean;
}

/** The paper's timing analysis, TA. */
class Analysis {
  readonly period: number;
  readonly #weight: Int32Array;
  readonly #arrival: Float64Array;
  /** The edge by which the latest signal comes, or -1. */
  readonly #via: Int32Array;
  /** Where paths end: after a node, and then perhaps along an edge. `last` is -1 from a register to the host. */
  readonly #ends: { last: number; head: number; time: number }[] = [];

  constructor(
    private readonly graph: Graph,
    readonly retiming: Retiming,
  ) {
    const { from, to, delay, edgeDelay, atRegister, kind, host } = graph;
    const weight = (this.#weight = retimedWeights(graph, retiming));
    const arrival = (this.#arrival = delay.slice());
    this.#via = new Int32Array(graph.size).fill(-1);
    const fromRegister = (e: number): number => atRegister?.[e]?.fromRegister ?? 0;
    for (const v of zeroWeightOrder(graph, weight)) {
      for (const e of v === host ? [] : edgesAt(graph.entering, v)) {
        const time = delay[v] + (weight[e] > 0 ? fromRegister(e) : arrival[from[e]] + edgeDelay[e]);
        if (kind[e] !== "bound" && time > arrival[v]) [arrival[v], this.#via[v]] = [time, e];
      }
      this.#ends.push({ last: v, head: -1, time: arrival[v] });
    }
    weight.forEach((registers, e) => {
      const rest = registers > 0 ? (atRegister?.[e]?.toRegister ?? 0) : to[e] === host ? edgeDelay[e] : 0;
      if (rest > 0) this.#ends.push({ last: from[e], head: e, time: arrival[from[e]] + rest });
      if (registers > 0 && to[e] === host) this.#ends.push({ last: -1, head: e, time: fromRegister(e) });
    });
    this.period = this.#ends.reduce((most, { time }) => Math.max(most, time), 0);
  }

  /** Paths that take `limit` or more, each cut down at both ends as far as it still does. */
  slowPaths(limit: number): Path[] {
    const { from, delay } = this.graph;
    const [weight, arrival, via] = [this.#weight, this.#arrival, this.#via];
    const before = (v: number): number => (via[v] >= 0 && weight[via[v]] === 0 ? from[via[v]] : -1);
    const slowEarlier = (last: number, head: number): boolean => arrival[head < 0 ? before(last) : last] >= limit;
    return this.#ends
      .filter(({ last, head, time }) => time >= limit && !slowEarlier(last, head))
      .sort((a, b) => b.time - a.time)
      .slice(0, MOST_NEW_PATHS)
      .map(({ last, head, time }) => {
        const slowFrom = (v: number): boolean => time - arrival[v] + delay[v] >= limit;
        let first = last;
        while (last >= 0 && !slowFrom(first) && before(first) >= 0) first = before(first);
        const tail = last < 0 || slowFrom(first) ? -1 : via[first];
        return { tail, first, last, head, open: head >= 0 && weight[head] === 0 };
      });
  }
}

/** The first variables are the lags. */
class Program {
  readonly milp = new Milp();
  readonly #has = new Map<number, number>();
  /** Whatever edges are to have registers, some retiming gives them those with no lag further than this from the first. */
  readonly #spread: number;

  constructor(private readonly graph: Graph) {
    const { size, from, to, weight } = graph;
    const spread = (this.#spread = weight.reduce((sum, w) => sum + w, size));
    for (let v = 0; v < size; v++) this.milp.variable(v && -spread, v && spread);
    weight.forEach((w, e) => this.milp.atLeast(gain(from[e], to[e]), -w));
  }

  /** The path has no register under `retiming`, which gives its weight. */
  forbid({ tail, first, last, head, open }: Path, retiming: Retiming): void {
    const end = open ? this.graph.to[head] : last;
    const registered = [tail, open ? -1 : head].filter((e) => e >= 0).map((e) => [-1, this.#hasRegister(e)] as const);
    const [sum, weight] = last < 0 ? [[], 0] : [gain(first, end), retiming[first] - retiming[end]];
    this.milp.atLeast([...sum, ...registered], 1 - registered.length - weight);
  }

  /** A variable that is 1 if the edge has a register. An edge can have no more than the lightest cycle through it. */
  #hasRegister(e: number): number {
    if (this.#has.has(e)) return this.#has.get(e)!;
    const { size, from, to, weight } = this.graph;
    const floor = new Int32Array(size);
    floor[to[e]] = this.#spread;
    const most = weight[e] + this.#spread - leastSolution(this.graph, floor).solution![from[e]];
    const has = this.milp.variable(0, 1);
    this.milp.atLeast([[most, has], ...gain(to[e], from[e])], weight[e]);
    this.#has.set(e, has);
    return has;
  }
}

/** `r(v) − r(u)`. */
function gain(u: number, v: number): Sum {
  return [
    [1, v],
    [-1, u],
  ];
}
