/** State minimisation on LGSynth'91, and on large complete machines. `node bench/states.js DATA` */
import { readFileSync } from "node:fs";
import { loadSolvers, minimize } from "../dist/index.js";
import { dataFolder, reference } from "./support/corpus.js";
import { twinnedMachine } from "./support/graphs.js";
import { machine, printTable, runCommand, time } from "./support/measure.js";

const folder = dataFolder("fsm");
await loadSolvers();
console.log(`${machine}\n`);

const rows = reference(folder);
let reached = 0;
const ms = time(() => {
  for (const row of rows) {
    const { after, optimal } = minimize(readFileSync(`${folder}/${row.machine}.kiss2`, "utf8"));
    if (optimal && after.states === row.minimum) reached++;
  }
});
printTable(
  ["run", "seconds", "peak MB"],
  [
    [`LGSynth'91, in one process: ${reached} of ${rows.length} proved at the reference`, (ms / 1000).toFixed(2), ""],
    ...[10_000, 100_000].map((states) => [
      `${states} states, complete, whole command`,
      ...runCommand("minimize -", twinnedMachine(states)).cost,
    ]),
  ],
);
