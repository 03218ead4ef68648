/**
 * Speed-up of dense nests, which run in WebAssembly, over the originals. The guard and all copying are included.
 *
 * `node bench/dense.js [TABLE] [PATTERN] [ENGINE...]`: the table is `types` (the default), `engines`, `sides`, `huge`, `first`
 * or `c`, and the pattern picks kernels by name. The engine is the Node that runs this, unless others are named; `engines`
 * takes all six. `c` needs clang-19, lld-19 and gcc.
 */
import { gccTwin, hasTwin, heatBesideClang, PEAK_OPERATIONS, peakBinary } from "./support/c-twins.js";
import { DENSE_KERNELS } from "./support/dense-kernels.js";
import { race } from "./support/race.js";
import { forEachEngine, readCommand, show, showByEngine, showTable } from "./support/tables.js";

const SIDE = 128;
const TYPES = ["Float64Array", "Float32Array", "Int32Array", "Int16Array"];
const byType = (types, heat) => Object.fromEntries(types.map((type) => [type, { types: [type], ...heat }]));
const bySide = (sides, heat) => Object.fromEntries(sides.map((size) => [`side ${size}`, { ...heat, size }]));
const warm = { size: SIDE, turns: 9 };
const cold = { cold: true };

const TABLES = {
  types: {
    noise: { ...warm, itself: true },
    ...byType([...TYPES, "Array"], warm),
    "Float64, without wasm": { ...warm, without: ["wasm"] },
  },
  engines: { noise: { ...warm, itself: true }, Float64Array: warm },
  sides: {
    noise: { ...warm, size: 32, itself: true },
    ...bySide([8, 16, 32, 64, 256], warm),
  },
  huge: { ...bySide([256], warm), ...bySide([1024], { turns: 1 }) },
  first: {
    noise: { ...cold, size: 128, itself: true },
    ...bySide([64, 128, 256], cold),
  },
};

/** Each as a multiple of the original's speed in this engine; and then ours over clang's, and as a share of the peak. */
async function besideC(engine, kernels) {
  const peak = peakBinary();
  const heats = kernels.map((kernel) => ({
    ...heatBesideClang(kernel, warm),
    binaries: [gccTwin(kernel, SIDE), peak],
  }));
  const rows = (await race(engine, heats)).map(([original, again, ours, clang, gcc, atPeak], k) => {
    const share = kernels[k].flops(SIDE) / ours / (PEAK_OPERATIONS / atPeak);
    return [...[again, ours, clang, gcc].map((ms) => original / ms), clang / ours, share];
  });
  show(
    ["noise", "loopshift", "clang, WebAssembly", "gcc, native", "loopshift over clang", "share of the peak"],
    kernels,
    rows,
  );
}

const { table, kernels, named } = readCommand([...Object.keys(TABLES), "c"], DENSE_KERNELS);
if (table === "engines") await showByEngine(named, TABLES.engines, kernels);
else if (table !== "c") await showTable(named, TABLES[table], kernels);
else await forEachEngine(named, (engine) => besideC(engine, kernels.filter(hasTwin)));
