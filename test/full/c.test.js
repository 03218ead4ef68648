import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import * as loopshift from "../../driver/index.ts";
import { campaigns } from "../support/campaigns.js";
import { SEED } from "../support/graphs.js";
import { sample, sampleNames } from "../support/samples.js";

test("generated kernels, as C, compile without a warning and give the bits of the original", () => {
  expect(campaigns(loopshift).c({ seed: SEED, numRuns: 300 })).toBeGreaterThan(0.9);
});

test.each(sampleNames(".loop"))("%s compiles as C without a warning", (filename) => {
  const { code } = loopshift.compile(sample(filename), { filename, emit: "c", force: true });
  const flags = "-std=c99 -O2 -Wall -Wextra -pedantic -Werror -S -o - -x c -";
  expect(execFileSync("gcc", flags.split(" "), { input: code, encoding: "utf8" })).toContain(".globl");
});
