/**
 * Speed-up of compiled kernels over the originals, guard included. `node bench/kernels.js [TABLE] [PATTERN]`: the table
 * is `sizes` (the default), `techniques` or `others`, and the pattern picks kernels by name.
 */
import { compile } from "../dist/index.js";
import { KERNELS } from "./support/kernels.js";
import { geometricMean, machine, printTable } from "./support/measure.js";
import { race, raceCold } from "./support/race.js";

/** Each technique joins those before it. */
const TECHNIQUES = ["unrolling", "reuse", "shifting", "interleaving"];

const once =
  (timer, Type, size) =>
  ({ source, makeArguments }) => [timer([source, compile(source).code], makeArguments, Type, size)[1]];

/** The headings of each table, and what measures a kernel's figures. */
const TABLES = {
  sizes: [
    ["Float64, 4,096", "Float32, 4,096", "Float64, 16", "Float32, 16"],
    [4096, 16].flatMap((size) => [Float64Array, Float32Array].map((Type) => once(race, Type, size))),
  ],
  techniques: [
    TECHNIQUES.map((name, k) => (k === 0 ? name : `+ ${name}`)),
    [
      ({ source, makeArguments }) => {
        const versions = TECHNIQUES.map((_, k) => compile(source, { without: TECHNIQUES.slice(k + 1) }).code);
        return race([source, ...versions], makeArguments, Float64Array, 4096).slice(1);
      },
    ],
  ],
  others: [
    ["Array, 4,096", "Int32, 4,096", "Float64, 64", "one cold call, 2²²"],
    [
      once(race, Array, 4096),
      once(race, Int32Array, 4096),
      once(race, Float64Array, 64),
      (kernel) =>
        (kernel.name === "matrixProduct"
          ? once(raceCold, Float64Array, 2 ** 16)
          : once(raceCold, Float64Array, 2 ** 22))(kernel),
    ],
  ],
};

const [table = "sizes", pattern = ""] = process.argv.slice(2);
const [headings, measures] = TABLES[table];
const kernels = KERNELS.filter(({ name }) => new RegExp(pattern, "i").test(name));
const results = kernels.map((kernel) => measures.flatMap((measure) => measure(kernel)));

console.log(`${machine}\n`);
printTable(
  ["kernel", ...headings],
  [
    ...kernels.map(({ name }, k) => [name, ...results[k].map((ratio) => ratio.toFixed(2))]),
    ["**geometric mean**", ...headings.map((_, column) => geometricMean(results.map((row) => row[column])).toFixed(2))],
  ],
);
