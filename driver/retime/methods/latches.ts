/** The `latches` goal, in which weights and lags count latches. */
import { spreadLatches } from "../../../passes/retime/latches.js";
import { checkLatches, countLatches } from "../../../src/graph/check-latches.js";
import type { Graph } from "../../../src/graph/graph.js";
import { applyRetiming, checkRetiming, measure } from "../../../src/graph/retiming.js";
import { slowDown } from "../../../src/graph/transforms.js";
import { clock } from "../goals.js";
import type { RetimeOptions } from "../options.js";
import { demand, type Method } from "./method.js";

export function latches(graph: Graph, options: RetimeOptions): Partial<Method> {
  return {
    solve(bounded) {
      const split = slowDown(bounded, 2);
      const { period, retiming: start } = clock(split, options);
      const retiming = spreadLatches(split, period, start);
      demand(checkRetiming(split, retiming, period));
      demand(period === Infinity && checkLatches(applyRetiming(split, retiming)));
      return { retiming, period, optimal: true };
    },
    apply: (retiming) => applyRetiming(slowDown(graph, 2), retiming),
    measure(retimed) {
      const { registers, ...rest } = measure(retimed);
      return { ...rest, registers: registers / 2, ...countLatches(retimed) };
    },
    noNetlist: "latches are no flip-flops",
    bound: undefined,
  };
}
