/** The algorithms for the clock period, behind one face. All but Zhou's decide one period, and need a search around them. */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Graph } from "../../src/graph/graph.js";
import {
  exceeds,
  normalize,
  retimedWeights,
  type Retiming,
  tidy,
  timing,
  TOLERANCE,
} from "../../src/graph/retiming.js";
import { feas } from "./feas.js";
import { leisersonSaxe } from "./leiserson-saxe.js";
import { twoPass } from "./two-pass.js";
import { minimumPeriod, reachPeriod, type Retimed } from "./zhou.js";
import { largest } from "../../src/numbers.js";

export const ALGORITHMS = ["auto", "wd", "feas", "zhou", "dag"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface PeriodSolver {
  readonly algorithm: Exclude<Algorithm, "auto">;
  /** A retiming with at most this period, if there is one. */
  reach(period: number): Retiming | undefined;
  minimum(): Retimed;
}

/** `auto` is the two-pass algorithm where that applies, and else Zhou's. */
export function periodSolver(graph: Graph, wanted: Algorithm = "auto"): PeriodSolver {
  const acyclic = wanted === "auto" || wanted === "dag" ? twoPass(graph) : undefined;
  if (wanted === "dag" && !acyclic) {
    throw new LoopshiftError(
      "the two-pass algorithm needs a graph whose only cycles pass through a host, which feeds every node",
    );
  }
  const algorithm = wanted !== "auto" ? wanted : acyclic ? "dag" : "zhou";
  if (algorithm === "zhou")
    return { algorithm, reach: (period) => reachPeriod(graph, period), minimum: () => minimumPeriod(graph) };

  const decide = acyclic ?? (algorithm === "wd" ? leisersonSaxe : feas)(graph);
  const slowest = largest(graph.delay);
  const reach = (period: number): Retiming | undefined => {
    const retiming = exceeds(slowest, period) ? undefined : decide(period);
    return retiming && normalize(graph, retiming);
  };
  const periodOf = (retiming: Retiming): number => timing(graph, retimedWeights(graph, retiming)).period;
  return { algorithm, reach, minimum: () => bisect(slowest, reach, periodOf, new Int32Array(graph.size)) };
}

/** Periods need not be whole, so the search ends when the one just below the best so far is infeasible. */
export function bisect(
  lowerBound: number,
  reach: PeriodSolver["reach"],
  periodOf: (retiming: Retiming) => number,
  start: Retiming,
): Retimed {
  let best: Retimed = { retiming: start, period: periodOf(start) };
  const attempt = (period: number): boolean => {
    const retiming = reach(period);
    if (retiming) best = { retiming, period: periodOf(retiming) };
    return retiming !== undefined;
  };
  for (let done = attempt(lowerBound); !done;) {
    const justBelow = best.period * (1 - 3 * TOLERANCE);
    const middle = Math.min(justBelow, (lowerBound + best.period) / 2);
    if (attempt(middle)) continue;
    lowerBound = middle;
    done = !attempt(justBelow);
  }
  return { retiming: best.retiming, period: tidy(best.period) };
}
