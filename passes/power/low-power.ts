/**
 * Retiming for fewer glitches (Schimpfle's thesis, §3.4, §4.2.2 and §4.3).
 *
 * A register stops glitches, and starts the inputs of a gate at one time. LPWR puts registers in front of each gate whose
 * glitch weight is above a limit, as FEAS does for a late one; OPTPWR searches for the lowest limit. The weights change
 * with each move, so this is a heuristic. It returns the best retiming that it has seen, which is never worse than `start`.
 */
import { edgesAt, type Graph } from "../../src/graph/graph.js";
import { isCombinational, zeroWeightOrder } from "../../src/graph/order.js";
import { normalize, retimedWeights, type Retiming } from "../../src/graph/retiming.js";
import { solveUnderPeriod } from "../retime/clock-edges.js";
import { Constraints } from "../solvers/difference-constraints.js";
import type { GlitchCounter } from "./simulate.js";
import { largest } from "../../src/numbers.js";

const BISECTIONS = 9;
const MOST_ROUNDS = 12;
/** A gain smaller than this share may be an accident of the vectors. */
const SIGNIFICANT = 0.02;

/** Equations 3.11 to 3.14, with a load of 1 for each input that a gate drives, and no pulse too short to count. */
function glitchWeights(graph: Graph, glitches: Float64Array): Float64Array {
  const load = (v: number): number => edgesAt(graph.leaving, v).filter((e) => graph.kind[e] === "value").length;
  return glitches.map((activity, v) => activity * load(v));
}

/** OPTPWR. `start` is any retiming that reaches `period`. So is `rival`, which is returned if nothing beats it. */
export function fewestGlitches(
  graph: Graph,
  count: GlitchCounter,
  period: number,
  start: Retiming,
  rival = start,
): Retiming {
  const search = new Search(graph, count, period, start);
  let [low, high] = [0, largest(search.weightsOf(start))];
  for (let step = 0; step < BISECTIONS && high > 0; step++) {
    const limit = (low + high) / 2;
    if (search.lpwr(limit)) high = limit;
    else low = limit;
  }
  search.weightsOf(rival);
  return search.best();
}

class Search {
  readonly #system: Constraints;
  readonly #seen = new Map<string, { retiming: Retiming; total: number; weights: Float64Array }>();

  constructor(
    private readonly graph: Graph,
    private readonly count: GlitchCounter,
    private readonly period: number,
    private readonly start: Retiming,
  ) {
    this.#system = Constraints.legal(graph);
  }

  weightsOf(lags: Retiming): Float64Array {
    const retiming = normalize(this.graph, lags);
    const key = retiming.join();
    if (!this.#seen.has(key)) {
      const glitches = this.count(retiming);
      const total = glitches.reduce((a, b) => a + b, 0);
      this.#seen.set(key, { retiming, total, weights: glitchWeights(this.graph, glitches) });
    }
    return this.#seen.get(key)!.weights;
  }

  best(): Retiming {
    const [first, ...others] = this.#seen.values();
    const best = others.reduce((a, b) => (b.total < a.total ? b : a), first);
    return (best.total < first.total * (1 - SIGNIFICANT) ? best : first).retiming;
  }

  /** Whether every weight can be brought to `limit`. It gives up when it would take back a register that it has placed. */
  lpwr(limit: number): boolean {
    const { graph } = this;
    const marked: number[] = [];
    let lags = this.start;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const weights = this.weightsOf(lags);
      const registers = retimedWeights(graph, lags);
      if (marked.some((e) => registers[e] === 0)) return false;
      const culprits = firstOnTheirPaths(graph, registers, (v) => weights[v] > limit);
      if (culprits.length === 0) return true;
      const raised = lags.slice();
      for (const v of culprits) {
        raised[v]++;
        marked.push(...edgesAt(graph.entering, v).filter((e) => graph.kind[e] === "value"));
      }
      lags = solveUnderPeriod(this.#system, graph, this.period, raised)!;
    }
    return false;
  }
}

/** The nodes that pass a test, and that no other such node reaches without a register. */
function firstOnTheirPaths(graph: Graph, weight: Int32Array, test: (v: number) => boolean): number[] {
  const reached = new Uint8Array(graph.size);
  return Array.from(zeroWeightOrder(graph, weight)).filter((v) => {
    const follows = edgesAt(graph.entering, v).some((e) => isCombinational(graph, weight, e) && reached[graph.from[e]]);
    reached[v] = Number(follows || test(v));
    return !follows && reached[v];
  });
}
