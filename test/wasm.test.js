/** The vector back end: what it takes, and what its guard and launcher turn down. */
import { describe, expect, test } from "vitest";
import { DENSE_KERNELS } from "../bench/support/dense-kernels.js";
import { SKIPPING_KERNELS } from "../bench/support/skipping-kernels.js";
import { compile, explain, verify } from "../driver/index.ts";
import { chooser } from "./support/chooser.js";
import { watched, withLittleMemory } from "./support/differential.js";
import { SEED } from "./support/graphs.js";
import { asBody, filled, PRODUCT, runner, sourceOf, squares, withKernelsAlone } from "./support/vectors.js";

const KINDS = [Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint8Array, Uint8ClampedArray, Array];
const AWKWARD = [NaN, -0, 0, 1 / 0, -1 / 0, 0.5, -0.5, 1.5, 2.5, -2.5, 254.5, 2 ** 31, -(2 ** 32) - 3, 2 ** 53, 1e300];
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

  test.each([
    ["r[i].length", () => [[1], [1, 2, 3]]],
    ["r[i].length + r[j & 1].length", () => [[1], [1, 2, 3]]],
    ["r[0] == null ? 1 : 2", (a) => a.fill(null)],
    ["r[a[0] | 0].v", () => [{ v: 1 }, { v: 2 }, { v: 3 }]],
  ])("for %s, which only seems to be the same throughout", (expression, make) => {
    const run = runner(
      `function f(a, r) { for (let i = 0; i < 2; i++) for (let j = 0; j < 4; j++) a[i * 4 + j] = ${expression}; }`,
    );
    run(() => {
      const a = Array(8).fill(0);
      return [a, make(a)];
    });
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

  test("rows of one buffer that overlap, in whatever order they come", () => {
    const byRows = runner(sourceOf("productByRows"));
    const { below } = chooser(SEED);
    const outcomes = new Set();
    for (let trial = 0; trial < 200; trial++) {
      // Nine rows of three elements. The last three are written.
      const starts = Array.from({ length: 9 }, () => below(70));
      const isApart = starts.every((a, i) => starts.every((b, j) => j <= i || j < 6 || Math.abs(a - b) >= 3));
      const ran = byRows(() => {
        const all = filled(Float64Array, 73);
        const rows = starts.map((start) => all.subarray(start, start + 3));
        return [rows.slice(0, 3), rows.slice(3, 6), rows.slice(6), 3];
      });
      expect(ran, `${starts}`).toBe(isApart);
      outcomes.add(ran);
    }
    expect(outcomes.size).toBe(2);
  });

  test("an array that a subclass makes out to be longer, or elsewhere", () => {
    const run = runner(PRODUCT, { force: true }, withKernelsAlone);
    const lying = (array, fields) => Object.defineProperties(array, fields);
    expect(run(changed((args) => (args[1] = lying(args[1].subarray(9), { length: { value: 81 } }))))).toBe(false);
    const elsewhere = { buffer: { value: new ArrayBuffer(8) }, byteOffset: { value: 4096 } };
    expect(run(changed((args) => (args[2] = lying(args[0].subarray(), elsewhere))))).toBe(false);
  });

  test("a view of a buffer that has shrunk, and a result that is frozen", () => {
    const shrunk = (args) => {
      const buffer = new ArrayBuffer(8 * 81, { maxByteLength: 1024 });
      args[2] = new Float64Array(buffer);
      buffer.resize(8 * 80);
    };
    expect(run(changed(shrunk))).toBe(false);
    expect(run(changed((args) => (args[2] = Object.freeze([...args[2]]))))).toBe(false);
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

describe("elements that the nest does not write", () => {
  const SUM = "let s = 0; for (let k = 0; k < 8; k++) s += m[i + k];";
  const NESTS = {
    "between strides": `for (let i = 0; i < 30; i++) { ${SUM} v[4 * i] = s; v[4 * i + 1] = s; v[4 * i + 3] = -s; }`,
    "under a condition": `for (let i = 0; i < 100; i++) { ${SUM} if (s > 130) v[i] = s; }`,
    "beside a triangle": `for (let i = 0; i < 11; i++) for (let j = 0; j <= i; j++) v[i * 11 + j] = m[i] * m[j];`,
    "in the corners of a border": `for (let t = 0; t < 2; t++) for (let i = 1; i < 10; i++) { v[i] = m[i]; v[11 * i] = t; }`,
  };
  describe.each(Object.entries(NESTS))("%s", (_, nest) => {
    const source = `function f(v, m) { ${nest} }`;
    const { seen, result: compiled } = watched(compile(asBody(source), { force: true }).code);
    const original = new Function(asBody(source))();
    const outcome = (run, make) => {
      const { v, witness } = make();
      run([v, filled(Float64Array, 120)]);
      return witness;
    };
    const expectSame = (make, kernels) => {
      const before = seen.kernels;
      expect(outcome(compiled, make)).toEqual(outcome(original, make));
      expect(seen.kernels - before).toBe(kernels);
    };

    test("are not written, as a proxy sees it", () => {
      expectSame(() => {
        const witness = new Set();
        const set = (target, key, value) => Reflect.set(target, key, value) && !!witness.add(key);
        return { v: new Proxy(Array(121).fill(0.125), { set }), witness };
      }, 1);
    });

    test("keep the bits of a signalling NaN", () => {
      for (const Kind of [Float32Array, Float64Array]) {
        expectSame(() => {
          const witness = new Uint32Array((121 * Kind.BYTES_PER_ELEMENT) / 4);
          return { v: new Kind(witness.fill(Kind === Float32Array ? 0xff8040c0 : 0xfff040c0).buffer), witness };
        }, 1);
      }
    });

    test("stay holes, and are left to other threads", () => {
      for (const make of [() => Array(121), () => new Float64Array(new SharedArrayBuffer(8 * 121))])
        expectSame(() => ((v) => ({ v, witness: v }))(make()), 0);
    });
  });

  test("do not include a 0 that changes its sign", () => {
    const run = runner(
      "function f(v, n) { for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) v[i * n + j] *= -1; }",
    );
    expect(run(() => [Float64Array.from({ length: 81 }, (_, k) => AWKWARD[k % 4]), 9])).toBe(true);
  });
});

describe("work that JavaScript skips", () => {
  test.each(SKIPPING_KERNELS.map((kernel) => [kernel.name, kernel]))(
    "%s runs in vectors only if the data is dense",
    (_, { source, makeArguments }) => {
      const run = runner(source, {});
      const at = (density) => run(() => makeArguments((length) => filled(Float64Array, length), 52, density));
      expect([1, 0.01].map(at)).toEqual([true, false]);
    },
  );

  test("is left as it was written, for the runs that the kernel turns down", () => {
    expect(compile(SKIPPING_KERNELS[0].source).loops[0].techniques).toEqual(["wasm"]);
  });

  test("is sampled again after a rest", () => {
    const [{ source, makeArguments }] = SKIPPING_KERNELS;
    const run = runner(source, {});
    const at = (density) => run(() => makeArguments((length) => filled(Float64Array, length), 40, density));
    expect([0, 1].map(at)).toEqual([false, false]);
    expect(Array.from({ length: 128 }).some(() => at(1))).toBe(true);
  });

  test("gets no kernel if it cannot be sampled", () => {
    const { reason } = wasmOf(`function f(a, b, c, n) {
      for (let i = 0; i < n; i++) { let s = 0;
        for (let k = 0; k < n; k++) if (s < 9) s += a[i + k] * b[k] + a[i + k + 1] * b[k + 1] + a[i + k + 2] * b[k + 2];
        c[i] = s; } }`);
    expect(reason).toContain("may skip most of the work");
  });
});

test("no analysis goes through a shared value once for each use", () => {
  const chain = (step) => Array.from({ length: 40 }, (_, k) => `const x${k + 1} = ${step(`x${k}`)};`).join(" ");
  const nest = (before, index, factor = 1) => `function f(a, c, n, o) {
    for (let i = 0; i < n; i++) for (let k = 0; k < n; k++) { ${before} c[i] += a[${index}] * ${factor}; } }`;
  for (const source of [
    nest(`const x0 = i + k; ${chain((x) => `(${x} << 1) - (${x} | 0)`)}`, "x40"),
    nest(
      `const x0 = o, y0 = o; ${chain((x) => `${x}[${x}]`)} ${chain((x) => `${x}[${x}]`).replaceAll("x", "y")}`,
      "k",
      "x40.gain * y40.gain",
    ),
    nest(`const x0 = a[i]; ${chain((x) => `${x} * ${x} + ${x}`)} if (x40 > 0)`, "k"),
  ])
    expect(wasmOf(source, { force: true, without: ["interleaving"] }).status).toBe("vectorized");
});

test("explain and the dump show the lanes", async () => {
  const explanation = await explain(PRODUCT);
  expect(explanation.summary).toContain("In WebAssembly: 8 iterations of j in 4 vectors, by 2 of i");
  expect(explanation.file("tile.svg")).toContain("j+7");
  const dumps = [];
  compile(PRODUCT, { dumpIr: (text) => dumps.push(text) });
  expect(dumps.join("")).toContain("; band j, i: tiles of 8 iterations of j in 4 vectors, by 2 of i");
});
