import { expect, inject, test } from "vitest";
import * as loopshift from "../driver/index.ts";
import { campaigns } from "./support/campaigns.js";
import { SEED } from "./support/graphs.js";

await loopshift.loadCReader();

// `npm test` takes a quarter of the runs. A share varies more among so few.
const [RUNS, SHARE] = inject("isFull") ? [1, 1] : [1 / 4, 1 / 2];

test.each([
  ["loops", 300, 0.8],
  ["skippingLoops", 40, 0.7],
  ["keyedLoops", 40, 0.15],
  ["nests", 100, 0.5],
  ["searchingNests", 40, 0.3],
  ["storingNests", 40, 0.5],
  ["raggedNests", 40, 0.7],
  ["keyedNests", 40, 0.15],
  ["deepNests", 30, 0.7],
  ["unforced", 80, 0.15],
  ["denseNests", 60, 0.75],
  ["gangNests", 120, 0.5],
  ["unforcedGangs", 20, 0.05],
  ["denseBlocks", 30, 0.6],
  ["denseWrites", 16, 0.4],
  ["hostileVectors", 30, 0.03],
  ["methods", 40, 0.6],
  ["callees", 60, 0.3],
  ["calleesInKernels", 40, 0.1],
  ["records", 60, 0.5],
  ["disguises", 60, 0.7],
  ["exits", 60, 0.5],
  ["rings", 60, 0.7],
  ["siblings", 50, 0.6],
  ["shortLoops", 30, 0.7],
  ["growth", 60, 0.5],
  ["tables", 40, 0.3],
  ["unforcedIdioms", 60, 0.05],
  ["seams", 160, 0.5],
  ["kernels", 200, 0.7],
  ["textbook", 60, 0.7],
  ["simulatedLoops", 80, 0.5],
  ["simulatedKernels", 80, 0.7],
  ["interpretedC", 60, 0.6],
])("generated %s give the same bits, enough of them through a pipeline", (name, runs, least) => {
  const numRuns = Math.ceil(RUNS * runs);
  expect(campaigns(loopshift)[name]({ seed: SEED, numRuns })).toBeGreaterThan(SHARE * least);
});
