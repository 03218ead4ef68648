/** A retiming that a person has made, judged and drawn. */
import { fewestZeroEdges } from "../../passes/retime/huard.js";
import { minimumPeriod } from "../../passes/retime/zhou.js";
import { applyRetiming, checkRetiming, criticalPath, measure } from "../../src/graph/retiming.js";
import type { Board } from "./board.js";
import type { Lesson } from "./lesson.js";

export interface HandRetiming {
  /** Why the retiming is illegal. Then the rest describes the graph as it was given. */
  readonly fault?: string;
  readonly period: number;
  readonly zeroEdges: number;
  /** The least period of any retiming that keeps each node whole, and the fewest zero-weight edges at that period. */
  readonly optimum: { readonly period: number; readonly zeroEdges: number };
  /** Undefined for a graph that is too large to draw. */
  readonly svg?: string;
}

export function retimeByHand(
  { graph, timed, scheduled }: Lesson,
  board: Board,
  lags: Readonly<Record<string, number>>,
): HandRetiming {
  const wanted = Int32Array.from(graph.ids, (id) => (Object.hasOwn(lags, id) ? lags[id] : 0));
  const bounded = scheduled ? graph : timed;
  const fault = checkRetiming(bounded, wanted);
  const retiming = fault ? new Int32Array(graph.size) : wanted;
  const retimed = applyRetiming(graph, retiming);
  const path = criticalPath(retimed);
  const onPath = (e: number): boolean => path.some((v, k) => v === graph.from[e] && path[k + 1] === graph.to[e]);
  const figure = board.figure("by-hand", "The graph, retimed by hand", {
    weight: retimed.weight,
    node: (v) => ({ marked: path.includes(v), note: `d ${graph.delay[v]}, r ${retiming[v]}` }),
    edge: (e) => ({ marked: retimed.weight[e] === 0 && onPath(e) }),
  });
  const { period, zeroEdges } = measure(retimed);
  const fastest = minimumPeriod(bounded);
  const best = measure(applyRetiming(graph, fewestZeroEdges(bounded, fastest.period, fastest.retiming)));
  const optimum = { period: best.period, zeroEdges: best.zeroEdges };
  return { fault, period, zeroEdges, optimum, svg: figure?.svg.text };
}
