/** Cost against cycles as SVG: a dot for each machine, and a staircase through those that no cheaper one matches. */
import { type Markup, markup, textWidth } from "./markup.js";
import { BLUE, ORANGE } from "./palette.js";

export interface Dot {
  readonly x: number;
  readonly y: number;
  readonly label: string;
  /** Shown when it is pointed at. */
  readonly note: string;
}

export interface Chart {
  readonly xLabel: string;
  readonly yLabel: string;
  /** What the labels list. */
  readonly key: string;
  readonly dots: readonly Dot[];
  /** A level of y to draw, and the dot that has been chosen for it. */
  readonly target?: { readonly y: number; readonly chosen?: Dot };
}

const [LEFT, TOP, WIDTH, HEIGHT, LINE] = [64, 40, 520, 320, 14];

export function plot({ xLabel, yLabel, key, dots, target }: Chart): string {
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...dots.map(({ x }) => x)));
  const yTicks = ticks(0, Math.max(1, target?.y ?? 0, ...dots.map(({ y }) => y)));
  const px = (x: number): number => LEFT + 16 + (most > least ? (x - least) / (most - least) : 0.5) * (WIDTH - 32);
  const py = (y: number): number => TOP + HEIGHT * (1 - y / yTicks.at(-1)!);

  const front: Dot[] = [];
  for (const dot of dots.toSorted((a, b) => a.x - b.x || a.y - b.y))
    if (dot.y < (front.at(-1)?.y ?? Infinity)) front.push(dot);
  const stairs = front.map(({ x, y }, k) => (k === 0 ? `M${px(x)} ${py(y)}` : `H${px(x)}V${py(y)}`)).join("");
  // Below the front there are no dots, so its labels go there, as far as they find room.
  let taken = { right: -Infinity, bottom: -Infinity };
  const labels = front.map((dot) => {
    const [x, y] = [px(dot.x), py(dot.y) + 20];
    const half = textWidth(dot.label, 11) / 2;
    if (x - half < taken.right && y - LINE < taken.bottom && dot !== target?.chosen) return undefined;
    taken = { right: x + half + 4, bottom: y };
    return markup`<text x="${x}" y="${y}" font-size="11" text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke">${dot.label}</text>\n`;
  });
  const circle = (dot: Dot, radius: number, fill: string): Markup =>
    markup`<circle cx="${px(dot.x)}" cy="${py(dot.y)}" r="${radius}" fill="${fill}"><title>${dot.note}</title></circle>\n`;
  const width = LEFT + WIDTH + 40;

  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${TOP + HEIGHT + 56}" width="${width}" font-family="sans-serif" font-size="13">
<title>${yLabel} against ${xLabel}</title>
<rect width="100%" height="100%" fill="#fff"/>
${yTicks.map((y) => markup`<path d="M${LEFT} ${py(y)}h${WIDTH}" stroke="${y ? "#ddd" : "#333"}"/><text x="${LEFT - 8}" y="${py(y) + 4}" text-anchor="end">${y}</text>\n`)}
${ticks(least, most).map((x) => x <= most && markup`<text x="${px(x)}" y="${TOP + HEIGHT + 20}" text-anchor="middle">${x}</text>\n`)}
<text x="${LEFT + WIDTH / 2}" y="${TOP + HEIGHT + 44}" text-anchor="middle">${xLabel}</text>
<text transform="translate(18 ${TOP + HEIGHT / 2}) rotate(-90)" text-anchor="middle">${yLabel}</text>
${target && markup`<path d="M${LEFT} ${py(target.y)}h${WIDTH}" stroke="${ORANGE}" stroke-width="2" stroke-dasharray="6 4"/><text x="${LEFT + WIDTH}" y="${py(target.y) - 6}" text-anchor="end">target</text>`}
${dots.map((dot) => !front.includes(dot) && circle(dot, 3, "#aaa"))}
<path d="${stairs}H${px(most)}" fill="none" stroke="${BLUE}" stroke-width="2"/>
${front.map((dot) => circle(dot, 5, BLUE))}${target?.chosen && circle(target.chosen, 7, ORANGE)}
${labels}
<circle cx="${LEFT + 6}" cy="16" r="5" fill="${BLUE}"/><text x="${LEFT + 18}" y="20">Pareto front, labelled with ${key}</text>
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
