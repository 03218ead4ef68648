import { execFileSync, spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import * as loopshift from "../../driver/index.ts";
import { campaigns } from "../support/campaigns.js";
import { folder } from "../support/cli.js";
import { SEED } from "../support/graphs.js";
import { sample, sampleNames } from "../support/samples.js";

test("generated kernels, as C, compile without a warning and give the bits of the original", () => {
  expect(campaigns(loopshift).c({ seed: SEED, numRuns: 300 })).toBeGreaterThan(0.9);
});

const KERNELS = {
  ...Object.fromEntries(sampleNames(".loop").map((name) => [name, sample(name)])),
  "a value that only a JavaScript guard would read": "for i = 2 to n step w\n  s += sqrt(b[i * w + 1])\nend",
};

test.each(Object.keys(KERNELS))("%s compiles as C without a warning", (name) => {
  const { code } = loopshift.compile(KERNELS[name], { from: "loop", emit: "c", force: true });
  const flags = "-std=c99 -O2 -Wall -Wextra -pedantic -Werror -S -o - -x c -";
  expect(execFileSync("gcc", flags.split(" "), { input: code, encoding: "utf8" })).toContain(".globl");
});

test("a counter that is not whole keeps its fraction", () => {
  const cwd = folder();
  const { code } = loopshift.compile("kernel round\ns = 0\nfor x = 0.5 to n step 0.5\n  s += x * x\nend", {
    from: "loop",
    emit: "c",
    force: true,
  });
  const input = `${code}int main(void) { double s; round_kernel(2, &s); return (int)(s * 4); }`;
  execFileSync("gcc", "-Wall -Wextra -Werror -x c - -o sum -lm".split(" "), { cwd, input });
  expect(spawnSync(`${cwd}/sum`).status).toBe(1 + 4 + 9 + 16);
});
