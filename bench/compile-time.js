/**
 * How long a compile of a whole file takes, and how that grows with its loops. Each figure is the median of several runs, each in a
 * new process, and the runs of one row take turns. Run `npm run build` first.
 *
 *     node bench/compile-time.js [--beside DIST] [--runs 5] [--loops 300] [--only PATTERN]
 *
 * `--beside` names the dist folder of another build. `--loops` is the smaller size in the table of growth.
 */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { MANY_LOOPS } from "./support/many-loops.js";
import { machine, median, printTable } from "./support/measure.js";

const { values: flags } = parseArgs({
  options: {
    beside: { type: "string" },
    runs: { type: "string", default: "5" },
    loops: { type: "string", default: "300" },
    only: { type: "string", default: "" },
  },
});
const DIST = fileURLToPath(new URL("../dist", import.meta.url));
const FILES = [
  "rollup/dist/shared/rollup.js",
  "typescript/lib/typescript.js",
  "ml-matrix",
  "jpeg-js/lib/decoder.js",
  "jpeg-js/lib/encoder.js",
  "fft.js",
];

/** One compile, without the time that it takes to load the compiler. */
function compileOnce({ dist, filename, text }) {
  const script = `
    import * as loopshift from ${JSON.stringify(pathToFileURL(resolve(dist, "index.js")))};
    import { readFileSync } from "node:fs";
    const filename = ${JSON.stringify(filename)};
    if (filename.endsWith(".c")) await loopshift.loadCReader();
    const [text, start] = [readFileSync(0, "utf8"), performance.now()];
    const { loops } = loopshift.compile(text, { filename });
    const ms = performance.now() - start;
    const rewritten = loops.filter(({ status }) => status === "pipelined").length;
    console.log(JSON.stringify({ ms, loops: loops.length, rewritten }));`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { input: text }));
}

/** For each job: its median time, and its numbers of loops. */
function compare(jobs) {
  const rounds = Array.from({ length: Number(flags.runs) }, () => jobs.map(compileOnce));
  return jobs.map((_, k) => ({ ...rounds[0][k], ms: median(rounds.map((round) => round[k].ms)) }));
}

const isChosen = (name) => new RegExp(flags.only).test(name);
const ratio = (a, b) => (a.ms / b.ms).toFixed(2);

console.log(`${machine}\n`);

const besideHead = flags.beside ? ["other build: rewritten", "ms", "this ÷ other"] : [];
printTable(
  ["file", "loops", "rewritten", "ms", "this ÷ itself", ...besideHead],
  FILES.filter(isChosen).map((name) => {
    const path = createRequire(import.meta.url).resolve(name);
    const file = { filename: basename(path), text: readFileSync(path, "utf8") };
    const builds = flags.beside ? [DIST, DIST, flags.beside] : [DIST, DIST];
    const [own, again, other] = compare(builds.map((dist) => ({ dist, ...file })));
    const beside = other ? [other.rewritten, other.ms.toFixed(0), ratio(own, other)] : [];
    return [name, own.loops, own.rewritten, own.ms.toFixed(0), ratio(own, again), ...beside];
  }),
);

const counts = [Number(flags.loops), 10 * Number(flags.loops)];
printTable(
  ["loops", ...counts.map((count) => `ms for ${count}`), "rewritten of those", "growth"],
  Object.entries(MANY_LOOPS)
    .filter(([kind]) => isChosen(kind))
    .map(([kind, [filename, textOf]]) => {
      const [few, many] = compare(counts.map((count) => ({ dist: DIST, filename, text: textOf(count) })));
      return [kind, few.ms.toFixed(0), many.ms.toFixed(0), many.rewritten, ratio(many, few)];
    }),
);
