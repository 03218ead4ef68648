/**
 * Speed-up of dense nests, which run in WebAssembly, over the originals. The guard and all copying are included.
 *
 * `node bench/dense.js [TABLE] [PATTERN] [ENGINE...]`: the table is `types` (the default), `sides`, `first` or `c`, and the
 * pattern picks kernels by name. The engine is the Node that runs this, unless others are named. `c` needs clang-19, lld and gcc.
 */
import { compile } from "../dist/index.js";
import { clangTwin, gccSeconds, hasTwin, peakFlops } from "./support/c-twins.js";
import { DENSE_KERNELS } from "./support/dense-kernels.js";
import { machine } from "./support/measure.js";
import { race } from "./support/race.js";
import { measure, show } from "./support/tables.js";

const SIDE = 128;
const TYPES = ["Float64Array", "Float32Array", "Int32Array", "Int16Array"];
const byType = (types, heat) => Object.fromEntries(types.map((type) => [type, { types: [type], ...heat }]));
const bySide = (sides, heat) => Object.fromEntries(sides.map((size) => [`side ${size}`, { ...heat, size }]));
const warm = { size: SIDE, warmUp: 120, turns: 12 };
const cold = { size: 256, cold: true, turns: 5 };

const TABLES = {
  types: {
    noise: { ...warm, itself: true },
    ...byType([...TYPES, "Array"], warm),
    "Float64, without wasm": { ...warm, without: ["wasm"] },
  },
  sides: {
    noise: { ...warm, size: 32, itself: true },
    ...bySide([8, 16, 32, 64, 256], { ...warm, turns: 5 }),
  },
  huge: { ...bySide([256], warm), ...bySide([1024], { warmUp: 1, turns: 2 }) },
  first: {
    noise: { ...cold, size: 128, itself: true },
    ...bySide([64, 96, 128], cold),
    ...byType(TYPES.slice(0, 3), cold),
  },
};

/** Each as a multiple of the original's speed in this engine; and then ours over clang's, and as a share of the peak. */
async function besideC(engine, kernels) {
  const heats = kernels.map((kernel) => {
    const sources = [kernel.source, compile(kernel.source).code, clangTwin(kernel, SIDE)];
    return { ...warm, sources, makeArguments: kernel.makeArguments, types: ["Float64Array"], inSeconds: true };
  });
  const seconds = await race(engine, heats);
  const peak = peakFlops();
  console.log(`The peak is ${(peak / 1e9).toFixed(1)} GFLOP/s.\n`);
  const rows = kernels.map((kernel, k) => {
    const [original, ours, clang] = seconds[k];
    const share = kernel.flops(SIDE) / ours / peak;
    return [original / ours, original / clang, original / gccSeconds(kernel, SIDE), clang / ours, share];
  });
  show(["loopshift", "clang, WebAssembly", "gcc, native", "loopshift over clang", "share of the peak"], kernels, rows);
}

const [table = "types", pattern = "", ...named] = process.argv.slice(2);
const kernels = DENSE_KERNELS.filter(({ name }) => new RegExp(pattern, "i").test(name));
console.log(`${machine}\n`);
for (const engine of named.length > 0 ? named : ["node"]) {
  if (named.length > 0) console.log(`${engine}\n`);
  if (table === "c") await besideC(engine, kernels.filter(hasTwin));
  else show(Object.keys(TABLES[table]), kernels, await measure(engine, TABLES[table], kernels));
}
