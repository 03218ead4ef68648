/** Meets one goal on one graph, in the plain model. */
import { demand } from "./methods/method.js";
import type { Goaled } from "../../passes/netlist/retime-circuit.js";
import { solveUnderPeriod } from "../../passes/retime/clock-edges.js";
import { withFewestZeroEdges } from "../../passes/retime/huard.js";
import { fewStagesShortLifetimes } from "../../passes/retime/lifetimes.js";
import { mostZeroEdges } from "../../passes/retime/locality.js";
import { periodSolver, type PeriodSolver } from "../../passes/retime/period.js";
import { fewestRegisters } from "../../passes/retime/registers.js";
import type { Retimed } from "../../passes/retime/zhou.js";
import type { Constraints } from "../../passes/solvers/difference-constraints.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Graph } from "../../src/graph/graph.js";
import { checkRetiming, type Retiming } from "../../src/graph/retiming.js";
import { cutsetRetiming } from "../../src/graph/transforms.js";
import type { Goal, RetimeOptions } from "./options.js";

export interface Outcome extends Goaled {
  readonly algorithm?: PeriodSolver["algorithm"];
  /** Whether the goal is proved to be met as well as it can be. */
  readonly optimal: boolean;
  /** For the same graph with more bounds after its own: a result that is just as good, if there is one. That is quicker than to start anew. */
  readonly within?: (bounded: Graph) => Outcome | undefined;
}

/** The `period` goal also saves registers, on a graph up to this size and within so many steps of the flow solver. */
const TIDYING = { nodes: 100_000, steps: 1_000_000_000 };

export function meetGoal(graph: Graph, options: RetimeOptions): Outcome {
  const { goal = "period", cutset } = options;
  if (cutset) return { retiming: cutsetRetiming(graph, cutset, options.by), period: Infinity, optimal: true };

  const { period, retiming: start, algorithm } = clock(graph, options);
  if (goal === "zero-edges")
    return chosenAmong(withFewestZeroEdges(graph, period, start), graph, { period, algorithm });
  const exact = (retiming: Retiming): Pick<Outcome, "retiming" | "optimal"> => ({ retiming, optimal: true });
  const { retiming, optimal } = {
    none: () => exact(start),
    period: () => exact((graph.size <= TIDYING.nodes && fewestRegisters(graph, period, start, TIDYING.steps)) || start),
    registers: () => exact(fewestRegisters(graph, period, start)!),
    locality: () => mostZeroEdges(graph, { ...options, period, start }),
  }[goal as Exclude<Goal, "zero-edges" | "latches" | "power">]();

  demand(!options.allowNegative && checkRetiming(graph, retiming, period));
  return { retiming, period, algorithm, optimal };
}

function chosenAmong(optimal: Constraints, graph: Graph, clocking: Pick<Outcome, "period" | "algorithm">): Outcome {
  const { period } = clocking;
  const retiming = fewStagesShortLifetimes(optimal.copy(), graph, period);
  demand(checkRetiming(graph, retiming, period));

  function within(bounded: Graph): Outcome | undefined {
    const system = optimal.copy();
    for (let e = graph.from.length; e < bounded.from.length; e++)
      system.add(bounded.from[e], bounded.to[e], bounded.weight[e]);
    return solveUnderPeriod(system, bounded, period) && chosenAmong(system, bounded, clocking);
  }
  return { ...clocking, retiming, optimal: true, within };
}

/** The period that the goal has to keep, which may be Infinity, and a retiming that reaches it. */
export function clock(graph: Graph, { goal = "period", period, algorithm }: RetimeOptions): Omit<Outcome, "optimal"> {
  if (period === undefined && goal !== "period" && goal !== "zero-edges")
    return { period: Infinity, retiming: new Int32Array(graph.size) };
  const solver = periodSolver(graph, algorithm);
  return { ...underPeriod(solver, period), algorithm: solver.algorithm };
}

/** Without a period, under the minimum. */
export function underPeriod(solver: Omit<PeriodSolver, "algorithm">, period?: number): Retimed {
  if (period === undefined) return solver.minimum();
  const retiming = solver.reach(period);
  if (retiming) return { retiming, period };
  throw infeasible(period, solver.minimum().period);
}

export function infeasible(period: number, least: number): LoopshiftError {
  return new LoopshiftError(`period ${period} is infeasible; the smallest feasible period is ${least}`);
}
