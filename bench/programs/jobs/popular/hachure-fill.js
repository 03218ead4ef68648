/** Hatches the shapes of a sketch with slanted lines. */
import { hachureLines } from "hachure-fill";
import { outline, seeded } from "../../data.js";

export function prepare() {
  const random = seeded(26);
  return Array.from({ length: 300 }, () => outline(40, 200, random));
}

/** The package turns a polygon in place. */
export const run = (shapes) =>
  shapes.map((shape) =>
    hachureLines(
      shape.map((point) => [...point]),
      4,
      -41,
    ),
  );
