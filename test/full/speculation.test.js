/** Nothing that can throw is evaluated for an iteration that does not run, or under a condition that does not hold. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../driver/index.ts";
import { assertSame, watched } from "../support/differential.js";
import { SEED } from "../support/graphs.js";
import { dataOf, shapes, situations } from "../support/hazards.js";

const RUNS = 80;
const ways = fc.constantFrom({}, { force: true }, { force: true, without: ["wasm"] }, { force: true, units: 3 });

// The shares are of the programs that take a fast path: on risky data, and on either that or good data.
test.each([
  ["a loop makes no trip", 0, 0.4],
  ["a nest has no row", 0, 0.4],
  ["no row makes a trip", 0, 0.4],
  ["some rows make no trip", 0.4, 0.4],
  ["the rows end", 0.4, 0.4],
  ["the iterations end", 0.4, 0.4],
  ["a condition never holds", 0.2, 0.4],
  ["a condition fails in some iterations", 0.4, 0.4],
  ["a condition fails in some rows", 0.4, 0.4],
  ["a store first replaces a field", 0.1, 0.4],
  ["a store first replaces an element", 0.2, 0.4],
])("nothing throws where %s", (name, leastAtRisk, leastInAll) => {
  const fast = { atRisk: 0, inAll: 0 };
  const property = fc.property(situations[name], ways, shapes, ({ source, hasGoodData }, options, shape) => {
    const original = new Function(source)();
    const { seen, result } = watched(compile(source, options).code);
    const compare = (risky) =>
      expect(
        assertSame(original, result, () => dataOf(shape, risky)),
        "the original runs",
      ).toBe(true);

    compare(true);
    if (seen.pipelines + seen.nests + seen.kernels > 0) fast.atRisk++;
    if (hasGoodData) compare(false);
    if (seen.pipelines + seen.nests + seen.kernels > 0) fast.inAll++;
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(fast.atRisk / RUNS).toBeGreaterThanOrEqual(leastAtRisk);
  expect(fast.inAll / RUNS).toBeGreaterThanOrEqual(leastInAll);
});
