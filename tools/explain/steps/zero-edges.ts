/** Huard's algorithm, step by step. */
import type { EdgeLook } from "../../figures/graph-picture.js";
import { type Content, markup } from "../../figures/markup.js";
import { type Figure, type Section, table } from "../../figures/page.js";
import { GREEN, GREY, RED } from "../../figures/palette.js";
import type { Colour, HuardStep } from "../../../passes/retime/huard.js";
import { retimedWeights, type Retiming } from "../../../src/graph/retiming.js";
import type { Board } from "../board.js";
import type { Lesson } from "../lesson.js";

/** Each colour has a stroke of its own too, for print and for the colour-blind. */
const LOOKS: Record<Colour, EdgeLook> = {
  black: { dash: "solid" },
  green: { colour: GREEN, dash: "dashed", bold: true },
  red: { colour: RED, dash: "solid", bold: true },
  none: { colour: GREY, dash: "dotted" },
};

/** The pictures of the steps have about so many edges in all. */
const MOST_EDGES_DRAWN = 110;
const MOST_ROWS = 16;

export function zeroEdges(lesson: Lesson, board: Board): Section {
  const { graph, timed, fastest, final, huard } = lesson;
  const zeros = (retiming: Retiming): number =>
    retimedWeights(timed, retiming).filter((weight, e) => weight === 0 && e < graph.from.length).length;
  const section = { id: "zero-edges", title: "Retiming for the fewest zero-weight edges" };
  const why = "Each edge of weight 0 ties the hands of the scheduler.";
  if (!huard) {
    const text = [markup`${why} This step was left out, so <b>their number stays ${zeros(final)}</b>.`];
    return { ...section, text, exhibits: [board.retimed("retimed", "The retimed graph", final)] };
  }

  const drawn = huard.slice(0, Math.floor(MOST_EDGES_DRAWN / Math.max(8, graph.from.length)));
  const rows = huard.slice(0, MOST_ROWS).map((step, k) => [k + 1, ...describe(step, board)]);
  const change = zeros(final) < zeros(fastest) ? `from ${zeros(fastest)} to ${zeros(final)}` : `at ${zeros(final)}`;
  return {
    ...section,
    text: [
      markup`${why} Huard's algorithm keeps the period and ${zeros(final) < zeros(fastest) ? "takes" : "leaves"} <b>their number ${change}</b>, which is the least possible.`,
      huard.length > 0 &&
        "Each step takes an edge of weight 0 that has no flow. Either a cycle through it takes one more unit of flow, which proves that some edge of that cycle must stay at 0; or a set of nodes changes its lag, across a cocycle that gives the edge a register.",
      drawn.length > 0 &&
        "An edge shows its weight, and its flow in brackets. Black (thin): its weight may rise. Green (dashed): its weight may fall. Red (thick): only its flow may change. Grey (dotted): its weight is free. An edge marked “clock” keeps the period. Orange marks the cycle, or the cocycle with the nodes that move.",
    ],
    exhibits: [
      huard.length > 0 &&
        table(rows.length < huard.length ? `The first ${rows.length} of ${huard.length} steps` : "The steps", [
          ["step", "edge", "finds", "so"],
          ...rows,
        ]),
      ...drawn.map((step, k) => frame(lesson, board, step, k + 1)),
      board.retimed("retimed", "The result, with the lag of each node and a critical path", final),
    ],
  };
}

function describe({ edges, edge, cycle, cocycle }: HuardStep, board: Board): Content[] {
  const taken = board.names([edges[edge].from, edges[edge].to], " → ");
  if (cocycle) return [taken, "a cocycle", [`lag ${cocycle.shift > 0 ? "+" : "−"} 1 for `, board.names(cocycle.nodes)]];
  const nodes = new Set(cycle!.flatMap((e) => [edges[e].from, edges[e].to]).map((v) => board.owner(v)));
  return [taken, "a cycle", ["flow + 1 through ", board.names([...nodes])]];
}

function frame({ graph, timed }: Lesson, board: Board, step: HuardStep, number: number): Figure | undefined {
  const { edges, edge, cycle, cocycle } = step;
  const moves = (v: number): boolean => cocycle?.nodes.includes(v) ?? false;
  const look = (e: number): EdgeLook => {
    const { from, to, weight, flow, colour } = edges[e];
    const label = `${e < timed.from.length ? "" : "clock "}${weight}${flow ? ` (${flow})` : ""}`;
    return { ...LOOKS[colour], label, marked: cycle ? cycle.includes(e) : moves(from) !== moves(to) };
  };
  const ends = [edges[edge].from, edges[edge].to].map((v) => graph.ids[board.owner(v)]).join(" → ");
  return board.figure(`huard-${number}`, `Step ${number}: a ${cycle ? "cycle" : "cocycle"} through ${ends}`, {
    weight: edges.map(({ weight }) => weight),
    node: (v) => ({ marked: moves(v), note: moves(v) ? `r ${cocycle!.shift > 0 ? "+" : "−"} 1` : undefined }),
    edge: look,
    more: edges.flatMap(({ from, to, flow }, e) =>
      e < timed.from.length || !(flow > 0 || look(e).marked)
        ? []
        : { from: board.owner(from), to: board.owner(to), ...look(e) },
    ),
  });
}
