/**
 * The fewest zero-weight edges under a clock period, by Huard's primal-dual algorithm (Huard §3.3–3.4).
 *
 * It keeps a legal retiming and a flow. An edge "conforms" when its weight and its flow agree on the cost, and when all
 * do, the retiming is optimal. Each step takes an edge that does not, and by Minty's lemma finds either a cycle through
 * it that can take more flow, or a cocycle across which the lags can change. Invariant: an edge that conforms always
 * will. Exact, in at most E steps of O(E) each, plus one search for each clock edge: those are added only when a
 * change of lags would violate them.
 */
import type { Graph } from "../../src/graph/graph.js";
import { components } from "../../src/graph/order.js";
import type { Retiming } from "../../src/graph/retiming.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { fewStagesShortLifetimes } from "./lifetimes.js";
import { SlowPaths } from "./slow-paths.js";

/** What may change on an edge without harm: black may rise, green may fall, red keeps its weight, none its flow. */
export type Colour = "black" | "green" | "red" | "none";

/** The state before one step, and the step. Edges after those of the graph are clock edges. */
export interface HuardStep {
  readonly edges: readonly { from: number; to: number; weight: number; flow: number; colour: Colour }[];
  /** The edge that does not conform. */
  readonly edge: number;
  /** The edges whose flow changes, if the step found a cycle. */
  readonly cycle?: readonly number[];
  /** The nodes whose lag changes, and by how much, if it found a cocycle. */
  readonly cocycle?: { readonly nodes: readonly number[]; readonly shift: number };
}

export interface ZeroEdgeOptions {
  /** Which edges count when their weight is zero. By default all but the bounds. */
  readonly counts?: (edge: number) => boolean;
  readonly trace?: (step: HuardStep) => void;
}

/** Larger graphs are solved one strongly connected component at a time, as the note in §3.3.4 suggests. */
const SOLVED_WHOLE = 64;

/** `start` is any retiming that reaches `period`. Of the optimal ones, the result has the fewest stages. */
export function fewestZeroEdges(
  graph: Graph,
  period: number,
  start: Retiming,
  options: ZeroEdgeOptions = {},
): Retiming {
  const state = new PrimalDual(graph, period, start, options);
  for (let e = 0; e < graph.from.length; e++) while (!state.conforms(e)) state.step(e);
  return fewStagesShortLifetimes(state.optimalRetimings(), graph, period);
}

const NEVER_ZERO = 2 ** 29;

/** By colour: whether an edge keeps its weight from falling, and from rising. */
const [NO_FALL, NO_RISE] = [1, 2];
const HOLDS: Record<Colour, number> = { black: NO_FALL, green: NO_RISE, red: NO_FALL | NO_RISE, none: 0 };

/** One side of the search for a cycle or a cocycle. */
interface Side {
  /** +1 from the head of the edge, whose lag would rise; -1 from its tail, whose lag would fall. */
  readonly shift: number;
  readonly nodes: number[];
  done: number;
}

class PrimalDual {
  readonly #lag: Retiming;
  /** The graph's edges, then the clock edges. */
  readonly #edges: Constraints;
  readonly #flow: number[];
  readonly #counts: boolean[];
  /** The edges at each node that stay inside its component, each followed by its other end. One that enters is `~edge`. */
  readonly #incident: number[][];
  /** `HOLDS` for the colour of each edge. The search asks far more often than colours change. */
  readonly #holds: number[] = [];
  readonly #component: Int32Array;
  readonly #slowPaths: SlowPaths;
  /** In a search, the nodes of each side are marked with ± its number, and keep the edge that they were reached by. */
  readonly #mark: Int32Array;
  readonly #via: Int32Array;
  #search = 0;

  constructor(
    private readonly graph: Graph,
    period: number,
    start: Retiming,
    private readonly options: ZeroEdgeOptions,
  ) {
    const { size } = graph;
    this.#lag = start.slice();
    this.#edges = new Constraints(size);
    this.#flow = [];
    this.#counts = [];
    this.#incident = Array.from({ length: size }, () => []);
    this.#component = size > SOLVED_WHOLE ? components(graph).of : new Int32Array(size);
    this.#mark = new Int32Array(size);
    this.#via = new Int32Array(size);
    graph.weight.forEach((weight, e) =>
      this.#addEdge(graph.from[e], graph.to[e], weight, options.counts?.(e) ?? graph.kind[e] !== "bound"),
    );
    const { from, to } = graph;
    const lag = this.#lag;
    // An edge between components will get a register.
    const weight = graph.weight.map((own, e) => (this.#inside(e) ? own : NEVER_ZERO));
    this.#slowPaths = new SlowPaths(graph, period, (e) => weight[e] + lag[to[e]] === lag[from[e]]);
  }

  /** Only type 5 does not. An edge between components is given a register in the end, by `optimalRetimings`. */
  conforms(e: number): boolean {
    return !this.#counts[e] || !this.#inside(e) || this.#weight(e) > 0 || this.#flow[e] > 0;
  }

  /** Minty's lemma for the black edge `e`. It searches from both ends, and stops as soon as either has an answer. */
  step(e: number): void {
    const { from, to } = this.#edges;
    const [mark, holds] = [this.#mark, this.#holds];
    this.#search++;
    const sides = [this.#startSide(to[e], 1), this.#startSide(from[e], -1)];
    for (let turn = 0; ; turn ^= 1) {
      const side = sides[turn];
      if (side.done === side.nodes.length) {
        if (this.#shiftLags(e, side)) return;
        continue;
      }
      const u = side.nodes[side.done++];
      const incident = this.#incident[u];
      const own = side.shift * this.#search;
      const ifLeaves = side.shift > 0 ? NO_FALL : NO_RISE;
      const ifEnters = side.shift > 0 ? NO_RISE : NO_FALL;
      for (let k = 0; k < incident.length; k += 2) {
        const v = incident[k + 1];
        if (mark[v] === own) continue;
        const leaves = incident[k] >= 0;
        const edge = leaves ? incident[k] : ~incident[k];
        // The lag of `u` can change only together with that of `v`, if the edge holds.
        if (!(holds[edge] & (leaves ? ifLeaves : ifEnters))) continue;
        if (mark[v] === -own) return side.shift > 0 ? this.#pushFlow(e, u, edge, v) : this.#pushFlow(e, v, edge, u);
        mark[v] = own;
        this.#via[v] = edge;
        side.nodes.push(v);
      }
    }
  }

  /** The retimings that conform with the final flow, which are exactly the optimal ones (proposition 5). */
  optimalRetimings(): Constraints {
    const { from, to, weight } = this.#edges;
    const system = new Constraints(this.graph.size);
    this.#flow.forEach((flow, e) => {
      const paid = this.#counts[e] ? 1 : 0;
      system.add(from[e], to[e], weight[e] - (flow === 0 ? paid : 0));
      if (flow > 0) system.addReverse(from[e], to[e], weight[e] - (flow === 1 ? paid : 0));
    });
    return system;
  }

  #weight(e: number): number {
    return this.#edges.weight[e] + this.#lag[this.#edges.to[e]] - this.#lag[this.#edges.from[e]];
  }

  #inside(e: number): boolean {
    return this.#component[this.#edges.from[e]] === this.#component[this.#edges.to[e]];
  }

  /** Figures 7 and 9. An edge that does not count is coloured like a clock edge. */
  #colour(e: number): Colour {
    const weight = this.#weight(e);
    const flow = this.#flow[e];
    const paid = this.#counts[e] ? 1 : 0;
    if (weight > paid) return "none";
    if (weight === 0) return flow > paid ? "red" : "black";
    return flow === 0 ? "black" : "green";
  }

  #recolour(e: number): void {
    this.#holds[e] = HOLDS[this.#colour(e)];
  }

  #startSide(v: number, shift: number): Side {
    this.#mark[v] = shift * this.#search;
    this.#via[v] = -1;
    return { shift, nodes: [v], done: 0 };
  }

  #addEdge(from: number, to: number, weight: number, counts: boolean): void {
    const e = this.#flow.push(0) - 1;
    this.#edges.add(from, to, weight);
    this.#counts.push(counts && from !== to);
    this.#recolour(e);
    if (from === to || !this.#inside(e)) return;
    this.#incident[from].push(e, to);
    this.#incident[to].push(~e, from);
  }

  /** Case (a): one more unit of flow along `e`, from its head to `u`, over `bridge` to `v`, and on to its tail. */
  #pushFlow(e: number, u: number, bridge: number, v: number): void {
    const { from, to } = this.#edges;
    const along: number[] = [e];
    const against: number[] = [];
    (from[bridge] === u ? along : against).push(bridge);
    for (let edge; (edge = this.#via[u]) >= 0; u = from[edge] + to[edge] - u) {
      (to[edge] === u ? along : against).push(edge);
    }
    for (let edge; (edge = this.#via[v]) >= 0; v = from[edge] + to[edge] - v) {
      (from[edge] === v ? along : against).push(edge);
    }
    this.options.trace?.({ edges: this.#snapshot(), edge: e, cycle: [...along, ...against] });
    for (const edge of along) this.#flow[edge]++;
    for (const edge of against) this.#flow[edge]--;
    for (const edge of [...along, ...against]) this.#recolour(edge);
  }

  /**
   * Case (b): changes the lags of one side. If that makes a path too slow, the change is undone, the path's clock edge
   * is added, and the search goes on from its end in this side.
   */
  #shiftLags(e: number, side: Side): boolean {
    const { nodes, shift } = side;
    const lag = this.#lag;
    const edges = this.options.trace && this.#snapshot();
    const inSide = (v: number): boolean => this.#mark[v] === shift * this.#search;
    for (const v of nodes) lag[v] += shift;

    const { first, edges: crossing } = shift > 0 ? this.graph.leaving : this.graph.entering;
    const far = shift > 0 ? this.graph.to : this.graph.from;
    const slow: (readonly [number, number])[] = [];
    this.#slowPaths.forget();
    for (const v of nodes) {
      for (let k = first[v]; k < first[v + 1]; k++) {
        const path = inSide(far[crossing[k]]) ? undefined : this.#slowPaths.through(crossing[k]);
        if (path) slow.push(path);
      }
    }
    if (slow.length === 0) {
      for (const v of nodes) {
        const incident = this.#incident[v];
        for (let k = 0; k < incident.length; k += 2) this.#recolour(incident[k] >= 0 ? incident[k] : ~incident[k]);
      }
      if (edges) this.options.trace({ edges, edge: e, cocycle: { nodes, shift } });
      return true;
    }

    const weights = slow.map(([u, v]) => lag[u] - lag[v] - 1);
    for (const v of nodes) lag[v] -= shift;
    slow.forEach(([u, v], k) => this.#addEdge(u, v, weights[k], false));
    side.done = 0;
    return false;
  }

  #snapshot(): HuardStep["edges"] {
    const { from, to } = this.#edges;
    return this.#flow.map((flow, e) => ({
      from: from[e],
      to: to[e],
      weight: this.#weight(e),
      flow,
      colour: this.#colour(e),
    }));
  }
}
