import { execFileSync, spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import * as loopshift from "../../driver/index.ts";
import { assertNoNewUnsetReads, assertSameInC, build, KERNEL_FILES } from "../support/c-programs.js";
import { keptByGcc } from "../support/c-suites.js";
import { campaigns } from "../support/campaigns.js";
import { folder } from "../support/cli.js";
import { SEED } from "../support/graphs.js";
import { sample, sampleNames } from "../support/samples.js";

await loopshift.loadCReader();

test.each(KERNEL_FILES)("$filename, rewritten, gives the same bytes under the sanitizers", ({ filename, text }) => {
  const { code, loops } = loopshift.compile(text, { filename, machine: "cortex-a53", force: true });
  expect(loops.filter(({ status }) => status !== "pipelined")).toEqual([]);
  assertSameInC(text, code);
});

test.each([
  ["0.25f", 64],
  ["0.5f", 128],
])("C that was compiled for -D K=0.5f is right with K=%s", (value, status) => {
  const source = "void f(float *y, int n) { for (int i = 0; i < n; i++) y[i] += K; }\n";
  const { code } = loopshift.compile(source, { from: "c", machine: "vliw4", define: ["K=0.5f"] });
  const main = "int main(void) { float y[99] = { 0 }; f(y, 99); return (int)(y[9] * 256); }";
  expect(build(code + main, `-Wall -Wextra -Werror -DK=${value}`).status).toBe(status);
});

test("a -D that names another macro gets its fast path", () => {
  const source = "#include <math.h>\nvoid f(float *y, int n) { for (int i = 0; i < n; i++) y[i] += K; }\n";
  const { code } = loopshift.compile(source, { from: "c", machine: "vliw4", define: ["K=M_PI"] });
  expect(keptByGcc(code, ["-DK=M_PI"])).toBe(1);
  expect(() => keptByGcc(code, ["-DK=M_E"])).toThrow(/initializer/);
});

test("a choice between integers of different widths and signs keeps every bit", () => {
  const types = ["uint8_t", "short", "int", "unsigned", "int64_t", "uint64_t"];
  const choose = (wide, narrow) => `void ${wide}_${narrow}(const ${narrow} *x, ${wide} *y, int n) {
  ${wide} last = 1;
  for (int i = 0; i < n; i++) { ${narrow} each = x[i]; last ^= y[i]; if (each & 1) last = each; y[i] = last; }
}\n`;
  const functions = ["int64_t", "uint64_t"].flatMap((wide) => types.map((narrow) => choose(wide, narrow)));
  const source = `#include <stdint.h>\n${functions.join("")}`;
  const { code } = loopshift.compile(source, { from: "c", machine: "vliw4", force: true });
  expect(assertSameInC(source, code, { isGenerated: true })).toBe(functions.length);
});

test("a variable that is set only later is not read without a value", () => {
  const source = `void differences(int *y, int n) {
  int before, has_one = 0;
  for (int i = 0; i < n; i++) { int now = y[i]; if (has_one) y[i] = now ^ before; before = now; has_one = 1; }
}\n`;
  const { code } = loopshift.compile(source, { from: "c", machine: "vliw8", force: true });
  expect(assertSameInC(source, code)).toBe(1);
  assertNoNewUnsetReads(source, code);
});

test("generated C functions of all widths and signs give the same bytes under the sanitizers", () => {
  expect(campaigns(loopshift).sanitizedC({ seed: SEED, numRuns: 100 })).toBeGreaterThan(0.85);
});

test("generated kernels, as C, compile without a warning and give the bits of the original", () => {
  expect(campaigns(loopshift).c({ seed: SEED, numRuns: 300 })).toBeGreaterThan(0.9);
});

const KERNELS = {
  ...Object.fromEntries(sampleNames(".loop").map((name) => [name, sample(name)])),
  "the name of a library function": "kernel copysign\nfor i = 0 to n\n  y[i] = unix * abs(y[i])\nend",
  "a value that only a JavaScript guard would read": "for i = 2 to n step w\n  s += sqrt(b[i * w + 1])\nend",
};

test.each(Object.keys(KERNELS))("%s compiles as C without a warning", (name) => {
  const { code } = loopshift.compile(KERNELS[name], { from: "loop", emit: "c", force: true });
  const flags = "-std=c99 -O2 -Wall -Wextra -pedantic -Werror -S -o - -x c -";
  expect(execFileSync("gcc", flags.split(" "), { input: code, encoding: "utf8" })).toContain(".globl");
});

test.each([
  ["its start", "for x = 0.5 to n step 0.5", 2],
  ["its step", "for x = 0 to 2 step dx", 0.5],
])("a counter keeps the fraction of %s", (_, head, argument) => {
  const cwd = folder();
  const source = `kernel round\ns = 0\n${head}\n  s += x * x\nend`;
  const { code } = loopshift.compile(source, { from: "loop", emit: "c", force: true });
  const input = `${code}int main(void) { double s; round_kernel(${argument}, &s); return (int)(s * 4); }`;
  execFileSync("gcc", "-Wall -Wextra -Werror -x c - -o sum -lm".split(" "), { cwd, input });
  expect(spawnSync(`${cwd}/sum`, { timeout: 10_000 }).status).toBe(1 + 4 + 9 + 16);
});
