/** The `power` goal. */
import { glitchEstimator } from "../../../passes/power/estimate.js";
import { fewestGlitches } from "../../../passes/power/low-power.js";
import { glitchSimulator } from "../../../passes/power/simulate.js";
import { LoopshiftError } from "../../../src/diagnostic.js";
import { checkRetiming, measure } from "../../../src/graph/retiming.js";
import { clock } from "../goals.js";
import type { RetimeOptions } from "../options.js";
import type { Subject } from "../subject.js";
import { demand, type Method } from "./method.js";

/** The result is measured on other vectors than those of the search. Each cycle has 32; a large circuit gets fewer cycles. */
const VECTORS = {
  search: { seed: 1, cycles: 16, gateCycles: 24_000 },
  report: { seed: 2, cycles: 128, gateCycles: 320_000 },
};

export function power({ circuit }: Subject, options: RetimeOptions): Partial<Method> {
  if (!circuit) throw new LoopshiftError("the power goal needs the logic of each node: give a .bench or .blif netlist");
  const [search, simulate] = Object.values(VECTORS).map(({ seed, cycles, gateCycles }) =>
    glitchSimulator(circuit, Math.min(cycles, Math.ceil(gateCycles / circuit.graph.size)), seed),
  );
  const estimate = glitchEstimator(circuit);
  const total = (glitches: Float64Array): number => Number(glitches.reduce((a, b) => a + b, 0).toFixed(3));
  return {
    solve(bounded) {
      const { period, retiming: start } = clock(bounded, options);
      const estimated = fewestGlitches(bounded, estimate, period, start);
      const retiming = options.estimate ? estimated : fewestGlitches(bounded, search, period, start, estimated);
      demand(checkRetiming(bounded, retiming, period));
      return { retiming, period, optimal: false };
    },
    measure: (retimed, retiming) => ({
      ...measure(retimed),
      glitches: total(simulate(retiming)),
      estimatedGlitches: total(estimate(retiming)),
    }),
  };
}
