/** Every command and flag of 0.1.0, with its exit status and its JSON. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { CLI, folder, loopshift } from "../support/cli.js";
import { load, ROOT } from "../support/samples.js";
import * as fields from "./json-fields.js";
import { stored, STORED } from "./stored.js";

/** A copy of the stored files, for the length of one test. */
let cwd;

function run(args, { status = 0, input } = {}) {
  const result = loopshift(args, { cwd, input });
  expect(result.status, `${args}\n${result.stderr}`).toBe(status);
  return result.stdout;
}
const json = (args, options) => JSON.parse(run(`${args} --json`, options));
const written = (name) => readFileSync(join(cwd, name), "utf8");

/** A flag with each of its values. All are checked and the last one counts, so one start tries them all. */
const each = (flag, values) => values.replace(/\S+/g, `${flag} $&`);

const INPUT = `${each("--from", "js jsx ts tsx json graphml dot bench blif loop")} ${each("--grain", "operation statement")}`;
/** What the five commands that schedule have in common, but for `--machine`, which excludes `--units`. */
const SCHEDULING = [
  INPUT,
  each("--scheduler", "auto modulo exact cdr"),
  each("--goal", "locality period"),
  each("--unroll", "auto 1"),
  "--units 2 --time-limit 10 --no-zero-edges",
].join(" ");

describe("the command line", () => {
  beforeEach(() => {
    cwd = folder();
    cpSync(STORED, cwd, { recursive: true });
  });

  test("--version and --help", () => {
    const { version, bin } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
    expect(join(ROOT, bin.loopshift)).toBe(join(CLI));
    for (const flag of ["--version", "-V"]) expect(run(flag).trim()).toBe(version);
    for (const args of ["--help", "retime -h", "help compile"]) expect(run(args)).toContain("loopshift");
  });

  test.each([
    [1, "compile missing.js"],
    [1, "compile ring.json --from loop"],
    [1, "retime ring.json --period 2"],
    [2, "no-such-command"],
    [2, "compile smooth.loop --no-such-flag"],
    [2, "schedule ring.json --units none"],
  ])("exit status %i for %s", (status, args) => {
    expect(run(args, { status })).toBe("");
  });

  test("compile writes code, a source map and a report; a skipped loop is no failure", async () => {
    const without = "--without shifting reuse interleaving unrolling";
    run("compile two-loops.js --force --emit js --source-map --report report.json -o out.js");
    expect(JSON.parse(written("report.json"))).toMatchObject({
      version: 1,
      loops: [fields.pipelinedLoop, fields.skippedLoop],
    });
    expect(JSON.parse(written("out.js.map"))).toMatchObject({ version: 3, file: "out.js", sources: ["two-loops.js"] });
    expect(written("out.js")).toContain("sourceMappingURL=out.js.map");

    const piped = run(`compile - --source-map --machine v8 ${without}`, { input: stored("two-loops.js") });
    expect(piped).toContain("sourceMappingURL=data:");
    for (const code of [written("out.js"), piped]) {
      const y = new Float64Array(3);
      (await load(code)).twice(Float64Array.of(1, 2, 3), y, 3);
      expect([...y]).toEqual([2, 4, 6]);
    }
  });

  test("compile takes the scheduling flags, and has two more targets", () => {
    run(`compile smooth.loop ${SCHEDULING} --force --report report.json --output out.js`);
    expect(JSON.parse(written("report.json")).loops).toMatchObject([{ cdr: { period: 3 } }]);
    const [c, vliw] = ["c", "vliw"].map((target) => run(`compile smooth.loop --emit ${target}`));
    expect(new Set(["", written("out.js"), c, vliw]).size).toBe(4);
  });

  test("schedule", () => {
    run(`schedule smooth.loop pragmas.loop ${SCHEDULING} --unroll 2 --json --output out.json`);
    const unrolled = { ...fields.pipelinedLoop, ...fields.withCdr, ...fields.withStarts, unroll: 2 };
    expect(JSON.parse(written("out.json"))).toMatchObject({
      version: 1,
      loops: [{ ...unrolled, file: "smooth.loop" }, unrolled, fields.skippedLoop],
    });
    expect(run("schedule ring.json --units 2 --scheduler exact -o -")).not.toBe("");
  });

  test("schedule finds the resource model beside a graph, and takes a machine file", () => {
    expect(json("schedule scale.graphml").loops).toMatchObject([{ ...fields.scheduledGraph, ii: 3 }]);
    const input = "digraph { node [delay=2]; a -> b -> c -> d }";
    expect(json("schedule - --machine one-register.machine.json", { input }).loops).toMatchObject([
      { ...fields.scheduledGraph, ...fields.withRegisterLimit, machine: "cramped" },
    ]);
  });

  test("verify", () => {
    expect(json(`verify pragmas.loop ${SCHEDULING} --emit js --trials 20 --seed 3 --force -o -`)).toMatchObject({
      version: 1,
      ok: true,
      loops: [fields.verifiedLoop, fields.skippedLoop],
    });
    run("verify smooth.loop --machine vliw2 --emit vliw --trials 20 --json --output out.json");
    expect(JSON.parse(written("out.json")).loops).toMatchObject([{ ...fields.verifiedLoop, ...fields.withSimulation }]);
  });

  test("retime reports, and writes its result", () => {
    const choices = [
      INPUT,
      "--from json",
      each("--goal", "zero-edges registers locality latches power none period"),
      each("--algorithm", "auto feas zhou dag wd"),
      each("--to", "dot blif bench json"),
    ].join(" ");
    expect(json(`retime ring.json ${choices} --model plain --period 3 --matrices --output out.txt`)).toMatchObject({
      ...fields.retimed,
      algorithm: "wd",
      iterationBound: { ratio: 3, delay: 6, weight: 2, cycle: ["a", "b", "c"], throughHost: false },
      matrices: {
        nodes: ["a", "b", "c"],
        W: expect.arrayContaining([[2, 0, 0]]),
        D: expect.arrayContaining([[6, 2, 5]]),
        inequalities: expect.arrayContaining([
          expect.objectContaining({ u: "c", v: "a", bound: 2, kind: "edge" }),
          expect.objectContaining({ u: "b", v: "c", bound: -1, kind: "clock" }),
        ]),
      },
    });
    expect(JSON.parse(written("out.txt")).edges).toContainEqual(
      expect.objectContaining({ from: "b", to: "c", weight: 1 }),
    );
  });

  test.each([
    ["ring.json --cutset b,c --by 2", { after: { period: 6, zeroEdges: 2 }, retiming: { a: 0, b: 2, c: 2 } }],
    [
      "ring.json --host a --through-host --slow 2 --stages 1",
      { before: { registers: 5 }, iterationBound: { throughHost: false } },
    ],
    ["ring.json --goal locality --allow-negative --time-limit 10", { after: { zeroEdges: 2 } }],
    ["ring.json --goal latches", { before: { latches: 4, stacked: 3 }, after: { latches: 4, stacked: 1 } }],
    [
      "ring.json --model general --model wire --wires ring.wires.json --goal none",
      { wires: [{ from: "c", to: "a", delay: 0.5, registers: [expect.any(Number), expect.any(Number)] }] },
    ],
    [
      "every-gate.bench --goal power --estimate --delays gates.delays.json -o out.blif",
      { before: { ...fields.withGlitches, period: 12.5 }, after: fields.withGlitches },
    ],
  ])("retime %s", (args, expected) => {
    const report = json(`retime ${args}`);
    expect(report).toMatchObject(fields.retimed);
    expect(report).toMatchObject(expected);
  });

  test("retime lists and counts", () => {
    expect(json("retime ring.json --all --limit 2")).toMatchObject({
      version: 1,
      count: 2,
      complete: false,
      retimings: [fields.listedRetiming, fields.listedRetiming],
    });
    // Of the ways to share six registers among three edges, 1 + 1 + 4 and 2 + 2 + 2 remain.
    const constraints = "--slow 3 --at-least a->b=1 --at-least c->a=1 --equal a->b=b->c --max-total 6";
    expect(json(`retime ring.json --count ${constraints}`)).toMatchObject({ version: 1, count: 2 });
    expect(run("retime ring.json --count --exactly a->b=1")).toBe("2\n");
  });

  test("explore", () => {
    const formats = each("--format", "table csv svg json");
    expect(JSON.parse(run(`explore smooth.loop ${SCHEDULING} ${formats} --vary units=1..2,4`))).toMatchObject({
      version: 1,
      points: [1, 2, 4].map((units) => ({ ...fields.point, parameters: { units } })),
    });
    const vary = "--vary mul=1 load.latency=2 --vary issue=4 registers=64";
    expect(json(`explore smooth.loop smooth.loop --machine vliw4 ${vary}`).points).toMatchObject([
      { parameters: { mul: 1, "load.latency": 2, issue: 4, registers: 64 }, loops: [{}, {}] },
    ]);
    run("explore ring.json --vary units=1 -o out.csv");
    expect(written("out.csv")).toMatch(/^units,II,optimal,unit busy,bottleneck,pareto.*\n1,6,yes,1,unit,yes/);
    run("explore ring.json --vary units=1,2 --output out.svg");
    expect(written("out.svg")).toContain("<svg");
  });

  test("explain", () => {
    run(`explain smooth.loop ${SCHEDULING} --line 1 --output out.html`);
    expect(written("out.html")).toContain("<html");
    const figures = run("explain smooth.loop --machine vliw4 --figures").split("\n");
    expect(figures).toEqual(expect.arrayContaining(["graph.svg", "graph.dot", "timeline.svg"]));
    run("explain ring.json --figure retimed -o out.dot");
    expect(written("out.dot")).toContain("digraph");
  });

  test("playground writes the page, or serves it", async () => {
    run("playground -o unused --output site");
    const server = spawn(process.execPath, [CLI, "playground", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
    onTestFinished(() => server.kill());
    const lines = createInterface(server.stdout);
    const [address] = await Promise.race([once(lines, "line"), once(lines, "close")]);
    expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(await (await fetch(address)).text()).toBe(written("site/index.html"));
  });
});
