/** The two models with wire delays. */
import { iRetIlp } from "../../../passes/retime/general.js";
import { iterationBound } from "../../../passes/retime/iteration-bound.js";
import { placeRegisters, wirePeriod, wireSolver } from "../../../passes/retime/wire.js";
import { LoopshiftError } from "../../../src/diagnostic.js";
import { generalPeriod, periodOfPlacement } from "../../../src/graph/check-wires.js";
import { describeEdge, type Graph } from "../../../src/graph/graph.js";
import { applyRetiming, checkRetiming, exceeds, measure, tidy } from "../../../src/graph/retiming.js";
import { infeasible, underPeriod } from "../goals.js";
import type { RetimeOptions } from "../options.js";
import { demand, type Method } from "./method.js";

/** Rounding errors add up along a wire with many registers. */
const SLACK = 1 + 1e-6;

export function wire(graph: Graph, options: RetimeOptions): Partial<Method> {
  return {
    solve(bounded) {
      const result = underPeriod(wireSolver(bounded), options.period);
      demand(checkRetiming(bounded, result.retiming));
      demand(
        exceeds(wirePeriod(applyRetiming(graph, result.retiming)), result.period * SLACK) && "it misses the period",
      );
      return { ...result, optimal: true };
    },
    measure: (retimed) => ({ ...measure(retimed), period: tidy(wirePeriod(retimed)) }),
    bound: iterationBound,
    wires(retimed) {
      const { ids, from, to, edgeDelay } = retimed;
      const period = wirePeriod(retimed);
      const positions = placeRegisters(retimed, period);
      demand(exceeds(periodOfPlacement(retimed, positions), period * SLACK) && "its registers are misplaced");
      return positions.flatMap((registers, e) =>
        registers.length > 0 ? { from: ids[from[e]], to: ids[to[e]], delay: edgeDelay[e], registers } : [],
      );
    },
  };
}

export function general(graph: Graph, options: RetimeOptions): Partial<Method> {
  graph.kind.forEach((kind, e) => {
    const given = graph.atRegister?.[e];
    const missing = (["toRegister", "fromRegister"] as const).filter((key) => given?.[key] === undefined);
    if (kind !== "block" && missing.length > 0 && (given || graph.edgeDelay[e] > 0))
      throw new LoopshiftError(`the general model needs ${missing.join(" and ")} on edge ${describeEdge(graph, e)}`);
  });
  return {
    solve(bounded) {
      const { period: wanted = Infinity } = options;
      const result = iRetIlp(bounded, options);
      demand(checkRetiming(bounded, result.retiming));
      demand(exceeds(generalPeriod(applyRetiming(graph, result.retiming)), result.period) && "it misses the period");
      if (!exceeds(result.period, wanted)) return result;
      if (result.optimal) throw infeasible(wanted, result.period);
      throw new LoopshiftError(`the search stopped at period ${result.period}, short of ${wanted}; allow it more time`);
    },
    measure: (retimed) => ({ ...measure(retimed), period: generalPeriod(retimed) }),
  };
}
