/** Clusters the markers of a map for each zoom level, and asks for those of some levels. */
import Supercluster from "supercluster";
import { seeded } from "../../data.js";

export function prepare() {
  const random = seeded(23);
  const towns = Array.from({ length: 200 }, () => [340 * random() - 170, 120 * random() - 60]);
  return Array.from({ length: 5000 }, (_, id) => {
    const coordinates = towns[id % towns.length].map((degrees) => degrees + 2 * (random() - random()));
    return { type: "Feature", properties: { id }, geometry: { type: "Point", coordinates } };
  });
}

export function run(markers) {
  const index = new Supercluster().load(markers);
  return [0, 3, 6].map((zoom) => index.getClusters([-180, -85, 180, 85], zoom));
}
