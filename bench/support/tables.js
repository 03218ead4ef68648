/**
 * Tables of kernels. A column says how a version is made and timed. One with `itself` times the original against itself,
 * which shows the noise. Columns that are timed on the same data share a heat, and its original.
 */
import { compile } from "../../dist/index.js";
import { ENGINES } from "../../test/support/engines.js";
import { geometricMean, machine, printTable } from "./measure.js";
import { race } from "./race.js";

/** Reads `[TABLE] [PATTERN] [ENGINE...]`, and names the machine. The first of `tables` is the default. */
export function readCommand(tables, all) {
  const [table = tables[0], pattern = "", ...named] = process.argv.slice(2);
  const kernels = all.filter(({ name }) => new RegExp(pattern, "i").test(name));
  if (!tables.includes(table)) refuse(`the tables are: ${tables.join(", ")}`);
  if (kernels.length === 0)
    refuse(`no kernel matches ${pattern}; there are: ${all.map(({ name }) => name).join(", ")}`);
  if (!named.every((engine) => Object.hasOwn(ENGINES, engine)))
    refuse(`the engines are: ${Object.keys(ENGINES).join(", ")}`);
  console.log(`${machine}\n`);
  return { table, kernels, named };
}

/** Ends a benchmark whose command line is wrong. */
export function refuse(message) {
  console.error(message);
  process.exit(2);
}

/** The heats of one kernel, and a function that makes its row from their times. */
function heatsOf({ source, makeArguments, coldSize }, columns) {
  const original = `export ${source}`;
  const heats = new Map();
  const cells = Object.values(columns).map(
    ({ itself, without, types = ["Float64Array"], size = 4096, cold, turns }) => {
      const code = itself ? original : compile(original, { without }).code;
      if (without && code === compile(original).code) return undefined;
      const setting = { types, size: cold && coldSize ? coldSize(size) : size, cold, turns };
      const key = JSON.stringify(setting);
      if (!heats.has(key)) heats.set(key, { ...setting, makeArguments, modules: [original] });
      return { heat: [...heats.keys()].indexOf(key), version: heats.get(key).modules.push(code) - 1 };
    },
  );
  const rowOf = (times) => cells.map((cell) => cell && times[cell.heat][0] / times[cell.heat][cell.version]);
  return { heats: [...heats.values()], rowOf };
}

/** For each kernel and column, the speed-up; or undefined, where leaving a technique out does not change the code. */
export async function measure(engine, columns, kernels) {
  const plans = kernels.map((kernel) => heatsOf(kernel, columns));
  const times = await race(
    engine,
    plans.flatMap(({ heats }) => heats),
  );
  return plans.map(({ heats, rowOf }) => rowOf(times.splice(0, heats.length)));
}

export function show(headings, kernels, rows) {
  const columns = headings.map((_, k) => rows.map((row) => row[k] ?? row[1]));
  printTable(
    ["kernel", ...headings],
    [
      ...kernels.map(({ name }, k) => [name, ...rows[k].map((ratio) => ratio?.toFixed(2) ?? "same code")]),
      ["**geometric mean**", ...columns.map((column) => geometricMean(column).toFixed(2))],
      ["**lowest**", ...columns.map((column) => Math.min(...column).toFixed(2))],
    ],
  );
}

/** Calls `showOne` under the name of each engine that is named, or else for the Node that runs this. */
export async function forEachEngine(named, showOne) {
  for (const engine of named.length > 0 ? named : ["node"]) {
    if (named.length > 0) console.log(`${engine}\n`);
    await showOne(engine);
  }
}

/** A table for each engine. */
export function showTable(named, columns, kernels) {
  return forEachEngine(named, async (engine) =>
    show(Object.keys(columns), kernels, await measure(engine, columns, kernels)),
  );
}

/** A table for each column, with the engines side by side: those that are named, or else all. */
export async function showByEngine(named, columns, kernels) {
  const engines = named.length > 0 ? named : Object.keys(ENGINES);
  const results = [];
  for (const engine of engines) results.push(await measure(engine, columns, kernels));
  Object.keys(columns).forEach((title, column) => {
    console.log(`${title}\n`);
    const rows = kernels.map((_, k) => results.map((result) => result[k][column]));
    show(engines, kernels, rows);
  });
}
