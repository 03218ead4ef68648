/** Do the tests have teeth? Breaks the compiler in a copy, one way at a time, and sees which test notices. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ROOT } from "../test/support/samples.js";
import { printTable } from "./support/measure.js";

const [ANALYSIS, PLAN, LOOP] = ["analysis", "plan", "transform"].map((folder) => `passes/${folder}`);
const MUTANTS = [
  ["nothing"],
  ["the guard does not test for overlap", `${LOOP}/alias-checks.ts`, 'this.#require("apart",', '[].push("apart",'],
  ["the guard admits too few trips", `${LOOP}/versioning.ts`, "(count, least)", "(count, least - 2)"],
  [
    "a distance of 1 is taken for 2",
    `${ANALYSIS}/distance-vectors.ts`,
    "[distance, true]",
    "[distance === 1 ? 2 : distance, true]",
  ],
  ["the epilogue lacks its last step", `${LOOP}/expansion.ts`, "filling, Infinity)", "filling, Infinity).slice(0, -1)"],
  ["the epilogue runs backwards", `${LOOP}/expansion.ts`, "filling, Infinity)", "filling, Infinity).reverse()"],
  ["the rows of a nest are not skewed", `${LOOP}/fusion.ts`, "return [...lags];", "return [...lags].fill(0);"],
  ["a kernel takes every loop for parallel", `${ANALYSIS}/parallelism.ts`, "vector[k] === 0", "true"],
  ["a kernel does not round what it reads back", `${ANALYSIS}/extents.ts`, "? Use.ReadsBack : 0", "? 0 : 0"],
  [
    "a gang takes its lanes for independent",
    "codegen/wasm/gang/windows.ts",
    "if (used === 1) return true;",
    "return true;",
  ],
  ["a gang takes its words for exact", "passes/transform/gang/lanes.ts", "if (words.mayWrap)", "if (false)"],
  ["a kernel never masks its last tile", `${PLAN}/tiling.ts`, "!overrunsHarmlessly(nest, across, first)", "false"],
  ["wasm is off", `${PLAN}/planner.ts`, 'this.#allows("wasm")', "false"],
  ["fusion is off", `${PLAN}/planner.ts`, 'this.#allows("fusion")', "false"],
  ["splitting is off", "driver/loop-compiler.ts", 'without.includes("splitting")', "true"],
  ["shifting is off", `${PLAN}/scheduling.ts`, 'without.includes("shifting")', "true"],
  ["reuse is off", "driver/loop-compiler.ts", 'this.options.without?.includes("reuse")', "true"],
  ["interleaving is off", `${PLAN}/planner.ts`, 'this.#allows("interleaving")', "false"],
  ["unrolling is off", `${PLAN}/scheduling.ts`, '!without.includes("unrolling")', "false"],
];
/** A fault in exactness must be noticed by running code, and not only by a change in the text that is pinned. */
const testsFor = (name) =>
  (name.endsWith("is off")
    ? ["golden"]
    : /^a (kernel|gang)/.test(name)
      ? ["wasm", "gang"]
      : ["exactness", "samples"]
  ).map((test) => `test/${test}.test.js`);

const copy = mkdtempSync(join(tmpdir(), "loopshift-mutants-"));
const skipped = ["node_modules", ".git"].map((name) => join(ROOT, name));
cpSync(ROOT, copy, { recursive: true, filter: (path) => !skipped.includes(path) });
symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));

const rows = MUTANTS.map(([name, file, right, wrong]) => {
  const original = file && readFileSync(join(copy, file), "utf8");
  if (file && !original.includes(right)) throw new Error(`${file} no longer has ${right}`);
  if (file) writeFileSync(join(copy, file), original.replace(right, wrong));
  // A broken loop may never end, so the run stops at its first failure, or is killed with its threads.
  const args = [
    "node_modules/vitest/vitest.mjs",
    "run",
    "--project=quick",
    ...testsFor(name),
    "--pool=threads",
    "--bail=1",
  ];
  const options = { cwd: copy, encoding: "utf8", timeout: 60_000, killSignal: "SIGKILL" };
  const { status, stderr, error } = spawnSync(process.execPath, args, options);
  if (file) writeFileSync(join(copy, file), original);
  const failed = /FAIL.*? > (.*?)(?: > |$)/m.exec(stripVTControlCharacters(stderr))?.[1];
  // A mutant that does not even load has been noticed by no test.
  if (file ? !failed && !error : status !== 0) process.exitCode = 1;
  return [name, error ? "a run that does not end" : (failed ?? "nothing")];
});
rmSync(copy, { recursive: true });
printTable(["broken", "first noticed by"], rows);
