/** The commands and flags that were added, with their JSON. */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeEach, describe, expect, test } from "vitest";
import { folder, loopshift } from "../../support/cli.js";
import { stored, STORED } from "./stored.js";

const [number, string] = [Number, String].map((type) => expect.any(type));

/** A copy of the stored files, for the length of one test. */
let cwd;

function run(args) {
  const result = loopshift(args, { cwd });
  expect(result.status, `${args}\n${result.stderr}`).toBe(0);
  return result;
}
const json = (args) => JSON.parse(run(`${args} --json`).stdout);
const written = (name) => readFileSync(join(cwd, name), "utf8");

describe("the command line", () => {
  beforeEach(() => {
    cwd = folder();
    cpSync(STORED, cwd, { recursive: true });
  });

  test("minimize", () => {
    expect(json("minimize parity.kiss2 --time-limit 10 --output out.blif")).toMatchObject({
      version: 1,
      after: { states: 2 },
      optimal: true,
      lowerBound: 2,
      method: "equivalence",
      states: expect.arrayContaining([{ name: string, members: expect.arrayContaining(["s0", "s2"]) }]),
      reset: string,
      unreachable: ["lost"],
    });
    expect(written("out.blif")).toMatch(/^\.latch /m);
    run("minimize parity.kiss2 --keep-unreachable --to bench --to blif --to kiss2 -o out");
    expect(written("out")).toMatch(/^\.s 3$/m);
  });

  test("compile --profile, with a compressed trace, and --dump-ir", () => {
    writeFileSync(join(cwd, "trace.json.gz"), gzipSync(stored("trace.json")));
    run("compile app.js --profile trace.json.gz --dump-ir -o out.js --report report.json");
    expect(JSON.parse(written("report.json")).loops).toMatchObject([
      { share: 0.75, aim: "time", techniques: expect.any(Array), leastTrips: number, leastWork: number },
      { share: 0 },
      { share: 0.25 },
    ]);
  });

  test("compile and explain --without, and compile --emit loop", () => {
    const flags = "--force --without shifting reuse interleaving unrolling fusion splitting wasm";
    run(`compile french.loop --emit loop -o out.loop ${flags}`);
    run(`explain out.loop -o out.html ${flags}`);
    expect(written("out.html")).toContain("<svg");
  });

  test("C, with -D and -I", () => {
    const flags = "--from c -I include --include . -D LAG=2 --define UNUSED --machine c6000";
    run(`compile filter.c ${flags} --force -o out.c --report report.json`);
    // A sum of floats takes 4 cycles there, over 2 iterations.
    expect(JSON.parse(written("report.json")).loops).toMatchObject([
      { status: "pipelined", aim: "ii", bounds: { recurrence: 2 } },
      { status: "pipelined" },
    ]);
    expect(written("out.c")).toContain("void filter(");
  });

  test("explore --cost, --weight and --target", () => {
    // The graph has 8 cycles of work, and no recurrence to speak of: one unit gives an II of 8, and two give 4.
    const flags = "--units 1 --vary units=1..2 --cost units=3 --weight labels.dot=10 --target 50";
    expect(json(`explore labels.dot ${flags}`)).toMatchObject({
      points: [
        { ii: 80, cost: 3 },
        { ii: 40, cost: 6 },
      ],
      cheapest: { parameters: { units: 2 } },
    });
  });
});
