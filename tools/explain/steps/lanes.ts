/** The vector kernel of the nest: its tiles, its panels and its schedules. */
import { describeAccesses, describeCopying, describeTile, nameOfLoop } from "../../../passes/vector/description.js";
import { LANES, tilesOf } from "../../../passes/vector/arrangement.js";
import { Refusal } from "../../../src/ir/refusal.js";
import { stageCount } from "../../../src/schedule/schedule.js";
import { markup } from "../../figures/markup.js";
import { type Figure, type Section, table } from "../../figures/page.js";
import { tilePicture } from "../../figures/tile.js";
import type { ExplainedVectors } from "../lesson.js";

export function lanes(vectors: ExplainedVectors | Refusal): Section {
  const heading = { id: "lanes", title: "Vector lanes" };
  if (vectors instanceof Refusal) {
    const text = markup`The nest gets no WebAssembly kernel: ${vectors.message}. To get one, ${vectors.fix}.`;
    return { ...heading, text: [text], exhibits: [] };
  }
  const { nest, arrangements, plans, cycles } = vectors;
  const tiles = new Map(tilesOf(arrangements).map((tile) => [describeTile(nest, tile), tile]));
  const figures = Array.from(tiles, ([words, { across, down, vectors: count, rows }], k): Figure => {
    const names = { across: nameOfLoop(nest, across), down: down && nameOfLoop(nest, down) };
    return {
      name: k === 0 ? "tile" : `tile-${k + 1}`,
      caption: `A tile: ${words}. Each pair of boxes is one vector.`,
      svg: tilePicture({ ...names, lanes: LANES, vectors: count, rows }),
    };
  });
  return {
    ...heading,
    text: [
      "Where WebAssembly has vectors, the whole nest runs there, and the code above is the fallback. The iterations of a parallel loop run side by side, one in each lane. Every sum is still added in its own order, so the bits stay the same.",
      markup`An iteration takes about ${cycles.after.toFixed(2)} cycles, copying included, where the best JavaScript takes ${cycles.before.toFixed(2)}: <b>a further gain of ${(cycles.before / cycles.after).toFixed(1)}×</b>, by the cost model.`,
    ],
    exhibits: [
      ...figures,
      table("The panels, with subscripts counted from each loop's start", [
        ["accesses", "is"],
        ...nest.panels.map((panel) => [describeAccesses(nest, panel).join(", "), describeCopying(nest, panel)]),
      ]),
      table("The innermost loops of the kernel, scheduled for simd128", [
        ["operations", "II", "resource bound", "recurrence bound", "stages"],
        ...plans.map(({ graph, solution: { schedule, bounds } }) => [
          graph.size,
          schedule.ii,
          bounds.resource,
          bounds.recurrence,
          stageCount(schedule),
        ]),
      ]),
    ],
  };
}
