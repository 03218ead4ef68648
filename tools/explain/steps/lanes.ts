/** The vector kernel of the nest: its tiles, its panels and its schedules. */
import {
  describeAccesses,
  describeCopying,
  describeKernel,
  describePools,
  describeTile,
  nameOfLoop,
} from "../../../passes/plan/vector-description.js";
import { type Tile, tilesOf } from "../../../passes/plan/arrangement.js";
import { distanceVectorsIn } from "../../../passes/analysis/parallelism.js";
import type { Nest } from "../../../passes/analysis/nest.js";
import { isInside, type Loop } from "../../../src/ir/ir.js";
import { Refusal } from "../../../src/ir/refusal.js";
import { stageCount } from "../../../src/schedule/schedule.js";
import { type Space, spacePicture } from "../../figures/iteration-space.js";
import { markup } from "../../figures/markup.js";
import { type Figure, type Section, table } from "../../figures/page.js";
import { tilePicture } from "../../figures/tile.js";
import type { ExplainedGang, ExplainedVectors } from "../lesson.js";

export function lanes(vectors: ExplainedVectors | ExplainedGang | Refusal): Section {
  const heading = { id: "lanes", title: "Vector lanes" };
  if (vectors instanceof Refusal) {
    const text = markup`The nest gets no WebAssembly kernel: ${vectors.message}. To get one, ${vectors.fix}.`;
    return { ...heading, text: [text], exhibits: [] };
  }
  if (vectors.kind === "gang") {
    const { plan } = vectors;
    const text = markup`Where WebAssembly has vectors, the whole nest runs there, in ${describeKernel(plan)}. What the lanes agree on stays scalar, and each index is checked as it is used. The cost model expects <b>a gain of ${(plan.cycles.before / plan.cycles.after).toFixed(1)}×</b>.`;
    const versions = plan.versions.map(({ version }) => (version.kinds.onIntegers ? "on integers" : "on any numbers"));
    return {
      ...heading,
      text: [text],
      exhibits: [table("How the kernel reaches each array", [["array", ...versions], ...describePools(plan)])],
    };
  }
  const { nest, arrangements, cycles } = vectors.plan;
  const loops = vectors.loops.filter(({ recurrences }) => vectors.kernels[0].includes(recurrences.routine));
  const tiles = new Map(tilesOf(arrangements).map((tile) => [describeTile(nest, tile), tile]));
  const figures = Array.from(tiles, ([words, { type, across, down, vectors: count, rows }], k): Figure => {
    const names = { across: nameOfLoop(nest, across), down: down && nameOfLoop(nest, down) };
    return {
      name: k === 0 ? "tile" : `tile-${k + 1}`,
      caption: `A tile: ${words}. Each vector has ${type.lanes} of the boxes.`,
      svg: tilePicture({ ...names, lanes: type.lanes, vectors: count, rows }),
    };
  });
  return {
    ...heading,
    text: [
      "Where WebAssembly has vectors, the whole nest runs there, and the code above is the fallback. The iterations of a parallel loop run side by side, one in each lane. Every sum is still added in its own order, so the bits stay the same.",
      markup`An iteration takes about ${cycles.after.toFixed(2)} cycles, copying included, where the best JavaScript takes ${cycles.before.toFixed(2)}: <b>a further gain of ${(cycles.before / cycles.after).toFixed(1)}×</b>, by the cost model.`,
    ],
    exhibits: [
      ...spaces(nest, [...tiles.values()][0]),
      ...figures,
      table("The panels, with subscripts counted from each loop's start", [
        ["accesses", "is"],
        ...nest.panels.map((panel) => [describeAccesses(nest, panel).join(", "), describeCopying(nest, panel)]),
      ]),
      table("The innermost loops of the kernel, scheduled for simd128", [
        ["operations", "II", "resource bound", "recurrence bound", "stages"],
        ...loops.map(({ graph, solution: { schedule, bounds } }) => [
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

const ROWS = 4;

/** The dependences that stay in the plane of two loops, each as its distance in `first` and in `second`. Any distance is drawn as 1. */
function distancesIn(nest: Nest, first: Loop, second: Loop): [number, number][] {
  const { loops } = nest.space;
  const [outer, inner] = isInside(second, first) ? [first, second] : [second, first];
  const unit = (loop: Loop): [number, number] => [Number(loop === first), Number(loop === second)];
  const vectors = [first, second].filter((loop) => nest.recurrences(loop).length > 0).map(unit);
  for (const vector of distanceVectorsIn(nest, outer, inner)) {
    if (loops.some((loop, k) => vector[k] && loop !== first && loop !== second)) continue;
    const along = (loop: Loop): number | undefined => vector[loops.indexOf(loop)];
    vectors.push(...[first, second].filter((loop) => along(loop) === undefined).map(unit));
    // A dependence leads to the later iteration.
    const sign = Math.sign(along(outer) || along(inner) || 0);
    if (sign !== 0) vectors.push([sign * (along(first) ?? 0) + 0, sign * (along(second) ?? 0) + 0]);
  }
  return [...new Map(vectors.map((vector) => [vector.join(), vector])).values()];
}

/** The plane of the loop that goes into the lanes, and of one that carries a dependence, if any does. */
function spaces(nest: Nest, { type, across }: Tile): Figure[] {
  const others = nest.space.loops.filter(
    (loop) => loop !== across && (isInside(loop, across) || isInside(across, loop)),
  );
  const down = others.findLast((loop) => distancesIn(nest, loop, across).length > 0) ?? others.at(-1);
  if (!down) return [];
  const [rowName, columnName] = [down, across].map((loop) => nameOfLoop(nest, loop));
  const rows = Array.from({ length: ROWS }, (_, k) => ({ label: k === 0 ? rowName : `${rowName} + ${k}`, lag: 0 }));
  const arrows = distancesIn(nest, down, across).flatMap(([later, distance]) =>
    rows.flatMap((_, from) => (rows[from + later] ? { from, to: from + later, distance } : [])),
  );
  const before: Space = { title: "The nest as written", across: columnName, rows, arrows };
  const after: Space = { ...before, title: "The nest in vectors", together: { rows: 1, columns: type.lanes } };
  const order = isInside(down, across) ? "column by column" : "row by row";
  return [
    { name: "lanes-before", caption: `Before: ${order}.`, svg: spacePicture(before) },
    {
      name: "lanes",
      caption: "After: each box is one vector.",
      svg: spacePicture(after),
    },
  ];
}
