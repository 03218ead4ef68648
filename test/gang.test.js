/** Gang kernels: what gets one, what it emits, and that it keeps the bits where its checks fail. */
import { describe, expect, test } from "vitest";
import { IMAGE_KERNELS } from "../bench/support/image-kernels.js";
import { compile, explain } from "../driver/index.ts";
import { assertSame } from "./support/differential.js";
import { asBody, filled, runner } from "./support/vectors.js";

const gangOf = (source, options) => compile(source, options).loops.find(({ wasm }) => wasm?.tiles)?.wasm.tiles;
const bytes = (length, Kind = Uint8Array) => Kind.from({ length }, (_, k) => Math.imul(k, 2654435761) >>> 24);
const rowsOf = (body) => `function f(src, dst, table, w, h) { for (let y = 0; y < h; y++) { ${body} } }`;
const columnsOf = (body) => rowsOf(`for (let x = 0; x < w; x++) { ${body} }`);

const TAPS = rowsOf(`for (let x = 0, p = 0; x < w; x++) {
  let sum = 0;
  for (let at = y * w + table[p++], left = table[p++]; left > 0; left--) sum = (sum + table[p++] * src[at++]) | 0;
  dst[y * w + x] = sum >> 4; }`);
const taps = (w) => Int16Array.from(Array.from({ length: w }, (_, x) => [Math.min(x, w - 3), 3, 5, -x, 7]).flat());

/** The iterations that kernels have run in one call, and the results of the blocks that failed. */
function blocksOf(source, makeArguments, options = { force: true }) {
  const seen = { iterations: 0, failures: 0 };
  const { Instance, Module, Memory } = WebAssembly;
  function Watched(module, imports) {
    const { exports } = new Instance(module, imports);
    const words = new Int32Array(imports[0][0].buffer);
    const [STATUS, LANES, STRIP, DONE] = [16, 23, 25, 1];
    const watch = (kernel) => () => {
      kernel();
      if (words[STATUS] === DONE) seen.iterations += words[LANES] * words[STRIP];
      else seen.failures++;
    };
    this.exports = Object.values(exports).map((each) => (each.length === 0 ? watch(each) : each));
  }
  const code = compile(asBody(source), options).code.replace(".WebAssembly", ".$engine");
  globalThis.$engine = { Module, Memory, Instance: Watched };
  const compiled = new Function(code)();
  expect(assertSame(new Function(asBody(source))(), compiled, makeArguments)).toBe(true);
  delete globalThis.$engine;
  return { ...seen, again: () => (compiled(makeArguments()), seen) };
}

describe("what gets a gang kernel by default", () => {
  test.each([
    ["blur", "16 lanes of y on integers, or 8 lanes of y"],
    ["morphology", "16 lanes of y on integers, or 8 lanes of y"],
    ["sobel", "16 lanes of y on integers"],
    ["blockMatching", "16 lanes of top on integers, or 8 lanes of top"],
  ])("%s", (name, lanes) => {
    const { source, makeArguments } = IMAGE_KERNELS.find((kernel) => kernel.name === name);
    expect(gangOf(source)).toBe(lanes);
    const run = runner(source, {});
    expect(run(() => makeArguments((length) => filled(Float64Array, length), 128))).toBe(true);
  });

  test("a table of taps", () => expect(gangOf(TAPS)).toMatch(/^16 lanes of y on integers/));

  test("a search among rows, through a function that is passed in", () => {
    const source = `function gap(p, q) { let s = 0; for (let i = 0; i < p.length; i++) s += (p[i] - q[i]) ** 2; return s; }
      function f(points, centres, owner, metric = gap) {
        for (let i = 0; i < points.length; i++) { let least = Infinity;
          for (let k = 0; k < centres.length; k++) { const d = metric(points[i], centres[k]); if (d < least) { least = d; owner[i] = k; } } } }`;
    expect(gangOf(source)).toBe("8 lanes of i");
  });

  test.each([
    [
      "rows that build on each other",
      columnsOf("dst[y * w + x] = (dst[(y - 1) * w + x] + src[y * w + table[x]]) >> 1;"),
    ],
    [
      "trip counts that differ",
      rowsOf("let s = 0; for (let k = table[y]; k < table[y + 1]; k++) s += src[k] >> 1; dst[y] = s;"),
    ],
    [
      "a sum that goes from row to row",
      rowsOf("for (let x = 0; x < w; x++) dst[y * w + table[x]] = h += src[y * w + x] & 1;"),
    ],
  ])("not %s", (_, source) => expect(gangOf(source, { force: true }) ?? "").not.toContain("lanes of y"));
});

describe("a block that fails", () => {
  test("leaves the rest to the original, from the row that reads past its array", () => {
    const { iterations } = blocksOf(TAPS, () => [bytes(9 * 37 + 4), new Uint8Array(9 * 50), taps(9), 9, 50]);
    expect(iterations).toBe(37);
  });

  test("is tried again with fewer lanes at a border, and so runs all rows", () => {
    const source = columnsOf(
      "const up = Math.max(0, y - 2), down = y + 1 < h ? y + 1 : y; dst[y * w + x] = src[up * w + x] ^ src[down * w + table[x]];",
    );
    const { iterations, failures } = blocksOf(source, () => [
      bytes(20 * 90),
      new Uint8Array(20 * 90),
      bytes(20).map((x) => x % 20),
      20,
      90,
    ]);
    expect(iterations).toBe(90);
    expect(failures).toBeLessThan(15);
  });

  test("gives way to the version on doubles where integers would overflow", () => {
    const source = columnsOf(
      "const v = src[y * w + table[x]]; dst[y * w + x] = Math.min(255, v * v * v * v * v - 1e9);",
    );
    const { iterations } = blocksOf(source, () => [bytes(8 * 40), new Int32Array(8 * 40), new Uint8Array(8), 8, 40]);
    expect(iterations).toBe(40);
  });

  test("runs lanes one by one where a scratch array carries a value over", () => {
    const source = columnsOf("if (x > 0) table[x] = src[y * w + x] >> 1; dst[y * w + x] = table[(x + 1) % w];");
    blocksOf(source, () => [bytes(8 * 40), new Uint8Array(8 * 40), bytes(8), 8, 40]);
  });

  test("is not tried on every call, if JavaScript is faster", () => {
    const makeArguments = () => [bytes(400 * 300), new Uint8Array(400 * 300), taps(400).fill(-1, 0, 1), 400, 300];
    const { failures, again } = blocksOf(TAPS, makeArguments, {});
    expect(failures).toBeGreaterThan(0);
    expect(again().failures).toBe(failures);
  });
});

describe("the same bits", () => {
  const KINDS = [
    Uint8Array,
    Uint8ClampedArray,
    Int8Array,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    Array,
  ];
  const AWKWARD = [NaN, -0, 1 / 0, 0.5, 1.5, -2.5, 254.5, 2 ** 31, -(2 ** 32) - 3, 2 ** 53, 1e300, -77, 40000];

  test.each([
    ["row by row", "y * w + x"],
    ["transposed", "x * h + y"],
    ["all to one row", "x"],
  ])("from each kind of array to each, %s", (_, index) => {
    const run = runner(columnsOf(`dst[${index}] = src[y * w + table[x]] * 3;`));
    for (const From of KINDS) {
      for (const To of KINDS) {
        const src = () => From.from({ length: 19 * 21 }, (_, k) => AWKWARD[k % AWKWARD.length]);
        const order = Int8Array.from({ length: 19 }, (_, x) => 18 - x);
        expect(
          run(() => [src(), filled(To, 19 * 21), order, 19, 21]),
          `${From.name} to ${To.name}`,
        ).toBe(true);
      }
    }
  });

  test("in a scratch array, which ends as the last row leaves it", () => {
    const run = runner(
      rowsOf(
        "for (let x = 0; x < w; x++) table[x] = src[y * w + x] * 0.7; for (let x = 0; x < w; x++) dst[y * w + x] = table[w - 1 - x];",
      ),
    );
    for (const Kind of [Float32Array, Float64Array])
      expect(run(() => [bytes(7 * 30), filled(Array, 7 * 30), filled(Kind, 9), 7, 30])).toBe(true);
  });

  test("for sums that all lanes add to", () => {
    const run = runner(columnsOf("dst[table[x]] += src[y * w + x] / 3;"));
    for (const Kind of [Float32Array, Float64Array, Array])
      expect(
        run(() => [filled(Float64Array, 7 * 30), filled(Kind, 3), Uint8Array.of(0, 2, 2, 1, 0, 0, 2), 7, 30]),
      ).toBe(true);
  });

  test("between the elements that it stores to, even where those are a NaN", () => {
    const run = runner(columnsOf("dst[2 * (y * w + x)] = src[y * w + table[x]] / 3;"));
    const interleaved = () => new Uint32Array(2 * 4 * 20).fill(0xffa00001);
    expect(
      run(() =>
        ((colours) => [bytes(80), new Float32Array(colours.buffer), new Uint8Array(4), 4, 20, colours])(interleaved()),
      ),
    ).toBe(true);
  });

  test("for a variable that another loop of the function uses afresh", () => {
    const source = `function f(src, dst, table, w, h) { var x, y, k, s;
      for (y = 0; y < h; y++) for (x = 0; x < w; x++) { s = 0; for (k = 0; k < table[x]; k++) s += src[y * w + k] >> 1; dst[y * w + x] = s; }
      for (k = 0; k < 3; k++) { s = k; table[k] = s; } }`;
    expect(blocksOf(source, () => [bytes(80), new Uint8Array(80), Uint8Array.of(0, 4, 1, 0), 4, 20]).iterations).toBe(
      20,
    );
  });
});

test("a counted loop checks no index, and has an address counter in place of each", () => {
  const dumps = [];
  compile(TAPS, { dumpIr: (text) => dumps.push(text) });
  const kernel = dumps.find((text) => text.includes("in a gang, after widening"));
  const [innermost] = /^ {4}while [^]*?^ {4}\}/m.exec(kernel);
  expect(innermost).toMatch(/int32x4 = mul/);
  expect(innermost).not.toMatch(/tally|long = mul/);
  expect(innermost.match(/return/g), "only the size of the tap is checked").toHaveLength(1);
});

test("explain shows the pools", async () => {
  const explanation = await explain(TAPS);
  expect(explanation.summary).toContain("In WebAssembly: 16 lanes of y on integers");
  expect(explanation.page()).toContain("words, written through a log");
});
