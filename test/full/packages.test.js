import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { compile } from "../../driver/index.ts";
import { loadCompiled, plainLoops, WORK } from "../support/packages.js";

const packages = Object.entries(WORK).map(([name, work]) => ({ name, work, ...loadCompiled(name, compile) }));

test.each(packages)("$name gives identical results", ({ name, work, exports, files }) => {
  expect(work(exports)).toStrictEqual(work(createRequire(import.meta.url)(name)));
  expect(files.reduce((sum, { seen }) => sum + seen.pipelines + seen.nests, 0)).toBeGreaterThan(0);
});

test("at least 80% of their innermost loops without calls or early exits are pipelined", () => {
  const loops = packages.flatMap(({ files }) => files.flatMap(plainLoops));
  const reasons = loops.flatMap(({ reason }) => reason ?? []);
  const counts = [...new Set(reasons)].map((reason) => [reasons.filter((other) => other === reason).length, reason]);
  console.log(`${loops.length - reasons.length} of ${loops.length} pipelined. The rest:`);
  console.log(
    counts
      .sort(([a], [b]) => b - a)
      .map((pair) => pair.join("\t"))
      .join("\n"),
  );
  expect(1 - reasons.length / loops.length).toBeGreaterThanOrEqual(0.8);
});

test("compiling the output of a package changes nothing, where the budget has left loops", () => {
  const { code, loops } = compile(readFileSync(createRequire(import.meta.url).resolve("ml-matrix"), "utf8"));
  expect(loops.some(({ reason }) => /many fast paths/.test(reason))).toBe(true);
  expect(compile(code).code === code).toBe(true);
});
