/** The module, its memory, and the text that holds them. full/embedding.test.js has the slower tests of that text. */
import { execFileSync } from "node:child_process";
import { parse } from "acorn";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { assertSame } from "./support/differential.js";
import { asBody, embeddedIn, inRealm, PRODUCT, SAMPLER, sourceOf, squares } from "./support/vectors.js";

const asProgram = (source, options = { force: true }) => `(() => { ${compile(asBody(source), options).code} })()`;

describe("the module", () => {
  const original = new Function(asBody(PRODUCT))();
  const program = asProgram(PRODUCT);
  const FAIL = 'function () { throw new Error("not here"); }';
  const withExports = (list) => `WebAssembly.Instance = function () { return { exports: ${list} }; }`;
  test.each([
    ["it works", "", 1, 3],
    ["there is no WebAssembly", "delete globalThis.WebAssembly", 0, 0],
    [
      "it may not be compiled",
      `{ const { Module } = WebAssembly; WebAssembly.Module = function (bytes) { new Module(bytes); (${FAIL})(); }; }`,
      1,
      0,
    ],
    ["it gets no memory", `WebAssembly.Memory = ${FAIL}`, 1, 0],
    ["its instance is a dummy", withExports("[() => {}, () => {}]"), 1, 0],
    ["its instance throws", withExports(`[${FAIL}, ${FAIL}]`), 1, 0],
  ])("is tried once, and gives the same result, when %s", (_, before, modules, kernels) => {
    const { seen, result } = inRealm(program, before);
    expect(seen.modules).toBe(0);
    for (const n of [30, 50, 70]) expect(assertSame(original, result, () => squares(n))).toBe(true);
    expect(seen).toMatchObject({ modules, kernels });
  });

  test("is shared by the nests of a file", () => {
    const both = `function both(args, more) { matrixProduct(...args); productInPlace(...more); }\n${PRODUCT}\n${sourceOf("productInPlace")}`;
    const { seen, result } = inRealm(asProgram(both));
    result([squares(9), squares(9)]);
    expect(seen).toMatchObject({ modules: 1, kernels: 2 });
  });

  test("gets larger memories, up to the cap, and detaches none", () => {
    const source =
      "function f(x, y, n) { for (let i = 0; i < n; i++) for (let k = 0; k < 2; k++) y[i] += x[i] + x[0]; }";
    const { seen, result } = inRealm(asProgram(source));
    for (const length of [32, 2e4, 32, 5e6]) {
      const [x, y] = [0, 0].map(() => new Uint8Array(length).fill(7));
      result([x, y, length]);
      expect([y.indexOf(7), y[0], y.at(-1)]).toEqual([-1, 35, 35]);
    }
    const sizes = seen.memories.map(({ byteLength }) => byteLength);
    expect(sizes.length).toBeGreaterThan(1);
    expect(sizes.filter((size) => size === 0 || size > 2 ** 25)).toEqual([]);
  });

  test("is not upset by a wrapper that runs the same nest", () => {
    const source = "function f(x, y, g) { for (let i = 0; i < 9; i++) for (let k = 0; k < 9; k++) y[i] += g * x[k]; }";
    const wrap = `const { Memory } = WebAssembly;
      WebAssembly.Memory = function (limits) { run([new Float64Array(9), new Float64Array(9), 5]); return new Memory(limits); };`;
    const { seen, result } = inRealm(`var run = ${asProgram(source)}; run`, wrap);
    const original = new Function(asBody(source))();
    for (const g of [2, 3]) assertSame(original, result, () => [...squares(3).slice(0, 2), g]);
    expect(seen.kernels).toBe(1);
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

describe("the embedded text", () => {
  const { code } = compile(SAMPLER.source);

  test("is ES5, with its probes and the host's operations", () => {
    expect(embeddedIn(code)).toMatch(/function\(o,t,.*function\(h,f/);
    expect(() => parse(embeddedIn(code), { ecmaVersion: 5 })).not.toThrow();
  });

  test("means the same when it is read as TypeScript", () => {
    const [asJs, asTs] = ["js", "tsx"].map((loader) => transformSync(embeddedIn(code), { loader }).code);
    expect(asTs).toBe(asJs);
  });
});
