/** Weighs the kernel and its copying against JavaScript, which may skip much of the work that the kernel does. */
import { type CostTable, Cycles, Gain } from "../../../src/launch.js";
import { ceil, maths, min } from "./built-ins.js";
import { Ratio, Samples } from "./limits.js";
import { settings } from "./memory.js";
import { loops, type Nest, operands } from "./nest.js";

/** Fields hold these in place. As variables or results, each would be boxed. */
export const totals = {
  /** What `weigh` has found. */
  weight: 0.5,
  /** Cycles: of the kernel, of copying, and those that deciding has taken. */
  kernel: 0.5,
  copying: 0.5,
  deciding: 0.5,
  /** The largest magnitude of an element that whole sums are made of. */
  largest: 0.5,
};

export function weigh(costs: readonly CostTable[]): void {
  totals.weight = 0;
  for (const cost of costs) {
    let total = cost[0];
    for (let k = 1; k < cost.length; k++) if (cost[k]) total *= ceil(loops[k - 1].trips / cost[k]);
    totals.weight += total;
  }
}

/** The iteration number of each loop, for a sample. */
const point: number[] = [];

/**
 * The share of the iterations in which a condition holds is estimated from samples, until the answer is clear. The points
 * are random, so that no pattern in the data can hide from them, and the same on each run.
 */
export function isWorthIt(nest: Nest): boolean {
  const { rival, skips } = nest;
  if (rival.length === 0) return true;
  weigh(rival);
  const sure = totals.weight;
  const missing = Gain.Least * (totals.kernel + totals.copying) - sure;
  if (missing <= 0 || skips.length === 0) return missing <= 0;

  for (let samples = 0, found = 0, random = 0x2545f49; ;) {
    samples += Samples.Round;
    for (const [probe, costs] of skips) {
      weigh(costs);
      for (let n = Samples.Round; n > 0; n--) {
        for (let l = 0; l < loops.length; l++) {
          // Marsaglia's xorshift.
          random ^= random << 13;
          random ^= random >>> 17;
          random ^= random << 5;
          point[l] = (((random >>> 2) / (1 << 30)) * loops[l].trips) | 0;
        }
        if (probe(operands, point, settings, maths)) found += totals.weight;
      }
      totals.deciding += Samples.Round * Cycles.Sample;
    }
    const excess = found / samples / missing;
    const isLast = samples >= Samples.Most || samples * Cycles.Sample > Ratio.ForSamples * totals.kernel;
    if (excess > (isLast ? 1 : 2)) return true;
    if (isLast || excess < 0.5) {
      nest.rest = min((Ratio.Rest * totals.deciding) / (sure + found / samples), Samples.LongestRest) | 0;
      return false;
    }
  }
}
