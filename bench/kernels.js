/**
 * Speed-up of compiled kernels over the originals, guard included.
 *
 * `node bench/kernels.js [TABLE] [PATTERN] [ENGINE...]`: the table is `sizes` (the default), `types`, `techniques`, `first`
 * or `engines`, and the pattern picks kernels by name. The engine is the Node that runs this, unless others are named;
 * `engines` takes all six.
 */
import { compile } from "../dist/index.js";
import { ENGINES } from "../test/support/engines.js";
import { KERNELS } from "./support/kernels.js";
import { geometricMean, machine, printTable } from "./support/measure.js";
import { race } from "./support/race.js";

const [F64, F32] = ["Float64Array", "Float32Array"];
const TECHNIQUES = ["unrolling", "reuse", "shifting", "interleaving"];
const BIG = 4096;

/** Each column is a heat for each kernel. One with `itself` times the original against itself, which shows the noise. */
const TABLES = {
  sizes: {
    noise: { itself: true },
    "Float64, 4,096": {},
    "Float32, 4,096": { types: [F32] },
    "Float64, 64": { size: 64 },
    "Float64, 16": { size: 16 },
  },
  types: {
    noise: { itself: true },
    Array: { types: ["Array"] },
    Int32: { types: ["Int32Array"] },
    "Float64 and Float32 in turn": { types: [F64, F32] },
    "four types in turn": { types: [F64, F32, "Int32Array", "Array"] },
  },
  techniques: {
    noise: { itself: true },
    all: {},
    ...Object.fromEntries(TECHNIQUES.map((technique) => [`without ${technique}`, { without: [technique] }])),
  },
  first: {
    noise: { cold: true, size: 2 ** 16, itself: true },
    ...Object.fromEntries([12, 16, 19, 22].map((power) => [`2^${power} elements`, { cold: true, size: 2 ** power }])),
  },
};

/** The ratio, or undefined where there is nothing to time, since the column's code is that of `all`. */
async function measure(engine, columns, kernels) {
  const heats = kernels.flatMap(({ name, source, makeArguments }) =>
    Object.values(columns).map(({ itself, without, types = [F64], size = BIG, cold }) => {
      const code = itself ? source : compile(source, { without }).code;
      if (without && code === compile(source).code) return undefined;
      // A matrix product takes the size to the power of 1.5.
      const scaled = cold && name === "matrixProduct" ? Math.round(size ** (2 / 3)) : size;
      return { sources: [source, code], makeArguments, types, size: scaled, cold };
    }),
  );
  const results = await race(engine, heats.filter(Boolean));
  const ratios = heats.map((heat) => heat && results.shift()[1]);
  return kernels.map(() => ratios.splice(0, Object.keys(columns).length));
}

function show(headings, kernels, rows) {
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

const [table = "sizes", pattern = "", ...named] = process.argv.slice(2);
const kernels = KERNELS.filter(({ name }) => new RegExp(pattern, "i").test(name));
console.log(`${machine}\n`);
if (table === "engines") {
  const engines = named.length > 0 ? named : Object.keys(ENGINES);
  const columns = {
    noise: { itself: true },
    "4,096 elements": {},
    "64 elements": { size: 64 },
    "16 elements": { size: 16 },
  };
  const results = [];
  for (const engine of engines) results.push(await measure(engine, columns, kernels));
  Object.keys(columns).forEach((title, column) => {
    console.log(`${title}\n`);
    show(
      engines,
      kernels,
      kernels.map((_, k) => results.map((rows) => rows[k][column])),
    );
  });
} else {
  for (const engine of named.length > 0 ? named : ["node"]) {
    if (named.length > 0) console.log(`${engine}\n`);
    show(Object.keys(TABLES[table]), kernels, await measure(engine, TABLES[table], kernels));
  }
}
