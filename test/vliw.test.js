import Ajv from "ajv";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadListing } from "../tools/verify/simulate.ts";
import { compile, explore, MACHINES, readMachine, schedule, verify } from "../driver/index.ts";
import { folder, loopshift } from "./support/cli.js";
import { ROOT, sample, sampleNames } from "./support/samples.js";

const dsp = sample("machines/dsp.json");

describe("the simulator", () => {
  const run = (...bundles) => {
    const listing = ["prologue:", ...bundles.map((bundle, k) => ` ${k}  { ${bundle} }`), "kernel:", "epilogue:"].join(
      "\n",
    );
    const registers = { r0: 2, r1: 10 };
    return { cycles: loadListing(listing, MACHINES.vliw4)(0, registers), ...registers };
  };

  test("hides a result until its latency has passed", () => {
    expect(run("mul: r1 = mul r0, 3", "nop", "alu: r2 = mov r1", "alu: r3 = mov r1")).toMatchObject({
      r2: 10,
      r3: 6,
      cycles: 4,
    });
  });

  test.each([
    [["mul: r2 = mul r0, r0 | mul: r3 = mul r0, r0"], /more than 1 of mul/],
    [["mul: r2 = div r0, r0", "nop", "mul: r3 = mul r0, r0"], /cycle 2 needs more than 1 of mul/],
    [[Array(5).fill("alu: r2 = mov r0").join(" | ")], /issues more than 4/],
    [["alu: r2 = mul r0, r0"], /alu cannot run mul/],
    [["alu: r2 = mov r9"], /r9 is read before/],
    [["alu: r64 = mov r0"], /no register r64/],
  ])("refuses %j", (bundles, message) => expect(() => run(...bundles)).toThrow(message));
});

test.each(["vliw2", "vliw4", "vliw8", "c6000", "hexagon", readMachine(dsp)])(
  "each sample's listing runs right on %j",
  (machine) => {
    for (const filename of sampleNames(".loop")) {
      for (const { status, simulated } of verify(sample(filename), { filename, machine, trials: 6 }).loops) {
        expect([filename, status, simulated.cycles <= simulated.unpipelinedCycles]).toEqual([
          filename,
          "identical",
          true,
        ]);
      }
    }
  },
);

test("a value that lives longer than II takes turns in several registers", () => {
  const { code, loops } = compile(sample("stencil.loop"), { from: "loop", emit: "vliw", machine: "vliw8" });
  const kernel = code.slice(code.indexOf("kernel:"), code.indexOf("epilogue:"));
  const targets = Array.from(kernel.matchAll(/(r\d+) = load/g), (match) => match[1]);
  expect(new Set(targets).size).toBeGreaterThan(1);
  expect(kernel.match(/\{/g).length).toBe(targets.length * loops[0].ii);
});

describe("machine files", () => {
  test("the schema takes the presets and the sample, and the reader gives them back", () => {
    const valid = new Ajv().compile(JSON.parse(readFileSync(`${ROOT}docs/machine.schema.json`, "utf8")));
    expect([JSON.parse(dsp), ...Object.values(MACHINES)].filter((machine) => !valid(machine))).toEqual([]);
    expect(valid({ units: { alu: -1 } })).toBe(false);
    for (const machine of Object.values(MACHINES)) expect(readMachine(JSON.stringify(machine))).toEqual(machine);
  });

  test.each([
    ['"mac": 1', '"mac": 1.5', /units.mac must be a whole number/],
    ['"units": ["div"]', '"units": ["dvi"]', /operation "divide": unknown unit "dvi"; did you mean "div"/],
    ['"latency": 3', '"latancy": 3', /did you mean "latency"/],
    ['"units": {', '"unts": {', /did you mean "units"/],
  ])("a malformed one is refused by name: %s as %s", (good, bad, message) => {
    expect(() => readMachine(dsp.replace(good, bad))).toThrow(message);
  });

  test("an operation that no unit runs is named", () => {
    const run = (text) => () => schedule(sample("tridiagonal.loop"), { from: "loop", machine: readMachine(text) });
    expect(run(dsp.replace('"div": 1', '"div": 0'))).toThrow(/no unit of machine "dsp" runs "divide"/);
    expect(run('{ "units": { "alu": 1 } }')).toThrow(/no unit .* unknown operation "load"/);
  });
});

describe("explore", () => {
  test("finds the bottleneck and the Pareto front", () => {
    const { points } = explore(sample("fir.loop"), {
      from: "loop",
      machine: "vliw8",
      vary: { mul: [1, 2, 3, 4], alu: [2, 4] },
    });
    // 8 multiplications, 7 additions.
    expect(points.map(({ ii }) => ii)).toEqual([8, 8, 4, 4, 4, 3, 4, 3]);
    expect(points.filter(({ pareto }) => pareto).map(({ parameters }) => Object.values(parameters))).toEqual([
      [1, 2],
      [2, 2],
      [3, 4],
    ]);
    expect(points.map(({ bottleneck }) => bottleneck)).toEqual([
      "mul",
      "mul",
      "mul",
      "mul",
      "alu",
      "mul",
      "alu",
      "issue",
    ]);
    expect(points[0].utilisation).toMatchObject({ mul: 1, alu: 7 / 16 });
  });

  test("varies latencies, and survives a machine that cannot run the loop", () => {
    const { points } = explore(sample("one-pole.loop"), {
      from: "loop",
      vary: { mul: [0, 1], "multiply.latency": [1, 5] },
    });
    expect(points.map(({ ii }) => ii)).toEqual([null, null, 3, 7]);
  });

  test("keeps names as text in CSV and SVG", () => {
    const unit = '=<b>&",';
    const cwd = folder({ "g.json": JSON.stringify({ nodes: ["a", "b"].map((id) => ({ id, unit })), edges: [] }) });
    const run = (format) =>
      loopshift(["explore", "g.json", "--vary", `${unit}=1..2`, "--format", format], { cwd }).stdout;
    expect(run("csv")).toMatch(/^"'=<b>&"",",II.*\n1,2,yes,1,/);
    expect(run("svg")).toContain("=&lt;b&gt;&amp;&quot;,");
  });
});
