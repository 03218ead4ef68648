/** Triangulates the polygons of a map: islands, each with a lake. */
import earcut, { flatten } from "earcut";
import { outline, seeded } from "../../data.js";

export function prepare() {
  const random = seeded(24);
  return Array.from({ length: 200 }, () => flatten([outline(400, 1000, random), outline(50, 200, random)]));
}

export const run = (islands) => islands.map(({ vertices, holes, dimensions }) => earcut(vertices, holes, dimensions));
