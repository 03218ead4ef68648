/** Loops that are fused: a row for each, with its iterations under the rounds in which they run. */
import { type Markup, markup, svg, textWidth } from "./markup.js";
import { SERIES_COLOURS } from "./palette.js";

export interface ShiftedLoop {
  readonly label: string;
  readonly lag: number;
}

/** Iteration k + distance of loop `to` needs iteration k of loop `from`. */
export interface Arrow {
  readonly from: number;
  readonly to: number;
  readonly distance: number;
}

const [WIDTH, HEIGHT, PITCH, TOP] = [44, 26, 62, 30];
/** Rounds that are shown of the fused loop itself. */
const ROUNDS = 4;

export function shiftsPicture(loops: readonly ShiftedLoop[], arrows: readonly Arrow[]): Markup {
  const depth = Math.max(...loops.map(({ lag }) => lag));
  const left = Math.max(...loops.map(({ label }) => textWidth(label))) + 16;
  const x = (round: number): number => left + (round + 0.5) * WIDTH;
  const y = (loop: number): number => TOP + loop * PITCH;
  const bottom = y(loops.length - 1) + HEIGHT;

  const rows = loops.map(({ label, lag }, loop) => {
    const colour = SERIES_COLOURS[loop % SERIES_COLOURS.length];
    const boxes = Array.from({ length: depth + ROUNDS - lag }, (_, k) => {
      const centre = x(k + lag);
      return markup`<rect x="${centre - WIDTH / 2 + 2}" y="${y(loop)}" width="${WIDTH - 4}" height="${HEIGHT}" rx="3" fill="${colour}" fill-opacity=".35" stroke="${colour}"/><text x="${centre}" y="${y(loop) + 18}">${k}</text>`;
    });
    return markup`<text x="${left / 2}" y="${y(loop) + 18}">${label}</text>${boxes}`;
  });
  // Each dependence is drawn once: where it ends in the last round but one.
  const lines = arrows.flatMap(({ from, to, distance }) => {
    const end = depth + ROUNDS - 2;
    const start = end - loops[to].lag - distance + loops[from].lag;
    if (start < loops[from].lag) return [];
    return markup`<line x1="${x(start)}" y1="${y(from) + HEIGHT}" x2="${x(end)}" y2="${y(to) - 2}" stroke="currentColor" marker-end="url(#shift-arrow)"/>`;
  });
  const edge = left + depth * WIDTH;
  const phases = markup`<line x1="${edge}" y1="4" x2="${edge}" y2="${bottom + 4}" stroke="currentColor" stroke-dasharray="4 3"/>${depth > 1 && markup`<text x="${edge - 6}" y="18" text-anchor="end">peeled</text>`}<text x="${edge + 6}" y="18" text-anchor="start">the fused loop →</text>`;
  const head = markup`<marker id="shift-arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0 8 4 0 8z"/></marker>`;
  return svg("The shifted loops", left + (depth + ROUNDS) * WIDTH + 2, bottom + 6, [head, phases, rows, lines]);
}
