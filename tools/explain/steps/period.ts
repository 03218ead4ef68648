/** The minimum clock period: the critical path before and after; for a small graph, W, D and the constraint graph. */
import { GraphPicture } from "../../figures/graph-picture.js";
import { type Markup, markup } from "../../figures/markup.js";
import { type Figure, type Section, table } from "../../figures/page.js";
import { BLUE } from "../../figures/palette.js";
import { matrices, periodConstraints } from "../../../passes/retime/leiserson-saxe.js";
import { assembleGraph, type EdgeSpec } from "../../../src/graph/graph.js";
import { applyRetiming, criticalPath, exceeds, measure } from "../../../src/graph/retiming.js";
import type { Board } from "../board.js";
import type { Lesson } from "../lesson.js";

const MOST_IN_MATRIX = 10;

export function period(lesson: Lesson, board: Board): Section {
  const { graph, timed, fastest, affordable } = lesson;
  const [before, after] = [timed, applyRetiming(timed, fastest)].map((each) => ({
    period: measure(each).period,
    path: board.names([...new Set(criticalPath(each).map((v) => board.owner(v)))], " → "),
  }));
  const small = timed.size <= MOST_IN_MATRIX;
  const improves = after.period < before.period;
  return {
    id: "period",
    title: affordable ? "Retiming for a period that the registers can afford" : "Retiming for the minimum period",
    text: [
      markup`The clock period is the longest delay along edges of weight 0. It is ${before.period}, on ${before.path}. A retiming gives each node a lag r, and each edge u → v the weight w + r(v) − r(u), which must not be negative. ${improves ? markup`${affordable ? `The least period would take more registers than there are, so the aim is ${affordable}. This one` : "The best one"} brings the <b>period from ${before.period} to ${after.period}</b>.` : markup`None does better, so the <b>period stays ${after.period}</b>.`}`,
      timed.size > graph.size &&
        markup`The wait for a pipelined result, or along an edge with a delay, counts as a chain of short pieces, such as ${board.name(graph.size)}, so that a stage can end inside it. The pictures show each node whole.`,
      small &&
        `W(u, v) is the least weight of a path from u to v, and D(u, v) the greatest delay among those paths. Each marked pair has D above ${after.period} and needs a register between: r(u) − r(v) ≤ W(u, v) − 1. The constraint graph has an edge v → u of length b for each r(u) − r(v) ≤ b, and shortest paths in it are lags that reach the period.`,
    ],
    exhibits: [
      board.retimed("period-before", `Before: a critical path of delay ${before.period}`),
      improves && board.retimed("period-after", `After: a critical path of delay ${after.period}`, fastest),
      ...(small ? textbookMethod(lesson, board, after.period) : []),
    ],
  };
}

function textbookMethod({ timed }: Lesson, board: Board, period: number): (Markup | Figure)[] {
  const known = matrices(timed);
  const names = timed.ids.map((_, v) => board.name(v));
  const tables = (["W", "D"] as const).map((name) => {
    const cell = (value: number, u: number, v: number): Markup | string | number =>
      !Number.isFinite(value) ? "–" : exceeds(known.D[u][v], period) ? markup`<mark>${value}</mark>` : value;
    const rows = known[name].map((row, u) => [names[u], ...Array.from(row, (value, v) => cell(value, u, v))]);
    return table(`${name}(u, v)`, [["u \\ v", ...names], ...rows]);
  });

  const { from, to, weight } = periodConstraints(timed, known, period);
  const tightest = new Map<string, EdgeSpec<number> & { bound: number; isClock: boolean }>();
  weight.forEach((bound, c) => {
    const key = `${from[c]} ${to[c]}`;
    if (from[c] !== to[c] && bound < (tightest.get(key)?.bound ?? Infinity))
      tightest.set(key, { from: to[c], to: from[c], weight: 1, bound, isClock: c >= timed.from.length });
  });
  const edges = [...tightest.values()];
  const caption = "The constraint graph, without implied edges. Dashed ones come from the period.";
  const drawing = new GraphPicture(assembleGraph(timed.nodes, edges), board.layOut).draw(caption, {
    weight: edges.map(({ bound }) => bound),
    node: () => ({ note: "" }),
    edge: (e) => (edges[e].isClock ? { colour: BLUE, dash: "dashed" } : {}),
  });
  return [markup`<div class="exhibits">${tables}</div>`, { name: "constraints", caption, ...drawing }];
}
