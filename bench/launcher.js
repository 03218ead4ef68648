/**
 * What a kernel costs where it should gain little or nothing. `node bench/launcher.js [TABLE] [ENGINE...]`, with the table
 *
 * - `skips`: nests that skip work under a condition, by the share of the work that is not skipped;
 * - `rows`: a product whose rows of results are views of one buffer, or have their own;
 * - `memory`: the resident memory of a process with many compiled modules, and the speed of code that was left alone. On Node only.
 */
import { compile } from "../dist/index.js";
import { runIn } from "../test/support/engines.js";
import { DENSE_KERNELS } from "./support/dense-kernels.js";
import { machine, printTable } from "./support/measure.js";
import { atDensity, SKIPPING_KERNELS } from "./support/skipping-kernels.js";
import { measure, show } from "./support/tables.js";

const DENSITIES = [0, 0.01, 0.1, 0.3, 0.5, 1];

async function skips(engine) {
  for (const size of [48, 128]) {
    const at = (density, column) =>
      measure(
        engine,
        { column: { size, turns: 21, ...column } },
        SKIPPING_KERNELS.map((kernel) => ({ ...kernel, makeArguments: atDensity(kernel, density) })),
      );
    const columns = [await at(0.1, { itself: true })];
    for (const density of DENSITIES) columns.push(await at(density));
    console.log(`Side ${size}\n`);
    const rows = SKIPPING_KERNELS.map((_, k) => columns.map((column) => column[k][0]));
    show(["noise", ...DENSITIES.map((density) => `${100 * density}%`)], SKIPPING_KERNELS, rows);
  }
}

function narrowProduct(a, b, c, n) {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < 16; j++) {
      let sum = 0;
      for (let k = 0; k < 32; k++) sum += a[i][k] * b[k][j];
      c[i][j] = sum;
    }
  }
}

/** Row `i` of `n`, given a buffer with room for all. The sizes are powers of 2, so an odd factor shuffles them. */
const ROWS = {
  "in order": "all.subarray(64 * i, 64 * i + 64)",
  reversed: "all.subarray(64 * (n - 1 - i), 64 * (n - i))",
  shuffled: "all.subarray(64 * ((i * 40503) % n), 64 * ((i * 40503) % n) + 64)",
  "own buffers": "array(64)",
};

async function rows(engine) {
  const kernels = Object.entries(ROWS).map(([name, row]) => ({
    name,
    source: String(narrowProduct),
    makeArguments: new Function(
      "array",
      "n",
      `const [all, list] = [array(64 * n), (length, make) => Array.from({ length }, make)];
      return [list(n, () => array(32)), list(32, () => array(16)), list(n, (_, i) => ${row}), n];`,
    ),
  }));
  const bySize = [256, 4096, 65536].map((size) => [`${size} rows`, { size, turns: 9 }]);
  const columns = { noise: { size: 4096, turns: 9, itself: true }, ...Object.fromEntries(bySize) };
  show(Object.keys(columns), kernels, await measure(engine, columns, kernels));
}

/** Runs in a new process. Each module is a copy of `code`, and makes two products. */
function withModules({ code, modules, side }) {
  process.getBuiltinModule("v8").setFlagsFromString("--expose-gc");
  const collect = process.getBuiltinModule("vm").runInNewContext("gc");
  const [table, codes] = [256, 20000].map((length) => Int32Array.from({ length }, (_, k) => (k * 7) & 15));
  function bystander(table, codes) {
    let bits = 0;
    for (let k = 0; k < codes.length; k += 2) bits += table[codes[k] * 16 + codes[k + 1]];
    return bits;
  }
  /** It has no typed array, and so tells how fast the machine is at the moment. */
  function yardstick() {
    let bits = 0;
    for (let k = 0; k < 10000; k++) bits = (bits + (k ^ (k >> 3)) + (k & 5)) | 0;
    return bits;
  }
  function relativeTime() {
    const timeOf = (action) => {
      const start = performance.now();
      for (let call = 0; call < 10; call++) globalThis.result = Reflect.apply(action, null, [table, codes]);
      return performance.now() - start;
    };
    return Array.from({ length: 3001 }, () => timeOf(bystander) / timeOf(yardstick)).sort((x, y) => x - y)[1500];
  }
  const resident = () => (collect(), collect(), process.memoryUsage().rss / 2 ** 20);

  const [a, b, c] = [0, 1, 2].map(() => new Float64Array(side * side).fill(0.5));
  const [time, before] = [relativeTime(), resident()];
  globalThis.products = Array.from({ length: modules }, (_, k) => {
    const product = new Function(`${code}\nreturn matrixProduct; // ${k}`)();
    for (const n of [96, side]) product(a, b, c, n);
    return product;
  });
  const speed = time / relativeTime();
  return [resident() - before, speed];
}

async function memory(engine) {
  const { source } = DENSE_KERNELS.find(({ name }) => name === "matrixProduct");
  const lines = [];
  for (const [modules, side] of [
    [1, 128],
    [1, 512],
    [100, 128],
    [400, 128],
  ]) {
    const results = [];
    for (const code of [source, compile(source).code])
      results.push(await runIn(engine, withModules, { code, modules, side }));
    lines.push([
      modules,
      side,
      ...results.map(([size]) => size.toFixed(1)),
      ...results.map(([, speed]) => speed.toFixed(2)),
    ]);
  }
  printTable(["modules", "side", "MB, original", "MB, compiled", "bystander, original", "bystander, compiled"], lines);
}

const [table = "skips", ...named] = process.argv.slice(2);
console.log(`${machine}\n`);
for (const engine of named.length > 0 ? named : ["node"]) {
  if (named.length > 0) console.log(`${engine}\n`);
  await { skips, rows, memory }[table](engine);
}
