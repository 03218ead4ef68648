/** What a chart shows of a column of numbers: its summary, its histogram and its running total. */
import { bin, cumsum, deviation, extent, fsum, mean, quantile } from "d3-array";
import { seeded } from "../../data.js";

export function prepare() {
  const random = seeded(7);
  return Array.from({ length: 200_000 }, () => 100 * (random() + random() + random()));
}

export function run(values) {
  return {
    extent: extent(values),
    total: fsum(values),
    mean: mean(values),
    deviation: deviation(values),
    quartiles: [0.25, 0.5, 0.75].map((p) => quantile(values, p)),
    histogram: bin()(values).map(({ x0, x1, length }) => ({ x0, x1, length })),
    runningTotal: cumsum(values),
  };
}
