/** Every scheduler on the 262 real loops. `node bench/corpus.js DATA [scheduler ...]`. */
import { loadSolvers, scheduleGraph } from "../dist/index.js";
import { dataFolder, readLoop, reference } from "./support/corpus.js";
import { machine, peakMemory, printTable, time } from "./support/measure.js";

const WAYS = {
  "cdr --no-zero-edges": { scheduler: "cdr", zeroEdges: false },
  cdr: { scheduler: "cdr" },
  modulo: { scheduler: "modulo" },
  auto: { scheduler: "auto" },
  exact: { scheduler: "exact", timeLimit: 60 },
};
const folder = dataFolder("modulo");
const chosen = Object.entries(WAYS).filter(
  ([, { scheduler }]) => process.argv.length < 4 || process.argv.includes(scheduler),
);

let loops;
const reading = time(
  () => (loops = reference(folder).map((row) => ({ ...row, ...readLoop(folder, row.graph), name: row.graph }))),
);
console.log(`${machine}; reading ${loops.length} loops took ${(reading / 1000).toFixed(1)} s\n`);

const rows = [];
const unsettled = [];
for (const [way, options] of chosen) {
  if (options.scheduler === "exact") await loadSolvers();
  const results = loops.map((loop) => {
    let solution;
    const ms = time(() => (solution = scheduleGraph(loop.graph, loop.machine, options)));
    return { ...loop, ms, ii: solution.schedule.ii, bound: solution.provenBound };
  });
  const count = (test) => results.filter(test).length;
  const sum = (value) => results.reduce((total, result) => total + value(result), 0);
  const largest = results.reduce((a, b) => (b.nodes > a.nodes ? b : a));
  rows.push([
    `\`${way}\``,
    count(({ ii, best_known_ii }) => ii <= best_known_ii),
    count(({ ii, bound }) => ii === bound),
    count(({ ii, iterative_ii }) => ii > iterative_ii),
    `${((100 * sum(({ ii, best_known_ii }) => ii / best_known_ii - 1)) / results.length).toFixed(2)}%`,
    (sum(({ ms }) => ms) / 1000).toFixed(1),
    (largest.ms / 1000).toFixed(2),
    peakMemory(),
  ]);
  if (!["auto", "exact"].includes(way)) continue;
  for (const { name, ii, bound, best_known_ii, proven_optimal, ms } of results) {
    if (ii > bound || proven_optimal !== "yes")
      unsettled.push([name, `\`${way}\``, best_known_ii, ii, bound, (ms / 1000).toFixed(1)]);
  }
}
printTable(
  [
    "scheduler",
    "at or below the best known",
    "proved",
    "worse than the iterative reference",
    "mean excess",
    "seconds",
    "largest loop",
    "peak MB",
  ],
  rows,
);
printTable(["loop", "scheduler", "best known", "II", "proven bound", "seconds"], unsettled);
