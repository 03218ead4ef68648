/** Embeds points of 50 dimensions in the plane. */
import { UMAP } from "umap-js";
import { clusteredPoints, congruential } from "../../data.js";

export const prepare = () => clusteredPoints({ count: 400, dimensions: 50, clusters: 6, spread: 1 });

export const run = (points) => new UMAP({ nEpochs: 60, random: congruential(1) }).fit(points);
