/** How long loopshift itself takes. Run `npm run build` first. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { KERNELS } from "./support/kernels.js";
import { cdr, compile, createGraph, createProblem, identicalUnits } from "../dist/index.js";
import { randomGraph, ring } from "./support/graphs.js";
import { machine, median, peakMemory, printTable, time } from "./support/measure.js";

console.log(`${machine}\n`);

const small = fileURLToPath(new URL("../samples/fir.js", import.meta.url));
const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const start = (...args) => time(() => execFileSync(process.execPath, args, { stdio: "ignore" }));
const starts = Array.from({ length: 21 }, () => [start("-e", ""), start(cli, "compile", small)]);
printTable(
  ["start-up", "ms"],
  ["bare node", "compile fir.js"].map((name, k) => [name, median(starts.map((row) => row[k])).toFixed(0)]),
);

const statement = (k) => `y${k % 4}[i] = y${k % 4}[i - 1] * a + x[i + ${k}] * b - c;`;
const hundredOperations = `for (let i = 1; i < n; i++) {\n${Array.from({ length: 18 }, (_, k) => statement(k)).join("\n")}\n}`;
printTable(
  ["one loop, once warm", "operations", "ms"],
  [{}, { units: 4 }, { units: 4, scheduler: "cdr" }].map((options) => {
    const run = () => compile(hundredOperations, { ...options, force: true });
    const times = Array.from({ length: 200 }, () => time(run));
    return [JSON.stringify(options), Object.keys(run().loops[0].start).length, median(times.slice(100)).toFixed(1)];
  }),
);

/** Copies of a text up to so many lines, each in a scope of its own. */
const repeated = (text, lines) => `{\n${text}\n}\n`.repeat(Math.round(lines / (text.split("\n").length + 2)));
const read = (path) => readFileSync(createRequire(import.meta.url).resolve(path), "utf8");
const FILES = {
  "published numeric code": [
    "ml-matrix",
    "jpeg-js/lib/decoder.js",
    "jpeg-js/lib/encoder.js",
    "fft.js",
    "ml-fft/src/FFTUtils.js",
  ]
    .map((path) => `(function () {${read(path)}\n});`)
    .join("\n"),
  "nothing but kernels": KERNELS.map(({ source }) => `(${source});`).join("\n"),
};
printTable(
  ["file", "lines", "innermost loops", "ms, in a new process"],
  Object.entries(FILES).flatMap(([name, text]) =>
    [10_000, 100_000].map((lines) => {
      const input = repeated(text, lines);
      const script = `import { compile } from "${new URL("../dist/index.js", import.meta.url)}"; import { readFileSync } from "node:fs";
        const [text, start] = [readFileSync(0, "utf8"), performance.now()];
        console.log(compile(text).loops.length, (performance.now() - start).toFixed(0));`;
      const figures = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
        input,
        encoding: "utf8",
      });
      return [name, input.split("\n").length, ...figures.trim().split(" ")];
    }),
  ),
);

const GRAPHS = {
  "local edges": () => randomGraph(10_000),
  "long edges": () => randomGraph(10_000, { reach: 2000 }),
  "edges anywhere": () => randomGraph(10_000, { reach: 10_000 }),
  acyclic: () => randomGraph(10_000, { cyclic: false }),
  "ring, 10 registers": () => ring(10_000, 10),
  "ring, 3,000 registers": () => ring(10_000, 3000),
};
printTable(
  ["CDR on 10,000 nodes, 4 units", "ms", "peak MB so far"],
  Object.entries(GRAPHS).map(([name, make]) => {
    const spec = make();
    return [name, time(() => cdr(createProblem(createGraph(spec), identicalUnits(4)))).toFixed(0), peakMemory()];
  }),
);
