/** How a subject is retimed and measured: by the plain model, or by one of those that know more. */
import { glitchEstimator } from "../../passes/power/estimate.js";
import { fewestGlitches } from "../../passes/power/low-power.js";
import { glitchSimulator } from "../../passes/power/simulate.js";
import { iRetIlp } from "../../passes/retime/general.js";
import { spreadLatches } from "../../passes/retime/latches.js";
import { Multirate } from "../../passes/retime/multirate.js";
import { placeRegisters, wirePeriod, wireSolver } from "../../passes/retime/wire.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import { checkLatches, countLatches, type LatchCounts } from "../../src/graph/check-latches.js";
import { generalPeriod, periodOfPlacement } from "../../src/graph/check-wires.js";
import { describeEdge, type Graph } from "../../src/graph/graph.js";
import { applyMultirate, isMultirate, requireOneRate } from "../../src/graph/rates.js";
import {
  applyRetiming,
  checkRetiming,
  exceeds,
  measure,
  type Measures,
  type Retiming,
  tidy,
} from "../../src/graph/retiming.js";
import { slowDown } from "../../src/graph/transforms.js";
import { clock, infeasible, meetGoal, type Outcome, underPeriod } from "./goals.js";
import type { RetimeOptions } from "./options.js";
import type { Subject } from "./subject.js";

export interface ModelMeasures extends Measures, Partial<LatchCounts> {
  /** For `power`: spurious transitions for each input vector, simulated, and estimated from probabilities. */
  readonly glitches?: number;
  readonly estimatedGlitches?: number;
}

/** An edge with registers, and the delay from its start to each. */
export interface PlacedWire {
  readonly from: string;
  readonly to: string;
  readonly delay: number;
  readonly registers: readonly number[];
}

export interface Method {
  /** `bounded` is the subject's graph, with bounds on the lags. */
  solve(bounded: Graph): Outcome;
  apply(retiming: Retiming): Graph;
  measure(retimed: Graph, retiming: Retiming): ModelMeasures;
  wires?(retimed: Graph): PlacedWire[];
  /** Why the result is no netlist with flip-flops, if it is not. */
  readonly noNetlist?: string;
  /** Whether the iteration bound limits its period. */
  readonly hasIterationBound: boolean;
}

export function methodFor(subject: Subject, options: RetimeOptions): Method {
  const { graph } = subject;
  const { model = "plain", goal = "period" } = options;
  const plain: Method = {
    solve: (bounded) => meetGoal(bounded, options),
    apply: (retiming) => applyRetiming(graph, retiming),
    measure,
    hasIterationBound: true,
  };
  const forRates = model === "plain" && ["period", "registers", "none"].includes(goal);
  const unsupported = (["cutset", "matrices", "algorithm", "stages"] as const).find((key) => options[key]);
  if (isMultirate(graph) && forRates && !unsupported) return multirate(graph, options);
  requireOneRate(
    graph,
    unsupported ? `--${unsupported}` : model === "plain" ? `the ${goal} goal` : `the ${model} model`,
  );
  if (goal === "latches") return { ...plain, ...latches(graph, options) };
  if (goal === "power") return { ...plain, ...power(subject, options) };
  const special = { plain: () => ({}), wire, general }[model](graph, options);
  return { ...plain, ...special, ...(goal === "none" && { solve: plain.solve }) };
}

function demand(fault: string | false | undefined): void {
  if (fault) throw new Error(`an invalid retiming: ${fault}`);
}

function wire(graph: Graph, options: RetimeOptions): Partial<Method> {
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

/** Rounding errors add up along a wire with many registers. */
const SLACK = 1 + 1e-6;

function general(graph: Graph, options: RetimeOptions): Partial<Method> {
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
    hasIterationBound: false,
  };
}

function multirate(graph: Graph, { goal = "period", period, timeLimit }: RetimeOptions): Method {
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
    hasIterationBound: false,
  };
}

function latches(graph: Graph, options: RetimeOptions): Partial<Method> {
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
    hasIterationBound: false,
  };
}

/** The result is measured on other vectors than those of the search. Each cycle has 32; a large circuit gets fewer cycles. */
const VECTORS = {
  search: { seed: 1, cycles: 16, gateCycles: 24_000 },
  report: { seed: 2, cycles: 128, gateCycles: 320_000 },
};

function power({ circuit }: Subject, options: RetimeOptions): Partial<Method> {
  if (!circuit) throw new LoopshiftError("the power goal needs the logic of each node: give a .bench or .blif netlist");
  const [search, simulate] = Object.values(VECTORS).map(({ seed, cycles, gateCycles }) =>
    glitchSimulator(circuit, Math.min(cycles, Math.ceil(gateCycles / circuit.graph.size)), seed),
  );
  const estimate = glitchEstimator(circuit);
  const total = (glitches: Float64Array): number => Number(glitches.reduce((a, b) => a + b, 0).toFixed(3));
  return {
    solve(bounded) {
      const { period, retiming: start } = clock(bounded, options);
      const retiming = fewestGlitches(bounded, options.estimate ? estimate : search, period, start);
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
