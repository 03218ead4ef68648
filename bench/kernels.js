/**
 * Speed-up of compiled kernels over the originals, guard included.
 *
 * `node bench/kernels.js [TABLE] [PATTERN] [ENGINE...]`: the table is `sizes` (the default), `types`, `techniques`, `first`
 * or `engines`, and the pattern picks kernels by name. The engine is the Node that runs this, unless others are named;
 * `engines` takes all six.
 */
import { KERNELS } from "./support/kernels.js";
import { readCommand, showByEngine, showTable } from "./support/tables.js";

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
    noise: { types: [F32], itself: true },
    Float32: { types: [F32] },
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
  engines: { noise: { itself: true }, "4,096 elements": {}, "16 elements": { size: 16 } },
  first: {
    noise: { cold: true, size: 2 ** 16, itself: true },
    ...Object.fromEntries([12, 16, 20].map((power) => [`2^${power} elements`, { cold: true, size: 2 ** power }])),
  },
};

const { table, kernels, named } = readCommand(Object.keys(TABLES), KERNELS);
await (table === "engines" ? showByEngine : showTable)(named, TABLES[table], kernels);
