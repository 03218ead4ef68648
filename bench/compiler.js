/** How long loopshift takes to start, and to schedule one loop or graph. For whole files, see compile-time.js. Run `npm run build` first. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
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
