/**
 * Derives the constants of passes/targets/engine-costs.ts. `node bench/calibrate.js [ENGINE...]`
 *
 * Each constant is the difference between two small loops, in cycles. A cycle is a third of the time of one link in a
 * chain of multiplications. The model takes the dearest engine's figure for what a fast path must pay, and the cheapest
 * engine's for what it can count on saving.
 */
import { ENGINES } from "../test/support/engines.js";
import { rows } from "./support/contestant.js";
import { machine, printTable } from "./support/measure.js";
import { race } from "./support/race.js";

const MULTIPLY_LATENCY = 3;
const LENGTH = 1024;

const times = (count, line) => Array.from({ length: count }, (_, k) => line(k)).join("\n");
/** The body of a function of `x`, `y`, `rows`, their `buffers` and `n`, which does something `n` times. */
const loop = (body, step = 1) => `let s = 0.5; for (let i = 1; i < n - 8; i += ${step}) { ${body} } return s;`;
const ofRows = (test) => loop(`const a = rows[i & 15], b = rows[(i + 1) & 15]; if (${test}) s++;`);
const copies = (count, statement) =>
  loop(
    times(count, (k) => statement.replaceAll("@", `i + ${k}`)),
    count,
  );

const CHAIN = copies(4, "s = s * 1.0000001;");
const NO_TEST = ofRows("a === b");
/** Too long to inline, as a fast path is. */
const OUTLINED = `const f = (a, i, s) => { if (i < 0) { ${times(150, (k) => `s = s * a[i + ${k}] + a[${k}];`)} } return { i, s }; };`;

/** For each constant: a loop with it, one without, and how often an iteration of the first has it more than the second. */
const EXPERIMENTS = {
  "a round, for each array": [copies(1, "y[@] = x[@] * 0.5;"), copies(8, "y[@] = x[@] * 0.5;"), (2 * 7) / 8],
  "an access": [
    copies(4, "y[@] = x[@] * x[@ + 1] * x[@ + 2] * x[@ + 3];"),
    copies(4, "{ const t = x[@]; y[@] = t * t * t * t; }"),
    3,
  ],
  "a value through memory": [copies(2, "y[@] = y[@ - 1] * 0.5 + x[@];"), copies(2, "y[@] = s = s * 0.5 + x[@];"), 1],
  "rounding to float32": [copies(2, "s = Math.fround(s * 0.5 + x[@]);"), copies(2, "s = s * 0.5 + x[@];"), 1],
  "calling a fast path": [loop("const r = f(x, i, s); if (r) s = r.s;"), loop("s = s * 1;"), 1],
  buffer: [ofRows("a.buffer === b.buffer"), NO_TEST, 2],
  apart: [ofRows("!(buffers[i & 15] instanceof ArrayBuffer)"), NO_TEST, 1],
  holds: [ofRows("!(a instanceof Float64Array)"), NO_TEST, 1],
  writable: [ofRows("!ArrayBuffer.isView(a)"), NO_TEST, 1],
  extensible: [ofRows("!Object.isExtensible(a)"), NO_TEST, 1],
  unrelated: [ofRows("Object.prototype.isPrototypeOf.call(a, b)"), NO_TEST, 1],
};

const moduleOf = (body) => `${OUTLINED} export function run(x, y, rows, buffers, n) { ${body} }`;

function makeArguments(array, n) {
  const sixteen = rows(array, 16, n);
  return [array(n), array(n), sixteen, sixteen.map((row) => row.buffer), n];
}

const engines = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ENGINES);
const experiments = Object.entries(EXPERIMENTS);
const heats = experiments.map(([, [dearer, cheaper]]) => ({
  modules: [CHAIN, dearer, cheaper].map(moduleOf),
  makeArguments,
  size: LENGTH,
  resultsDiffer: true,
}));
const columns = [];
for (const engine of engines) {
  const costs = (await race(engine, heats)).map(
    ([chain, dearer, cheaper]) => Math.max(0, dearer - cheaper) / (chain / MULTIPLY_LATENCY),
  );
  columns.push(experiments.map(([, [, , count]], k) => costs[k] / count));
}

console.log(`${machine}\n`);
printTable(
  ["cycles", ...engines, "least", "most"],
  experiments.map(([name], k) => {
    const row = columns.map((column) => column[k]);
    return [name, ...[...row, Math.min(...row), Math.max(...row)].map((cycles) => cycles.toFixed(1))];
  }),
);
