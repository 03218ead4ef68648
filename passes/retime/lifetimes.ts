/**
 * Among equally good retimings, one with the fewest stages, and among those one with the fewest registers.
 *
 * The least solution of a system has the least span. With that span fixed, the registers are a minimum-cost flow.
 */
import type { Graph } from "../../src/graph/graph.js";
import { normalize, type Retiming } from "../../src/graph/retiming.js";
import type { Constraints } from "../solvers/difference-constraints.js";
import { narrowToCheapest, solveUnderPeriod } from "./clock-edges.js";
import { registerCost } from "./registers.js";
import { largest } from "../../src/numbers.js";

/** Steps of the flow solver, past which the lifetimes stay as the least solution has them. */
const BUDGET = 30_000_000;

/** `system` must have a solution under the period, and is used up. */
export function fewStagesShortLifetimes(system: Constraints, graph: Graph, period = Infinity): Retiming {
  const earliest = solveUnderPeriod(system, graph, period)!;
  const span = largest(earliest);
  if (span === 0) return earliest;

  const zero = system.addVariable();
  for (let v = 0; v < graph.size; v++) {
    system.add(zero, v, 0);
    system.add(v, zero, span);
  }
  const cost = registerCost(system, graph);
  const feasible = solveUnderPeriod(system, graph, period, earliest)!;
  const narrowed = narrowToCheapest(system, graph, period, cost, feasible, BUDGET);
  const best = narrowed ? solveUnderPeriod(system, graph, period)! : earliest;
  return normalize(graph, best.slice(0, graph.size));
}
