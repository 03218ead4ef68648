/**
 * The schedules of the innermost loops of a gang kernel, for its report. They have one stage. A check may end the kernel in any iteration, and a
 * trip count is not known ahead, so these loops are not shifted. Their recurrences overlap from vector to vector instead.
 */
import { assembleGraph, type EdgeSpec, type Graph } from "../../src/graph/graph.js";
import { isAccess, type Loop, type Value } from "../../src/ir/ir.js";
import { classOf, isArithmetic } from "../../src/ir/ops.js";
import type { SourceText } from "../analysis/dependence-graph.js";
import { createProblem } from "../../src/schedule/problem.js";
import type { Solution } from "../schedule/scheduler.js";
import { SIMD128 } from "../targets/vector.js";
import type { GangPlan } from "./plan.js";
import { oneStage } from "./scheduling.js";

export interface GangLoop {
  readonly loop: Loop;
  readonly graph: Graph;
  readonly solution: Solution;
}

/** A node is one operation of the source, for all lanes. */
export function scheduleGangLoops({ nest: { slice } }: GangPlan, code: SourceText): GangLoop[] {
  const innermost = slice.loops.filter((loop) => !slice.loops.some((inner) => inner.loop === loop));
  return innermost.flatMap((loop) => {
    const operations = slice.values.filter(
      (value) => value.loop === loop && (isAccess(value) || isArithmetic(value.op) || value.op === "gamma"),
    );
    if (operations.length === 0) return [];
    const places = new Map(operations.map((value, k) => [value, k]));
    const nodes = operations.map(({ op, origin }, k) => {
      const unit = op === "gamma" ? "select" : classOf(op);
      return { id: `${unit}${k + 1}`, unit, label: code.text(origin.span) };
    });
    const edgeTo = (to: number, source: Value, weight = 0): EdgeSpec<number> | [] => {
      const from = places.get(source);
      if (from !== undefined) return { from, to, weight };
      return source.op === "phi" && source.loop === loop && weight < loop.phis.length
        ? edgeTo(to, source.args[1], weight + 1)
        : [];
    };
    const graph = assembleGraph(
      nodes,
      operations.flatMap(({ args }, k) => args.flatMap((arg) => edgeTo(k, arg))),
    );
    return { loop, graph, solution: oneStage({ graph }, SIMD128, createProblem(graph, SIMD128), {}) };
  });
}
