/** Iterations against time, one colour each: one after another, and under that, overlapped by a schedule. */
import type { Graph } from "../../src/graph/graph.js";
import { type Schedule, stageCount } from "../../src/schedule/schedule.js";
import { type Markup, markup, svg, textWidth } from "./markup.js";
import { SERIES_COLOURS } from "./palette.js";
import { ticks } from "./plot.js";

const [LEFT, WIDTH, WIDEST_CYCLE] = [84, 860, 58];
/** With more boxes than this, an iteration is drawn as one bar. */
const MOST_BOXES = 160;
const MOST_ROWS = 24;

/** The cycles from the first start of an iteration to its last result. */
function iterationLength({ delay }: Graph, { start }: Schedule): number {
  return start.reduce((end, cycle, v) => Math.max(end, cycle + delay[v]), 1);
}

/** Enough to show the kernel three times. */
export function iterationsShown(schedule: Schedule): number {
  return Math.min(MOST_ROWS, stageCount(schedule) + 2);
}

export function timeline(graph: Graph, plain: Schedule, pipelined: Schedule, noun = "iteration"): Markup {
  const count = iterationsShown(pipelined);
  const end = (schedule: Schedule): number => (count - 1) * schedule.ii + iterationLength(graph, schedule);
  const total = Math.max(end(plain), end(pipelined));
  const scale = Math.min(WIDEST_CYCLE, WIDTH / total);
  const x = (cycle: number): number => LEFT + cycle * scale;
  const detailed = graph.size * count <= MOST_BOXES;
  const fits = (v: number): boolean => textWidth(graph.ids[v], 11) + 2 < graph.delay[v] * scale;
  const labelled = detailed && graph.ids.filter((_, v) => fits(v)).length > graph.size / 2;
  let y = 0;

  function chart(title: string, schedule: Schedule, phases: readonly (readonly [string, number, number])[]): Markup {
    const track = detailed ? tracks(graph, schedule) : [0];
    const trackCount = Math.max(...track) + 1;
    const tall = labelled ? 18 : Math.max(3, 16 / trackCount);
    const [top, pitch] = [y + (phases.length > 0 ? 46 : 28), trackCount * tall + 4];
    const bottom = top + count * pitch;
    const box = (k: number, from: number, cycles: number, row: number): Markup => {
      const colour = SERIES_COLOURS[k % SERIES_COLOURS.length];
      return markup`<rect x="${x(k * schedule.ii + from) + 0.5}" y="${top + k * pitch + row * tall + 0.5}" width="${Math.max(0.5, cycles * scale - 1)}" height="${tall - 1}" rx="2" fill="${colour}" fill-opacity=".45" stroke="${colour}"/>`;
    };
    const operation = (k: number, v: number): Markup => {
      const [from, cycles] = [schedule.start[v], graph.delay[v]];
      const name = markup`<text x="${x(k * schedule.ii + from + cycles / 2)}" y="${top + k * pitch + track[v] * tall + 13}" font-size="10.5">${graph.ids[v]}</text>`;
      return markup`<g data-node="${v}"><title>${graph.ids[v]}</title>${box(k, from, cycles, track[v])}${labelled && fits(v) && name}</g>`;
    };
    const phase = ([name, from, to]: (typeof phases)[number], k: number): Markup => {
      // A name that is wider than its phase sticks out away from the kernel.
      const cramped = textWidth(name, 12) > (to - from) * scale && k !== 1;
      const [at, anchor] = !cramped ? [x((from + to) / 2), "middle"] : k ? [x(from) + 4, "start"] : [x(to) - 4, "end"];
      return markup`<rect x="${x(from)}" y="${top - 20}" width="${(to - from) * scale}" height="${bottom - top + 20}" fill-opacity="${k === 1 ? 0.13 : 0.04}"/><text x="${at}" y="${top - 6}" font-size="12" text-anchor="${anchor}">${name}</text>`;
    };
    const heading = markup`<text x="4" y="${y + 17}" text-anchor="start" font-weight="600">${title}: ${end(schedule)} cycles</text>`;
    y = bottom + 34;
    return markup`${heading}${phases.map((each, k) => each[2] > each[1] && phase(each, k))}${Array.from(
      { length: count },
      (_, k) => [
        markup`<text x="${LEFT - 8}" y="${top + (k + 0.5) * pitch + 2}" text-anchor="end" font-size="12">${noun} ${k}</text>`,
        detailed ? graph.ids.map((_, v) => operation(k, v)) : box(k, 0, iterationLength(graph, schedule), 0),
      ],
    )}<path d="M${LEFT} ${bottom}H${x(total)}" stroke="currentColor"/><text x="${LEFT - 14}" y="${bottom + 17}" text-anchor="end" font-size="12">cycle</text>${ticks(
      0,
      total,
    ).map(
      (cycle) =>
        cycle <= total &&
        markup`<path d="M${x(cycle)} ${bottom}v4" stroke="currentColor"/><text x="${x(cycle)}" y="${bottom + 17}" font-size="12">${cycle}</text>`,
    )}`;
  }

  const [filled, drains] = [stageCount(pipelined) - 1, count].map((passes) => Math.min(passes, count) * pipelined.ii);
  const charts = [
    chart("One after another", plain, []),
    chart("Pipelined", pipelined, [
      ["prologue", 0, filled],
      ["kernel", filled, drains],
      ["epilogue", drains, end(pipelined)],
    ]),
  ];
  return svg("Timeline of iterations", Math.max(300, x(total) + 56), y - 8, charts);
}

/** A row for each node within its iteration, such that no two in a row overlap. */
function tracks({ ids, delay }: Graph, { start }: Schedule): number[] {
  const track = ids.map(() => 0);
  const freeAt: number[] = [];
  for (const v of ids.map((_, v) => v).sort((a, b) => start[a] - start[b])) {
    const free = freeAt.findIndex((cycle) => cycle <= start[v]);
    track[v] = free < 0 ? freeAt.length : free;
    freeAt[track[v]] = start[v] + Math.max(1, delay[v]);
  }
  return track;
}
