/** A register tile: a box for each vector, with the iteration that each of its lanes runs. */
import { type Markup, markup, svg, textWidth } from "./markup.js";
import { BLUE, ORANGE } from "./palette.js";

export interface TileShape {
  /** The counters of the loop that goes across the lanes, and of the one that goes down the rows. */
  readonly across: string;
  readonly down: string | undefined;
  readonly lanes: number;
  readonly vectors: number;
  readonly rows: number;
}

const [GAP, HEIGHT, TOP, FONT] = [10, 30, 4, 12];

export function tilePicture({ across, down, lanes, vectors, rows }: TileShape): Markup {
  const iteration = (counter: string, k: number): string => (k === 0 ? counter : `${counter}+${k}`);
  const width = Math.max(36, textWidth(iteration(across, lanes * vectors), FONT) + 10);
  const left = down ? textWidth(iteration(down, rows)) + 2 * GAP : 1;
  const vector = (row: number, column: number): Markup[] =>
    Array.from({ length: lanes }, (_, lane) => {
      const [x, y] = [left + column * (lanes * width + GAP) + lane * width, TOP + row * (HEIGHT + GAP)];
      const colour = lane === 0 ? BLUE : ORANGE;
      return markup`<rect x="${x}" y="${y}" width="${width}" height="${HEIGHT}" fill="${colour}" fill-opacity=".3" stroke="currentColor"/><text x="${x + width / 2}" y="${y + 19}" font-size="${FONT}">${iteration(across, lanes * column + lane)}</text>`;
    });
  const lines = Array.from({ length: rows }, (_, row) => [
    down && markup`<text x="${left / 2}" y="${TOP + row * (HEIGHT + GAP) + 20}">${iteration(down, row)}</text>`,
    Array.from({ length: vectors }, (_, column) => vector(row, column)),
  ]);
  return svg("The iterations of one tile", left + vectors * (lanes * width + GAP), TOP + rows * (HEIGHT + GAP), lines);
}
