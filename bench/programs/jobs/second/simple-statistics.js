/** Describes two columns of numbers, fits a line to them, and finds the natural breaks of a sample. */
import * as statistics from "simple-statistics";
import { congruential } from "../../data.js";

export function prepare() {
  const random = congruential(1);
  const xs = Array.from({ length: 200_000 }, () => random());
  const ys = xs.map((x) => 2 * x + random());
  return { xs, ys, pairs: xs.map((x, k) => [x, ys[k]]), sample: xs.slice(0, 5000) };
}

export function run({ xs, ys, pairs, sample }) {
  return {
    mean: statistics.mean(xs),
    deviation: statistics.standardDeviation(xs),
    skewness: statistics.sampleSkewness(xs),
    correlation: statistics.sampleCorrelation(xs, ys),
    line: statistics.linearRegression(pairs),
    median: statistics.median(xs),
    extent: statistics.extent(xs),
    breaks: statistics.ckmeans(sample, 7).map(([least]) => least),
  };
}
