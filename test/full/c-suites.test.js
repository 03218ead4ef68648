/** A sample of each suite of real C. bench/c-suites.js goes through all their files. */
import { expect, test } from "vitest";
import * as loopshift from "../../driver/index.ts";
import { surveySuite } from "../support/c-suites.js";
import { DATA } from "../support/data.js";

await loopshift.loadCReader();

test.each([
  ["polybench", "x86-64", 5, (_, k) => k % 3 === 0],
  ["tsvc", "x86-64", 5, () => true],
  ["cmsis-dsp", "cortex-a53", 10, (_, k) => k % 30 === 0],
  [
    "opus",
    "cortex-a53",
    40,
    (file) => /celt\/(celt_lpc|mathops|vq|pitch)|silk\/(A2NLSF|LPC|biquad|fixed\/sch)/.test(file),
  ],
])("gcc builds every fast path in %s, for %s", (suite, machine, least, chosen) => {
  const { kept, losing } = surveySuite(loopshift, DATA, suite, { machine }, chosen);
  expect(losing).toEqual([]);
  expect(kept).toBeGreaterThanOrEqual(least);
});
