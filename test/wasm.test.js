/** The vector back end: what it takes, what its guard and launcher turn down, and what happens where it cannot run. */
import { execFileSync } from "node:child_process";
import { createContext, runInContext } from "node:vm";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { DENSE_KERNELS } from "../bench/support/dense-kernels.js";
import { compile, explain, verify } from "../driver/index.ts";
import { assertSame, watched, withLittleMemory, withoutWaiting } from "./support/differential.js";

const KINDS = [Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint8Array, Uint8ClampedArray, Array];
const AWKWARD = [NaN, -0, 0, 1 / 0, -1 / 0, 0.5, -0.5, 1.5, 2.5, -2.5, 254.5, 2 ** 31, -(2 ** 32) - 3, 2 ** 53, 1e300];
const filled = (Kind, length) => Kind.from({ length }, (_, k) => ((k * 37) % 23) * 3.37 - 20.1);
const sourceOf = (name) => DENSE_KERNELS.find((kernel) => kernel.name === name).source;
const asBody = (source) => `${source}\nreturn (args) => ${/function (\w+)/.exec(source)[1]}(...args);`;

/** Compiles a function, and gives a function that compares one call with the original's, and tells whether a kernel ran. */
function runner(source, options = { force: true }, adjust = withoutWaiting) {
  const { seen, result } = watched(adjust(compile(asBody(source), options).code));
  const original = new Function(asBody(source))();
  return (makeArguments) => {
    const before = seen.kernels;
    expect(assertSame(original, result, makeArguments), "the original runs").toBe(true);
    return seen.kernels > before;
  };
}

const PRODUCT = sourceOf("matrixProduct");
const squares = (n, Kind = Float64Array) => [...[0, 1, 2].map(() => filled(Kind, n * n)), n];
const wasmOf = (source, options) => compile(source, options).loops.at(-1).wasm;

describe("what gets a kernel by default", () => {
  test.each(DENSE_KERNELS.map((kernel) => [kernel.name, kernel]))("%s", (_, { source, makeArguments }) => {
    const run = runner(source, {});
    for (const Kind of [Float64Array, Float32Array])
      expect(run(() => makeArguments((length) => filled(Kind, length), 32))).toBe(true);
  });

  test("a matrix product has the same tile in each loop order", () => {
    for (const order of ["ijk", "ikj", "jik", "jki", "kij", "kji"]) {
      const heads = [...order].map((counter) => `for (let ${counter} = 0; ${counter} < n; ${counter}++)`).join(" ");
      const source = `function f(a, b, c, n) { ${heads} c[i * n + j] += a[i * n + k] * b[k * n + j]; }`;
      expect(wasmOf(source).tiles).toBe("8 iterations of j in 4 vectors, by 2 of i");
      const run = runner(source, {});
      for (const Kind of [Float64Array, Float32Array, Int32Array, Int16Array])
        expect(
          run(() => squares(33, Kind)),
          `${order}, ${Kind.name}`,
        ).toBe(true);
    }
  });

  test("a .loop kernel, whose arrays are rows", () => {
    const source =
      "for i = 0 to n - 1\nfor j = 0 to n - 1\ns = 0\nfor k = 0 to n - 1\ns = s + a[i][k] * b[k][j]\nend\nc[i][j] = s\nend\nend";
    const [loop] = verify(source, { from: "loop", trials: 20 }).loops;
    expect(wasmOf(source, { from: "loop" }).status).toBe("vectorized");
    expect(loop).toMatchObject({ status: "identical" });
    expect(loop.wasm.vectorTrials).toBeGreaterThan(5);
  });

  test("rows that bound their loops, if they are equally long", () => {
    const run = runner(`function f(a, b, c) {
      for (let i = 0; i < a.length; i++) for (let j = 0; j < b.length; j++) {
        let s = 0;
        for (let k = 0; k < a[i].length; k++) s += a[i][k] * b[j][k];
        c[i][j] = s;
      } }`);
    const rows = (lengthOf) => Array.from({ length: 9 }, (_, k) => filled(Float64Array, lengthOf(k)));
    expect(run(() => [rows(() => 9), rows(() => 12), rows(() => 9)])).toBe(true);
    expect(run(() => [rows((k) => (k === 5 ? 10 : 9)), rows(() => 12), rows(() => 9)])).toBe(false);
  });

  test("a convolution that tests for the start of its signal", () => {
    const run = runner(
      `function f(x, h, y) {
      for (let i = 0; i < y.length; i++) { let s = 0; for (let k = 0; k < h.length; k++) if (i >= k) s += h[k] * x[i - k]; y[i] = s; } }`,
      {},
    );
    expect(run(() => [filled(Float32Array, 900), filled(Float32Array, 64), new Float32Array(900)])).toBe(true);
  });

  test.each([
    ["too few times", "for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) c[i * n + j] = a[i * n + j] + 1;"],
    ["fixed steps", "for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) c[i] += a[b[i + j]];"],
    ["fills no array", "for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) s += a[i] * b[j];"],
    ["depend on each other", "for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) c[0] += a[i] * b[j];"],
    ["too small", "for (let i = 0; i < 32; i++) for (let k = 0; k < 32; k++) c[i] += a[i + k] * b[k];"],
  ])("not a nest that is refused with: %s", (words, nest) => {
    const source = `function f(a, b, c, n, s) { ${nest} return s; }`;
    const { code, loops } = compile(source);
    expect(code).not.toContain("WebAssembly");
    expect(loops[0].wasm.reason).toContain(words);
  });

  test("nothing, without wasm or for a machine that issues in order", () => {
    for (const options of [{ without: ["wasm"] }, { machine: "vliw4" }])
      expect(compile(PRODUCT, options).code).not.toContain("WebAssembly");
  });
});

describe("the same bits", () => {
  test("at every remainder, with the elements around left alone", () => {
    const run = runner(`function f(a, b, c, n, m) {
      for (let i = 1; i <= n; i++) for (let j = 1; j <= m; j++) {
        let s = 0;
        for (let k = 0; k < 3; k++) s += a[i * 3 + k] * b[k * 20 + j];
        c[i * 20 + j] = s;
      } }`);
    for (let n = 1; n <= 4; n++)
      for (let m = 1; m <= 18; m++) expect(run(() => [...squares(11).slice(0, 3), n, m])).toBe(true);
  });

  const OPERATIONS = [
    "x % y",
    "x | 0",
    "x >>> 0",
    "x >> 3",
    "x << y",
    "x & y",
    "~x",
    "-x",
    "x ** 2",
    "x ** y",
    "x && y",
    "x === y ? 1 : -0",
  ];
  const FUNCTIONS = [
    "round(x)",
    "sign(x)",
    "min(x, y)",
    "max(x, y, -0)",
    "trunc(x)",
    "fround(x)",
    "imul(x, y)",
    "hypot(x, y, 1)",
  ];
  test("for each operation on awkward numbers", () => {
    const all = [...OPERATIONS, ...FUNCTIONS.map((call) => `Math.${call}`)];
    const stores = all.map((expression, k) => `c[${k}][i * n + j] = ${expression};`).join("\n");
    const run = runner(
      `function f(a, c, n) { for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) { const x = a[i], y = a[j]; ${stores} } }`,
    );
    const n = AWKWARD.length;
    expect(run(() => [Float64Array.from(AWKWARD), all.map(() => new Float64Array(n * n)), n])).toBe(true);
  });

  test("for each kind of array that is stored to and read back", () => {
    const run = runner(
      "function f(a, c, n) { for (let k = 0; k < n; k++) for (let j = 0; j < n; j++) c[j] = c[j] * 0.5 + a[k + j]; }",
    );
    for (const Kind of KINDS)
      expect(
        run(() => [[...AWKWARD, ...AWKWARD.toReversed()], filled(Kind, 9), 9]),
        Kind.name,
      ).toBe(true);
  });

  test("for sums in an integer array, unless they could pass 2⁵³", () => {
    const run = runner(sourceOf("productInPlace"), {});
    const scaled = (factor) => () => squares(32, Int32Array).map((each) => each.map?.((x) => x * factor) ?? each);
    expect(run(scaled(30_001))).toBe(true);
    expect(run(scaled(30_000_001))).toBe(false);
  });

  test("in blocks", () => {
    const run = runner(PRODUCT, { force: true }, withLittleMemory);
    expect(run(() => squares(19))).toBe(true);
  });

  test("for data beyond the cap on memory", () => {
    const source = "function f(x, y, n) { for (let i = 0; i < n; i++) for (let k = 0; k < 2; k++) y[i] += x[i]; }";
    const { exports, run } = spied(source, { force: true });
    const [x, y] = [0, 0].map(() => new Uint8Array(5e6).fill(7));
    run([x, y, x.length]);
    expect([y.indexOf(7), y[0], y.at(-1)]).toEqual([-1, 21, 21]);
    expect(exports[0].m.buffer.byteLength).toBeLessThanOrEqual(2 ** 25);
  });

  test("for a counter that is read after a loop that goes in blocks", () => {
    const source = `function f(x, y, h, w) {
      for (let t = 0; t < 2; t++) { let base = 0;
        for (let i = 0; i < h; i++) { let j; for (j = 0; j < w; j++) y[(t * h + i) * w + j] = x[j] + base; base += j; } } }`;
    runner(
      source,
      { force: true },
      withLittleMemory,
    )(() => [filled(Float64Array, 900), new Float64Array(5400), 3, 900]);
  });

  test("for a variable that its loop never changes", () => {
    const run = runner(`function f(a, b, c, n) { const DECAY = 0;
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) { let s = 0, z = n;
        for (let k = 0; k < n; k++) { s += a[i * n + k] * b[k * n + j]; if (DECAY > 0) z *= DECAY; }
        c[i * n + j] = s * z; } }`);
    expect(run(() => squares(9))).toBe(true);
  });

  test("for integer sums of elements that the nest also writes", () => {
    const run = runner(`function f(c, g, b, n, m) {
      for (let i = 0; i < n; i++) { const w = g[i]; g[i] = 0;
        for (let k = 0; k < m; k++) for (let j = 0; j < n; j++) c[i * n + j] += w * b[k * n + j]; } }`);
    run(() => [new Int32Array(64), new Int32Array(8).fill(2 ** 31 - 1), new Int32Array(8 * 301).fill(65535), 8, 301]);
  });

  test("for a colour between the floats that are written", () => {
    const run = runner(`function f(v, m, n) {
      for (let i = 0; i < n; i++) { let s = 0; for (let k = 0; k < 8; k++) s += m[i + k];
        v[4 * i] = s; v[4 * i + 1] = s; v[4 * i + 3] = -s; } }`);
    const withColour = (colour) => () => {
      const words = new Uint32Array(128).fill(colour);
      return [new Float32Array(words.buffer), filled(Float64Array, 40), 32, words];
    };
    expect([0x3f8040c0, 0xff8040c0].map((colour) => run(withColour(colour)))).toEqual([true, false]);
  });

  test("for a loop that its own row bounds", () => {
    const run = runner(`function f(c, a, n) {
      for (let i = 0; i < n; i++) { let s = 0; for (let j = 0; j < a[j].length; j++) s += a[j][0]; c[i] = s; } }`);
    run(() => [new Float64Array(8), [[1, 1], [2, 2], [4, 4, 4], []], 8]);
  });

  test("where a long chain is shifted", () => {
    const chain = Array.from({ length: 70 }).reduce((sum, _, k) => `(${sum} * t + ${k % 3})`, "t");
    const source = `function f(x, y, n) {
      for (let i = 0; i < n; i++) { let s = 0; for (let k = 0; k < n; k++) { const t = x[i + k] / 100; s += ${chain}; } y[i] = s; } }`;
    const dumps = [];
    compile(source, { force: true, dumpIr: (text) => dumps.push(text) });
    expect(dumps.filter((text) => text.includes("in vectors, after expansion")).join("")).toContain("; iteration 1");
    expect(runner(source)(() => [filled(Float64Array, 40), new Float64Array(20), 20])).toBe(true);
  });
});

describe("the launcher leaves to JavaScript", () => {
  const run = runner(PRODUCT, { force: true });
  const changed = (change) => () => {
    const args = squares(9);
    change(args);
    return args;
  };
  test.each([
    ["a result that is an operand", (args) => (args[2] = args[0])],
    [
      "views that overlap",
      (args) => ([args[1], args[2]] = ((all) => [all.subarray(0, 81), all.subarray(80)])(filled(Float64Array, 200))),
    ],
    ["an operand that is too short", (args) => (args[1] = args[1].subarray(1))],
    ["a result that would grow", (args) => (args[2] = [])],
    ["a string among the numbers", (args) => (args[0] = Object.assign([...args[0]], { 40: "1" }))],
    ["an operand that is detached", (args) => structuredClone(args[0].buffer, { transfer: [args[0].buffer] })],
    ["a hole", (args) => (args[0] = new Array(81))],
    [
      "an object that claims to be an array",
      (args) => (args[0] = { ...args[0], length: 81, [Symbol.toStringTag]: "Float64Array" }),
    ],
  ])("%s", (_, change) => expect(run(changed(change))).toBe(false));

  test("but not views that only share a buffer, nor a subclass with a set of its own", () => {
    class Matrix extends Float64Array {
      set() {}
    }
    const split = (args) =>
      ([args[1], args[2]] = ((all) => [all.subarray(0, 81), all.subarray(81)])(filled(Float64Array, 200)));
    expect(run(changed(split))).toBe(true);
    expect(run(() => squares(20, Matrix))).toBe(true);
  });

  test("two rows that are one", () => {
    const rows = (row) => Array.from({ length: 5 }, () => row ?? filled(Float64Array, 5));
    expect(runner(sourceOf("productByRows"))(() => [rows(), rows(), rows(new Float64Array(5)), 5])).toBe(false);
  });

  test("a run that would not repay the copying", () => {
    const layer = runner(sourceOf("denseLayer"), {});
    const ofBatch = (batch) => () => [
      ...[8192, 16384, 128, 8192].map((length) => filled(Float64Array, length)),
      batch,
      128,
      128,
    ];
    expect([1, 32].map((batch) => layer(ofBatch(batch)))).toEqual([false, true]);
  });
});

/** Runs compiled code in a realm of its own, whose WebAssembly is watched, and may be made to fail. */
function spied(source, options, replace = {}) {
  const [modules, exports] = [[], []];
  const WebAssembly = {
    Module: function (bytes) {
      modules.push(bytes);
      return new (replace.Module ?? globalThis.WebAssembly.Module)(bytes);
    },
    Instance: function (module, imports) {
      exports.push({ ...new globalThis.WebAssembly.Instance(module, imports).exports, ...replace.exports });
      return { exports: exports.at(-1) };
    },
  };
  const context = createContext();
  runInContext("delete globalThis.WebAssembly", context);
  if (!replace.isMissing) context.WebAssembly = WebAssembly;
  return { modules, exports, run: runInContext(`(() => { ${compile(asBody(source), options).code} })()`, context) };
}

describe("the module", () => {
  const original = new Function(asBody(PRODUCT))();
  const fail = function () {
    throw new Error("not here");
  };
  test.each([
    ["it works", {}, 1],
    ["there is no WebAssembly", { isMissing: true }, 0],
    ["it may not be compiled", { Module: fail }, 1],
    ["it gets no memory", { exports: { m: { buffer: new ArrayBuffer(65536), grow: fail } } }, 1],
  ])("is tried once, and gives the same result, when %s", (_, replace, attempts) => {
    const { modules, run } = spied(PRODUCT, { force: true }, replace);
    expect(modules).toHaveLength(0);
    for (const n of [30, 50, 70]) expect(assertSame(original, run, () => squares(n))).toBe(true);
    expect(modules).toHaveLength(attempts);
  });

  test("is shared by the nests of a file", () => {
    const both = `function both(args, more) { matrixProduct(...args); productInPlace(...more); }\n${PRODUCT}\n${sourceOf("productInPlace")}`;
    const { modules, exports, run } = spied(both, { force: true });
    run([squares(9), squares(9)]);
    expect(modules).toHaveLength(1);
    expect(Object.keys(exports[0])).toEqual(expect.arrayContaining(["0", "1"]));
  });

  test("has a launcher that means the same as TypeScript", () => {
    const { code } = compile(PRODUCT);
    const [asJs, asTs] = ["js", "tsx"].map((loader) => transformSync(code, { loader }).code);
    expect(asTs).toBe(asJs);
  });

  test("allocates nothing in the steady state", () => {
    const source = `function mix(x, h, y, from, state) {
      for (let i = 0; i < 128; i++) { let s = 0; for (let k = 0; k < h.length; k++) s += h[k] * x[from + i - k]; y[i] = Math.tanh(s * state.gain); } }`;
    const program = `${compile(source).code}
      const [x, h, y, state] = [new Float32Array(8192).fill(0.1), new Float32Array(128).fill(0.2), new Float32Array(128), { gain: 0.3 }];
      const play = (quanta) => { for (let q = 0; q < quanta; q++) mix(x, h, y, 128 + 128 * (q % 60), state); };
      for (let round = 0; round < 40; round++) play(1000);
      gc();
      const before = process.memoryUsage().heapUsed;
      play(10000);
      console.log(process.memoryUsage().heapUsed - before, y[0] === Math.fround(Math.tanh(h.reduce((s, v) => s + v * x[0], 0) * 0.3)));`;
    const flags = ["--expose-gc", "--min-semi-space-size=32", "--no-concurrent-recompilation"];
    const [bytes, isRight] = execFileSync(process.execPath, flags, {
      input: program,
      encoding: "utf8",
      env: { NO_COLOR: "1" },
    })
      .trim()
      .split(" ");
    expect(isRight).toBe("true");
    // The smallest object has 12 bytes.
    expect(Number(bytes) / 10000).toBeLessThan(4);
  });
});

test("explain and the dump show the lanes", async () => {
  const explanation = await explain(PRODUCT);
  expect(explanation.summary).toContain("In WebAssembly: 8 iterations of j in 4 vectors, by 2 of i");
  expect(explanation.file("tile.svg")).toContain("j+7");
  const dumps = [];
  compile(PRODUCT, { dumpIr: (text) => dumps.push(text) });
  expect(dumps.join("")).toContain("; band j, i: tiles of 8 iterations of j in 4 vectors, by 2 of i");
});
