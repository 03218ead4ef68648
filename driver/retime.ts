/** `retime`: retiming alone, of a graph or of the dependence graph of a loop. */
import { fewestZeroEdges } from "../passes/retime/huard.js";
import { fewStagesShortLifetimes } from "../passes/retime/lifetimes.js";
import { minimumPeriod, reachPeriod } from "../passes/retime/zhou.js";
import { Constraints } from "../passes/solvers/difference-constraints.js";
import { LoopshiftError } from "../src/diagnostic.js";
import { byNode, type Graph } from "../src/graph/graph.js";
import { applyRetiming, checkRetiming, measure, type Measures } from "../src/graph/retiming.js";
import type { Grain } from "../src/loop/loop.js";
import { Refusal } from "../src/loop/value.js";
import { CodeInput, type InputOptions, readInput } from "./input.js";
import { checkChoice, GRAINS } from "./options.js";
import { analysisOf, attempt, bodyOf, innermostLoops, REUSE } from "./plan/plan.js";

export const GOALS = ["period", "zero-edges"] as const;
export type Goal = (typeof GOALS)[number];

export interface RetimeOptions extends InputOptions {
  readonly goal?: Goal;
  /** The clock period to reach, in place of the minimum. */
  readonly period?: number;
  readonly grain?: Grain;
}

export interface RetimeReport {
  readonly version: 1;
  readonly retiming: Readonly<Record<string, number>>;
  readonly before: Measures;
  readonly after: Measures;
}

export function retime(text: string, options: RetimeOptions = {}): RetimeReport {
  return retimeGraph(readGraph(text, options), options).report;
}

export function retimeGraph(graph: Graph, options: RetimeOptions): { report: RetimeReport; retimed: Graph } {
  checkChoice("goal", options.goal, GOALS);
  const period = options.period ?? minimumPeriod(graph).period;
  const start = reachPeriod(graph, period);
  if (!start)
    throw new LoopshiftError(
      `period ${period} is infeasible; the smallest feasible period is ${minimumPeriod(graph).period}`,
    );
  const retiming =
    options.goal === "zero-edges"
      ? fewestZeroEdges(graph, period, start)
      : fewStagesShortLifetimes(Constraints.legal(graph), graph, period);
  const fault = checkRetiming(graph, retiming, period);
  if (fault) throw new Error(`an invalid retiming: ${fault}`);
  const retimed = applyRetiming(graph, retiming);
  return {
    retimed,
    report: {
      version: 1,
      retiming: byNode(graph, (v) => retiming[v]),
      before: measure(graph),
      after: measure(retimed),
    },
  };
}

/** The graph in a file; or, if that is code, the dependence graph of its first loop that has one. */
export function readGraph(text: string, options: InputOptions & { readonly grain?: Grain } = {}): Graph {
  checkChoice("grain", options.grain, GRAINS);
  const input = readInput(text, options);
  if (!(input instanceof CodeInput)) return input.graph;
  let first: Refusal | undefined;
  for (const site of innermostLoops(input)) {
    const plan = attempt(site, () =>
      analysisOf(input, site, bodyOf(input, site, options.grain), { ...REUSE, grain: options.grain }),
    );
    if (!(plan instanceof Refusal)) return plan.graph;
    first ??= plan;
  }
  if (!first) throw input.source.error("there is no loop here");
  throw input.source.error(`this loop has no dependence graph: ${first.message}`, input.origin(first.span).start);
}
