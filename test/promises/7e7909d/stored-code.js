/** Stored loops in the notations of textbooks compute what they did, and stored C is read as it was. */
import { compile, loadCReader, readGraph, schedule, verify } from "loopshift";
import { beforeAll, describe, expect, test } from "vitest";
import { load } from "../../support/samples.js";
import { open, stored } from "./stored.js";

const n = 41;
const signal = () => Float64Array.from({ length: n }, (_, i) => (((i * 37) % 41) - 23) / 4);

/** What each file means in plain JavaScript. */
const MEANINGS = {
  "fortran.loop"(x, y) {
    for (let i = 1; i < n; i++) {
      y[i] = y[i - 1] + 1.5 * x[i >> 1];
      if (x[i] < 0) y[i] = Math.max(y[i], -2);
    }
    for (let i = 0; i < n; i += 2) y[i] /= 2;
  },
  "pascal.loop"(x, y) {
    for (let i = 1; i < n; i++) y[i] = (y[i - 1] + x[i >> 1]) / 2;
  },
  "braces.loop"(x, y) {
    for (let i = 1; i < n; i++) y[i] = y[i - 1] / 2 + Math.abs(x[i >> 1]);
  },
  "python.loop"(x, y) {
    for (let i = 1; i < n; i++)
      y[i] = x[i] > 2 ? Math.sqrt(x[i]) : x[i] < 0 ? x[i] - 3 * Math.floor(x[i] / 3) : y[i - 1] + x[i >> 1];
  },
  "matlab.loop"(x, y) {
    for (let i = 1; i < n; i += 2) y[i] = x[i] !== 0 ? x[i] * x[i - 1] ** 2 : i > 3 ? 7 : 0;
  },
  "french.loop"(x, y) {
    for (let i = 1; i < n; i++) y[i] = y[i - 1] + x[i];
  },
  "heads.loop"(x, y) {
    for (let i = 0; i < n; i++) y[i] = 2 * (x[i] + 1);
    for (let i = n - 1; i > 0; i--) y[i] += y[i - 1];
    for (let i = 0; i <= 9; i++) y[2 * i] = i % 4;
    for (let i = 1; i <= 9; i += 2) y[i] += 1;
    for (let i = 0; i < n; i++) y[i] = 3 * y[i] - (1 - (i % 2));
  },
};

async function expectMeaning(code, meaning) {
  const [y, expected] = [new Float64Array(n), new Float64Array(n)];
  (await load(code)).default({ x: signal(), y, X: signal(), Y: y, n, N: n, len_x: n });
  meaning(signal(), expected);
  expect(y).toEqual(expected);
}

describe("a stored loop from a textbook", () => {
  test.each(Object.entries(MEANINGS))("%s computes the same", async (file, meaning) => {
    for (const force of [false, true]) await expectMeaning(open(compile, file, { force }).code, meaning);
  });

  test("computes the same as a printed pipeline, new or stored", async () => {
    for (const text of [open(compile, "pascal.loop", { emit: "loop" }).code, stored("pipeline.loop")])
      await expectMeaning(compile(text, { from: "loop" }).code, MEANINGS["pascal.loop"]);
  });

  test("in assembly computes the same", async () => {
    const M = new Float64Array(800).fill(2);
    (await load(open(compile, "scale.s", { force: true }).code)).default({ M, f2: 1.5, x5: 16, x6: 400 });
    expect(M).toEqual(M.map((_, address) => (address % 8 === 0 && address >= 16 && address < 400 ? 3 : 2)));
  });

  test("keeps its labels", () => {
    const text = "for i = 1 to n\n  (A): u[i] = x[i]\n  (7) y[i] = u[i]\nend";
    expect(readGraph(text, { from: "loop", grain: "statement" }).ids).toEqual(["A", "S7"]);
  });
});

describe("a stored C file", () => {
  beforeAll(loadCReader);
  const readImport = (name) =>
    name === '"taps.h"' ? { filename: "taps.h", text: stored("include/taps.h") } : undefined;

  // The recurrence is one addition of floats, over LAG iterations.
  const operations = { "add.float": { units: ["alu"], latency: 12 }, "*": { units: ["alu"], latency: 0 } };
  const machine = { name: "slow sums", units: { alu: 8 }, operations };

  test.each([
    [[], 12],
    [["LAG=3"], 4],
  ])("with the definitions %j has the same recurrence", (define, recurrence) => {
    expect(open(schedule, "filter.c", { machine, readImport, define }).loops).toMatchObject([
      { line: 9, status: "pipelined", bounds: { recurrence } },
      { line: 14, status: "pipelined" },
    ]);
  });

  test("names the overlap that it assumes", () => {
    expect(open(schedule, "gather.c", { machine: "c6000" }).loops[0].assumed).toEqual([expect.any(String)]);
  });

  test("verifies", () => {
    const report = open(verify, "filter.c", { machine: "c6000", readImport, trials: 3 });
    expect(report).toMatchObject({ ok: true, loops: [{ status: "identical" }, { status: "identical" }] });
  });
});
