/** Graphs with multiplexers and demultiplexers. */
import { Multirate } from "../../../passes/retime/multirate.js";
import type { Graph } from "../../../src/graph/graph.js";
import { applyMultirate } from "../../../src/graph/rates.js";
import { exceeds, measure } from "../../../src/graph/retiming.js";
import { underPeriod } from "../goals.js";
import type { RetimeOptions } from "../options.js";
import { demand, type Method } from "./method.js";

export function multirate(graph: Graph, { goal = "period", period, timeLimit }: RetimeOptions): Method {
  const still = { retiming: new Int32Array(graph.size), period: Infinity };
  return {
    solve(bounded) {
      const solver = new Multirate(bounded);
      const start = goal === "period" || period !== undefined ? underPeriod(solver, period) : still;
      const fewest = goal === "registers" ? solver.fewestRegisters(start.period, timeLimit) : undefined;
      const result = { ...start, optimal: goal !== "registers", ...fewest };
      demand(exceeds(measure(applyMultirate(graph, result.retiming)).period, result.period) && "it misses the period");
      return result;
    },
    apply: (retiming) => applyMultirate(graph, retiming),
    measure,
  };
}
