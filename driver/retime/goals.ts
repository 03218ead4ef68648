/** Meets one goal on one graph, in the plain model. */
import { demand } from "./methods/method.js";
import type { Goaled } from "../../passes/netlist/retime-circuit.js";
import { fewestZeroEdges } from "../../passes/retime/huard.js";
import { mostZeroEdges } from "../../passes/retime/locality.js";
import { periodSolver, type PeriodSolver } from "../../passes/retime/period.js";
import { fewestRegisters } from "../../passes/retime/registers.js";
import type { Retimed } from "../../passes/retime/zhou.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Graph } from "../../src/graph/graph.js";
import { checkRetiming, type Retiming } from "../../src/graph/retiming.js";
import { cutsetRetiming } from "../../src/graph/transforms.js";
import type { Goal, RetimeOptions } from "./options.js";

export interface Outcome extends Goaled {
  readonly algorithm?: PeriodSolver["algorithm"];
  /** Whether the goal is proved to be met as well as it can be. */
  readonly optimal: boolean;
}

/** The `period` goal also saves registers, on a graph up to this size and within so many steps of the flow solver. */
const TIDYING = { nodes: 100_000, steps: 1_000_000_000 };

export function meetGoal(graph: Graph, options: RetimeOptions): Outcome {
  const { goal = "period", cutset } = options;
  if (cutset) return { retiming: cutsetRetiming(graph, cutset, options.by), period: Infinity, optimal: true };

  const { period, retiming: start, algorithm } = clock(graph, options);
  const exact = (retiming: Retiming): Pick<Outcome, "retiming" | "optimal"> => ({ retiming, optimal: true });
  const { retiming, optimal } = {
    none: () => exact(start),
    period: () => exact((graph.size <= TIDYING.nodes && fewestRegisters(graph, period, start, TIDYING.steps)) || start),
    "zero-edges": () => exact(fewestZeroEdges(graph, period, start)),
    registers: () => exact(fewestRegisters(graph, period, start)!),
    locality: () => mostZeroEdges(graph, { ...options, period, start }),
  }[goal as Exclude<Goal, "latches" | "power">]();

  demand(!options.allowNegative && checkRetiming(graph, retiming, period));
  return { retiming, period, algorithm, optimal };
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
