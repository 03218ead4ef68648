/** An iteration space of two dimensions: a point for each iteration, and an arrow for each distance vector. */
import { type Markup, markup, svg, textWidth } from "./markup.js";
import { BLUE, GREY, SERIES_COLOURS } from "./palette.js";

export interface Space {
  readonly title: string;
  /** What counts along a row. */
  readonly across: string;
  /** Each row has the same number of points, and is moved right by its lag. */
  readonly rows: readonly { readonly label: string; readonly lag: number }[];
  /** Point k + distance of row `to` needs point k of row `from`. */
  readonly arrows: readonly Arrow[];
  /** What runs at once is shaded: so many rows, by so many columns. Nothing is, if it runs point by point. */
  readonly together?: { readonly rows: number; readonly columns: number };
}

export interface Arrow {
  readonly from: number;
  readonly to: number;
  readonly distance: number;
}

const [PITCH, RADIUS, TOP] = [46, 10, 30];
const LEAST_POINTS = 6;
const MOST_POINTS = 12;

export function spacePicture({ title, across, rows, arrows, together }: Space): Markup {
  const depth = Math.max(...rows.map(({ lag }) => lag));
  const reach = Math.max(0, ...arrows.map(({ distance }) => Math.abs(distance)));
  const points = Math.min(
    MOST_POINTS,
    Math.max(LEAST_POINTS, reach + 3, depth + 3, together ? 2 * together.columns : 0),
  );
  const left = Math.max(...rows.map(({ label }) => textWidth(label))) + 12;
  const x = (column: number): number => left + (column + 0.5) * PITCH;
  const y = (row: number): number => TOP + (row + 0.5) * PITCH;

  const shades: Markup[] = [];
  for (let top = 0; together && top < rows.length; top += together.rows) {
    for (let column = 0; column < points + depth; column += together.columns) {
      const [height, width] = [
        Math.min(together.rows, rows.length - top),
        Math.min(together.columns, points + depth - column),
      ];
      const isFull = rows.slice(top, top + height).every(({ lag }) => lag <= column && column < lag + points);
      shades.push(
        markup`<rect x="${x(column) - PITCH / 2 + 6}" y="${y(top) - PITCH / 2 + 6}" width="${width * PITCH - 12}" height="${height * PITCH - 12}" rx="8" fill="${isFull ? BLUE : GREY}" fill-opacity="${isFull ? 0.2 : 0.12}"/>`,
      );
    }
  }

  const vectorOf = ({ from, to, distance }: Arrow): string =>
    `(${to - from}, ${distance + rows[to].lag - rows[from].lag})`.replace("-", "−");
  // A dependence keeps its colour when the rows are shifted.
  const kindOf = ({ from, to, distance }: Arrow): string => `${to - from} ${distance}`;
  const kinds = [...new Set(arrows.map(kindOf))];
  const colourOf = (arrow: Arrow): number => (kinds.indexOf(kindOf(arrow)) + 1) % SERIES_COLOURS.length;
  const marker = (colour: number): string => `space-${title.replace(/\W/g, "")}-${colour}`;

  function line(arrow: Arrow, k: number): Markup {
    const { from, to, distance } = arrow;
    const [x1, y1, x2, y2] = [x(k + rows[from].lag), y(from), x(k + distance + rows[to].lag), y(to)];
    const length = Math.hypot(x2 - x1, y2 - y1);
    const [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
    // One that would pass through other points bends round them.
    const bend = length > 1.5 * PITCH && (dx === 0 || dy === 0 || Math.abs(dx) === Math.abs(dy)) ? 0.7 * PITCH : 0;
    const path = markup`M${x1 + dx * RADIUS + (dy * bend) / 6} ${y1 + dy * RADIUS - (dx * bend) / 6}Q${(x1 + x2) / 2 + dy * bend} ${(y1 + y2) / 2 - dx * bend} ${x2 - dx * (RADIUS + 1) + (dy * bend) / 6} ${y2 - dy * (RADIUS + 1) - (dx * bend) / 6}`;
    return markup`<path d="${path}" fill="none" stroke="${SERIES_COLOURS[colourOf(arrow)]}" stroke-width="1.5" marker-end="url(#${marker(colourOf(arrow))})"/>`;
  }

  const all = Array.from({ length: points }, (_, k) => k);
  const lines = arrows.map((arrow) =>
    all.filter((k) => k + arrow.distance >= 0 && k + arrow.distance < points).map((k) => line(arrow, k)),
  );
  const dots = rows.map(({ label, lag }, row) => [
    markup`<text x="${left - 8}" y="${y(row) + 5}" text-anchor="end">${label}</text>`,
    all.map(
      (k) =>
        markup`<circle cx="${x(k + lag)}" cy="${y(row)}" r="${RADIUS}" fill="none" stroke="currentColor"/><text x="${x(k + lag)}" y="${y(row) + 4}" font-size="11">${k}</text>`,
    ),
  ]);

  const bottom = y(rows.length) - PITCH / 2 + 20;
  let edge = 4;
  const legend = Array.from(
    new Map(arrows.map((arrow) => [kindOf(arrow) + vectorOf(arrow), arrow])).values(),
    (arrow) => {
      const start = edge;
      edge += 42 + textWidth(vectorOf(arrow));
      return markup`<path d="M${start} ${bottom - 5}h22" stroke="${SERIES_COLOURS[colourOf(arrow)]}" stroke-width="1.5" marker-end="url(#${marker(colourOf(arrow))})"/><text x="${start + 28}" y="${bottom}" text-anchor="start">${vectorOf(arrow)}</text>`;
    },
  );
  const markers = [...new Set(arrows.map(colourOf))].map(
    (colour) =>
      markup`<marker id="${marker(colour)}" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto"><path d="M0 0 8 4 0 8z" fill="${SERIES_COLOURS[colour]}"/></marker>`,
  );
  const axis = markup`<text x="${x(0) - RADIUS}" y="18" text-anchor="start">${across} →</text>`;
  return svg(title, Math.max(edge, x(points + depth) - PITCH / 2), bottom + (arrows.length > 0 ? 8 : -16), [
    markers,
    shades,
    axis,
    lines,
    dots,
    legend,
  ]);
}
