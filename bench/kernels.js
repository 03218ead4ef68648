/** Speed-up of compiled kernels over the originals, guard included. `node bench/kernels.js [pattern]` runs some. */
import { compile } from "../dist/index.js";
import { KERNELS } from "./support/kernels.js";
import { geometricMean, machine, printTable } from "./support/measure.js";
import { race } from "./support/race.js";

const RUNS = [4096, 16].flatMap((size) => [Float64Array, Float32Array].map((Type) => ({ size, Type })));
const kernels = KERNELS.filter(({ name }) => new RegExp(process.argv[2] ?? "", "i").test(name));

const results = kernels.map(({ source, makeArguments }) => {
  const { code } = compile(source);
  return RUNS.map(({ size, Type }) => race([source, code], makeArguments, Type, size)[1]);
});

console.log(`${machine}\n`);
printTable(
  ["kernel", ...RUNS.map(({ size, Type }) => `${Type.name.replace("Array", "")}, ${size}`)],
  [
    ...kernels.map(({ name }, k) => [name, ...results[k].map((ratio) => ratio.toFixed(2))]),
    ["**geometric mean**", ...RUNS.map((_, run) => geometricMean(results.map((row) => row[run])).toFixed(2))],
  ],
);
