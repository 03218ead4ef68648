/** Fifteen rounds of k-means, which start from the first points as centres. */
import { kmeans } from "ml-kmeans";
import { clusteredPoints } from "../../data.js";

const CENTRES = 16;

export const prepare = () => clusteredPoints({ count: 4000, dimensions: 32, clusters: 12, spread: 2.5 });

export function run(points) {
  const initialization = points.slice(0, CENTRES).map((point) => point.slice());
  const { clusters, centroids } = kmeans(points, CENTRES, { initialization, maxIterations: 15 });
  return { clusters, centroids };
}
