/** Do the tests have teeth? Breaks the compiler in a copy, one way at a time, and sees which test notices. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ROOT } from "../test/support/samples.js";
import { printTable } from "./support/measure.js";

const MUTANTS = [
  ["nothing"],
  ["the guard does not test for overlap", "src/loop/guard.ts", 'outside.require("apart",', '[].push("apart",'],
  [
    "the guard admits too few trips",
    "codegen/frame.ts",
    "number(options.leastTrips)",
    "number(options.leastTrips - 1)",
  ],
  ["a distance of 1 is taken for 2", "src/loop/access.ts", "? distance :", "? (distance === 1 ? 2 : distance) :"],
  ["the epilogue lacks its last step", "codegen/expand.ts", "filling, Infinity)", "filling, Infinity).slice(0, -1)"],
  ["the epilogue runs backwards", "codegen/expand.ts", "filling, Infinity)", "filling, Infinity).reverse()"],
];
const TESTS = ["test/exactness.test.js", "test/samples.test.js"];

const copy = mkdtempSync(join(tmpdir(), "loopshift-mutants-"));
const skipped = ["node_modules", ".git"].map((name) => join(ROOT, name));
cpSync(ROOT, copy, { recursive: true, filter: (path) => !skipped.includes(path) });
symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));

const rows = MUTANTS.map(([name, file, right, wrong]) => {
  const original = file && readFileSync(join(copy, file), "utf8");
  if (file && !original.includes(right)) throw new Error(`${file} no longer has ${right}`);
  if (file) writeFileSync(join(copy, file), original.replace(right, wrong));
  // A broken loop may never end, so the run stops at its first failure, or is killed with its threads.
  const args = ["node_modules/vitest/vitest.mjs", "run", ...TESTS, "--pool=threads", "--bail=1"];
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
