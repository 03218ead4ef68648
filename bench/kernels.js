/**
 * Speed-up of compiled kernels over the originals, guard included.
 *
 * `node bench/kernels.js [TABLE] [PATTERN] [ENGINE...]`: the table is `sizes` (the default), `types`, `techniques`, `first`
 * or `engines`, and the pattern picks kernels by name. The engine is the Node that runs this, unless others are named;
 * `engines` takes all six.
 */
import { ENGINES } from "../test/support/engines.js";
import { KERNELS } from "./support/kernels.js";
import { machine } from "./support/measure.js";
import { measure, show } from "./support/tables.js";

const [F64, F32] = ["Float64Array", "Float32Array"];
const TECHNIQUES = ["unrolling", "reuse", "shifting", "interleaving", "wasm"];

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
