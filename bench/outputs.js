/**
 * Writes all that the compiler makes of the samples, the benchmarks, generated programs and packages into a folder. Two such folders,
 * from before and after a change, show with `diff -r` just what the change does.
 *
 * `node bench/outputs.js FOLDER [--dist DIST] [--only PATTERN] [FILE…]`
 */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import fc from "fast-check";
import { C_PRELUDE, cFunction } from "../test/support/c-loops.js";
import { denseNest } from "../test/support/dense-nests.js";
import { idiom, IDIOMS } from "../test/support/idioms.js";
import { kernels, textbookKernels } from "../test/support/kernels.js";
import { deepNests, nests, raggedNests, searchingNests, storingNests } from "../test/support/nests.js";
import { asFunction, loops } from "../test/support/programs.js";
import { ROOT } from "../test/support/samples.js";
import { DENSE_KERNELS } from "./support/dense-kernels.js";
import { KERNELS } from "./support/kernels.js";
import { SKIPPING_KERNELS } from "./support/skipping-kernels.js";

const { values, positionals } = parseArgs({
  options: { dist: { type: "string", default: join(ROOT, "dist") }, only: { type: "string", default: "" } },
  allowPositionals: true,
});
const [folder, ...files] = positionals;
const { compile, loadCReader } = await import(pathToFileURL(resolve(values.dist, "index.js")));
await loadCReader();

const GENERATED = 60;
const seeds = Array.from({ length: GENERATED }, (_, seed) => seed);
const sample = (programs) => fc.sample(programs, { seed: 1, numRuns: GENERATED });
const numbered = (stem, extension, texts) => texts.map((text, k) => [`${stem}-${k}.${extension}`, text]);
const fromFolder = (path) =>
  readdirSync(join(ROOT, path), { recursive: true })
    .filter((name) => /\.(js|ts|loop|c)$/.test(name))
    .map((name) => [`${path}/${name}`, readFileSync(join(ROOT, path, name), "utf8")]);

const inputs = [
  ...["samples", "bench/c", "test/golden", "test/cases"].flatMap(fromFolder),
  ...[...KERNELS, ...DENSE_KERNELS, ...SKIPPING_KERNELS].map(({ name, source }) => [
    `bench/${name}.js`,
    `(${source});`,
  ]),
  ...Object.entries({ loops, nests, searchingNests, storingNests, raggedNests, deepNests }).flatMap(
    ([name, programs]) => numbered(`generated/${name}`, "js", sample(programs).map(asFunction)),
  ),
  ...Object.entries({ kernels, textbookKernels }).flatMap(([name, programs]) =>
    numbered(
      `generated/${name}`,
      "loop",
      sample(programs).map(({ source }) => source),
    ),
  ),
  ...numbered(
    "generated/dense",
    "js",
    seeds.map((seed) => denseNest(seed).source),
  ),
  ...IDIOMS.flatMap((kind) =>
    numbered(
      `generated/${kind}`,
      "js",
      seeds.map((seed) => idiom(kind, seed).source),
    ),
  ),
  ...numbered(
    "generated/c",
    "c",
    seeds.map((seed) => C_PRELUDE + cFunction(seed)),
  ),
  ...files.map((path) => [`files/${path.split("node_modules/").at(-1)}`, readFileSync(path, "utf8")]),
];

function waysOf(name) {
  if (name.startsWith("files/")) return { default: {} };
  const ways = { default: {}, forced: { force: true }, vliw: { emit: "vliw", machine: "c62x" } };
  if (name.endsWith(".c")) return { ...ways, a53: { machine: "cortex-a53" } };
  if (!name.endsWith(".loop")) return ways;
  return { ...ways, c: { emit: "c" }, loop: { emit: "loop" }, operations: { emit: "loop", machine: "vliw4" } };
}

function outputOf(text, options) {
  try {
    const { code, loops } = compile(text, options);
    return `${code}\n${loops.map((loop) => JSON.stringify(loop)).join("\n")}\n`;
  } catch (error) {
    return `${error.message}\n`;
  }
}

mkdirSync(folder, { recursive: true });
for (const [filename, text] of inputs.filter(([name]) => new RegExp(values.only).test(name))) {
  for (const [way, options] of Object.entries(waysOf(filename)))
    writeFileSync(
      join(folder, `${filename.replace(/[^\w.-]+/g, "_")}.${way}`),
      outputOf(text, { ...options, filename }),
    );
}
