/** The Delaunay triangulation of scattered points. */
import Delaunator from "delaunator";
import { seeded } from "../../data.js";

export function prepare() {
  const random = seeded(14);
  return Array.from({ length: 50_000 }, () => [1000 * random(), 1000 * random()]);
}

export function run(points) {
  const { triangles, halfedges, hull } = Delaunator.from(points);
  return { triangles, halfedges, hull };
}
