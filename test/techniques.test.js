/** Each technique is reported where it is applied, can be left out, and is what `explain` shows. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile, explain, MACHINES, readMachine } from "../driver/index.ts";
import { remark } from "../driver/report.ts";
import { loopshift } from "./support/cli.js";
import { ROOT, sample } from "./support/samples.js";

const golden = (name) => readFileSync(`${ROOT}test/golden/${name}`, "utf8");
const SOURCES = {
  shifting: golden("js-shifting.js"),
  reuse: golden("js-reuse-of-loads.js"),
  interleaving: golden("js-interleaving-with-skew.js"),
  unrolling: golden("js-unrolling.js"),
  fusion: golden("js-fusion.js"),
  splitting: golden("js-splitting.js"),
  preallocation: golden("js-preallocation.js"),
};
const textOf = (html) =>
  html
    .replace(/<[^>]*>/g, "")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&quot;", '"')
    .replaceAll("&amp;", "&");

describe.each(Object.entries(SOURCES))("%s", (technique, source) => {
  const { code, loops } = compile(source);

  test("is in the report, unless it is left out", () => {
    const without = compile(source, { without: [technique], force: true });
    expect(loops[0].techniques).toContain(technique);
    expect(without.loops[0].techniques).not.toContain(technique);
    expect(without.code).not.toBe(compile(source, { force: true }).code);
  });

  test("does not depend on which object the machine is", () => {
    for (const machine of [{ ...MACHINES.v8 }, readMachine(JSON.stringify(MACHINES.v8))]) {
      expect(compile(source, { machine }).code).toBe(code);
    }
  });

  test("is explained with the plan and the code that compile emits", async () => {
    const explanation = await explain(source);
    expect(explanation.nodes.map(({ id }) => id)).toEqual(Object.keys(loops[0].start));
    expect(explanation.summary).toContain(/: loop rewritten: (.*?);/.exec(remark(loops[0]))[1]);
    const shown = textOf(/\/\/ prologue[^]*?<\/pre>/.exec(explanation.page())[0]).split("\n");
    const emitted = new Set(code.split("\n").map((line) => line.trim()));
    expect(shown.length).toBeGreaterThan(10);
    expect(shown.map((line) => line.trim()).filter((line) => line !== "…" && !emitted.has(line))).toEqual([]);
  });
});

test("techniques can be left out on a machine that issues in order too", () => {
  const options = { from: "loop", machine: "vliw4", unroll: 2, force: true };
  const applied = (without) => compile(sample("biquad.loop"), { ...options, without }).loops[0].techniques;
  expect(applied([])).toEqual(["shifting", "reuse", "unrolling"]);
  expect(applied(["shifting", "unrolling"])).toEqual(["reuse"]);
});

test("a remark gives the II only where an iteration takes that long", () => {
  const said = (options) => remark(compile(sample("one-pole.js"), options).loops[0]);
  expect(said({})).toMatch(/rewritten: elements reused.*one stage.*from \d+ trips/);
  expect(said({ machine: "vliw4" })).toMatch(/rewritten: II 6, /);
});

test("explain says so when compile leaves the loop alone", async () => {
  expect((await explain("for (let i = 0; i < n; i++) y[i] = Math.sin(x[i]);")).summary).toMatch(/^Left as it is/);
});

test("--dump-ir prints the IR after each pass on standard error, and changes nothing else", () => {
  const { stdout, stderr } = loopshift("compile samples/one-pole.js --dump-ir");
  expect(stdout).toBe(compile(sample("one-pole.js")).code);
  expect(stderr).toMatch(
    /after lowering\n[^]*\nwhile %[^]*after induction variables\n[^]*\nrepeat %[^]*after expansion\n/,
  );
});
