/** Retiming beside ABC on ISCAS'89, and on generated circuits of a million gates. `node bench/circuits.js DATA`. */
import { readFileSync } from "node:fs";
import { loadSolvers, minimumPeriod, periodSolver, readGraph, retime } from "../dist/index.js";
import { abc } from "./support/abc.js";
import { dataFolder, reference } from "./support/corpus.js";
import { conflictingCells, randomCircuit } from "./support/graphs.js";
import { machine, median, printTable, runCommand, time } from "./support/measure.js";

const folder = dataFolder("circuits");
const read = (circuit) => readFileSync(`${folder}/iscas89/${circuit}.bench`, "utf8");
await loadSolvers();
console.log(`${machine}\n`);

const rows = reference(folder).map((row) => {
  const [fastest, smallest] = ["period", "registers"].map(
    (goal) => retime(read(row.circuit), { from: "bench", goal }).after,
  );
  const doubt = row.abc_min_registers_equivalent === "yes" ? "" : "*";
  return [
    row.circuit,
    fastest.period,
    row.abc_min_period,
    fastest.registers,
    row.abc_registers_at_min_period,
    smallest.registers,
    row.abc_min_registers + doubt,
  ];
});
const total = (column) => rows.reduce((sum, row) => sum + parseInt(row[column]), 0);
printTable(
  ["circuit", "period", "ABC", "registers at that period", "ABC", "fewest registers", "ABC"],
  [...rows, ["**total**", ...[1, 2, 3, 4, 5, 6].map(total)]],
);

const big = read("s38417");
const graph = readGraph(big, { from: "bench" });
const ours = Array.from({ length: 5 }, () => time(() => minimumPeriod(graph)) / 1000);
const theirs = Array.from({ length: 5 }, () =>
  Number(/Total runtime =\s*([\d.]+)/.exec(abc("read a.bench; retime -M 6 -v", { "a.bench": big }))[1]),
);
const solverAlone = (cyclic) => {
  const million = readGraph(randomCircuit(1e6, { cyclic }), { from: "bench" });
  return (time(() => periodSolver(million).minimum()) / 1000).toFixed(2);
};
const inLuts = abc("read a.bench; strash; if -K 4; write_blif b.blif", { "a.bench": big }, "b.blif");
const b17 = readFileSync(`${folder}/itc99/b17.bench`, "utf8");
const command = (name, input, flags) => [name, ...runCommand(`retime - --from bench ${flags}`.trim(), input).cost];
printTable(
  ["run", "seconds", "peak MB"],
  [
    ["s38417, minimum period, solver alone: first run", ours[0].toFixed(3), ""],
    ["the same, median of 5", median(ours).toFixed(3), ""],
    ["ABC's `retime -M 6`, median of 5", median(theirs).toFixed(3), ""],
    command("s38417, fewest registers at period 32, whole command", big, "--goal registers --period 32 --to blif"),
    ["s38417 in 4-input LUTs by ABC, whole command", ...runCommand("retime - --from blif", inLuts).cost],
    ...["period", "latches", "zero-edges"].map((goal) =>
      command(`b17, \`--goal ${goal}\`, whole command`, b17, `--goal ${goal}`),
    ),
    ...[2500, 5000, 10_000].map((cells) =>
      command(
        `${cells} cells with no common initial state, whole command`,
        conflictingCells(cells),
        "--goal registers",
      ),
    ),
    ["1,000,000 gates with feedback, solver alone", solverAlone(true), ""],
    ["1,000,000 gates, acyclic, solver alone", solverAlone(false), ""],
    command("1,000,000 gates with feedback, whole command", randomCircuit(1e6, { cyclic: true }), ""),
    command("250,000 gates, acyclic, whole command", randomCircuit(250_000, { cyclic: false }), ""),
    command("1,000,000 gates, acyclic, whole command", randomCircuit(1e6, { cyclic: false }), ""),
  ],
);
