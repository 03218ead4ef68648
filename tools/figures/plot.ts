/** A line chart as SVG, for whole-numbered x and values from 0. */
import { markup } from "./markup.js";
import { SERIES_COLOURS } from "./palette.js";

export interface Series {
  readonly name: string;
  /** A marked point is filled; the others are hollow. */
  readonly points: readonly {
    readonly x: number;
    readonly y: number;
    readonly marked: boolean;
    readonly note: string;
  }[];
}

export interface Chart {
  readonly xLabel: string;
  readonly yLabel: string;
  /** What a filled point means. */
  readonly marks: string;
  readonly series: readonly Series[];
}

const [LEFT, TOP, WIDTH, HEIGHT] = [64, 24, 460, 300];
const MOST_IN_LEGEND = 14;

export function plot({ xLabel, yLabel, marks, series }: Chart): string {
  const points = series.flatMap((each) => each.points);
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...points.map(({ x }) => x)));
  const yTicks = ticks(0, Math.max(1, ...points.map(({ y }) => y)));
  const px = (x: number): number => LEFT + 16 + (most > least ? (x - least) / (most - least) : 0.5) * (WIDTH - 32);
  const py = (y: number): number => TOP + HEIGHT * (1 - y / yTicks.at(-1)!);
  const colour = (k: number): string => SERIES_COLOURS[k % SERIES_COLOURS.length];
  const named = series.filter(({ name }) => name).slice(0, MOST_IN_LEGEND);
  const width = LEFT + WIDTH + 60 + 7 * Math.max(marks.length, ...named.map(({ name }) => name.length));

  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${TOP + HEIGHT + 56}" width="${width}" font-family="sans-serif" font-size="13">
<title>${yLabel} against ${xLabel}</title>
<rect width="100%" height="100%" fill="#fff"/>
${yTicks.map((y) => markup`<path d="M${LEFT} ${py(y)}h${WIDTH}" stroke="${y ? "#ddd" : "#333"}"/><text x="${LEFT - 8}" y="${py(y) + 4}" text-anchor="end">${y}</text>\n`)}
${ticks(least, most).map((x) => x <= most && markup`<text x="${px(x)}" y="${TOP + HEIGHT + 20}" text-anchor="middle">${x}</text>\n`)}
<text x="${LEFT + WIDTH / 2}" y="${TOP + HEIGHT + 44}" text-anchor="middle">${xLabel}</text>
<text transform="translate(18 ${TOP + HEIGHT / 2}) rotate(-90)" text-anchor="middle">${yLabel}</text>
${series.map(({ points }, k) => markup`<polyline points="${points.map(({ x, y }) => markup`${px(x)},${py(y)} `)}" fill="none" stroke="${colour(k)}" stroke-width="2"/>\n`)}
${[false, true].map((filled) =>
  series.map(({ points }, k) =>
    points.map(
      ({ x, y, marked, note }) =>
        marked === filled &&
        markup`<circle cx="${px(x)}" cy="${py(y)}" r="${marked ? 6 : 3.5}" fill="${marked ? colour(k) : "#fff"}" stroke="${colour(k)}" stroke-width="2"><title>${note}</title></circle>\n`,
    ),
  ),
)}
<circle cx="${LEFT + WIDTH + 28}" cy="${TOP + 6}" r="6" fill="#333"/><text x="${LEFT + WIDTH + 44}" y="${TOP + 10}">${marks}</text>
${named.map(({ name }, k) => markup`<path d="M${LEFT + WIDTH + 18} ${TOP + 30 + 20 * k}h20" stroke="${colour(k)}" stroke-width="3"/><text x="${LEFT + WIDTH + 44}" y="${TOP + 34 + 20 * k}">${name}</text>\n`)}
</svg>
`.text;
}

/** Round whole numbers from `least` to `most` or just past it. */
export function ticks(least: number, most: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(1, (most - least) / 8)));
  const step = [1, 2, 5, 10].map((factor) => factor * magnitude).find((size) => (most - least) / size <= 8)!;
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.ceil(most / step) - first + 1 }, (_, k) => (first + k) * step);
}
