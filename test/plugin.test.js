import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { mkdirSync, writeFileSync } from "node:fs";
import { rollup, watch } from "rollup";
import { build, createLogger } from "vite";
import { describe, expect, test } from "vitest";
import loopshift from "../dist/rollup.js";
import forVite from "../dist/vite.js";
import { folder } from "./support/cli.js";
import { load, sample } from "./support/samples.js";

const MAIN = `export { onePole } from "./filter.js";
export { prefixSum } from "./sum.loop";
export { smooth } from "./node_modules/library/index.js";
export function noisy(x) {
  // @pipeline
  for (let i = 0; i < x.length; i++) x[i] = Math.random();
}
`;

function project(more = {}) {
  const root = folder({
    "main.js": MAIN,
    "filter.js": sample("one-pole.js"),
    "sum.loop": `kernel prefixSum\n${sample("prefix-sum.loop")}`,
    ...more,
  });
  mkdirSync(`${root}/node_modules/library`, { recursive: true });
  writeFileSync(`${root}/node_modules/library/index.js`, sample("one-pole.js").replace("onePole", "smooth"));
  return root;
}

const BUNDLERS = {
  async rollup(root, options) {
    const warnings = [];
    const bundle = await rollup({
      input: `${root}/main.js`,
      plugins: [loopshift(options)],
      onwarn: (warning) => warnings.push(warning),
    });
    return { warnings, chunk: (await bundle.generate({ sourcemap: true })).output[0] };
  },
  async vite(root, options, entry = "main.js") {
    const warnings = [];
    const rollupOptions = { onwarn: (warning) => warnings.push(warning) };
    const settings = { write: false, minify: false, sourcemap: true, lib: { entry, formats: ["es"] }, rollupOptions };
    const [{ output }] = await build({
      root,
      configFile: false,
      logLevel: "silent",
      plugins: [loopshift(options)],
      build: settings,
    });
    return { warnings, chunk: output[0] };
  },
};
const pipelines = ({ chunk }) => chunk.code.match(/pipelined\w*: \{/g)?.length ?? 0;

describe.each(Object.entries(BUNDLERS))("in a build with %s", (_, bundle) => {
  test("loops are pipelined, compute the same, and map to their source", async () => {
    const result = await bundle(project());
    const { onePole, smooth, prefixSum } = await load(result.chunk.code);
    const x = Float64Array.from({ length: 200 }, (_, i) => Math.sin(i));
    const [ours, theirs, sum] = [0, 0, 0].map(() => new Float64Array(200));
    onePole(x, ours, 0.1, 0.9, 200);
    smooth(x, theirs, 0.1, 0.9, 200);
    prefixSum({ x, sum, n: 200 });
    expect([pipelines(result), ours, sum[199]]).toEqual([2, theirs, x.reduce((a, b) => a + b)]);

    const lines = result.chunk.code.split("\n");
    const line = lines.findIndex((text) => /y\[i_1\w*\] = y_/.test(text));
    const origin = originalPositionFor(new TraceMap(result.chunk.map), {
      line: line + 1,
      column: lines[line].search(/\S/),
    });
    expect(origin).toMatchObject({ source: expect.stringMatching(/filter\.js$/), line: 4 });
  });

  test("a marked loop that cannot be pipelined gets a warning", async () => {
    const { warnings } = await bundle(project());
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/at line 6 cannot be pipelined: calls Math.random/),
    ]);
  });

  test("an error in a .loop file stops the build, and gives its position", async () => {
    const error = await bundle(project({ "sum.loop": "for i = 1 to n\n  a[i] = * 2\nend" })).catch((thrown) => thrown);
    expect(error.errors?.[0] ?? error).toMatchObject({ loc: { line: 2, column: 9 } });
  });

  test("a helper from another module is inlined, unless that module may replace it", async () => {
    const filter = `import { mix, swapped } from "./helpers.js";
      export function onePole(x, y, n) { for (let i = 1; i < n; i++) y[i] = mix(x[i], y[i - 1]); }
      export function other(x, y, n) { for (let i = 1; i < n; i++) y[i] = swapped(x[i], y[i - 1]); }`;
    const helpers = `import "./filter.js";
      const GAIN = 0.375;
      export const mix = (a, b) => a + GAIN * b;
      export let swapped = mix;
      export function swap(x) { swapped = Math.max; for (let i = 1; i < x.length; i++) x[i] = swapped(x[i], 0); }`;
    const root = project({ "main.js": `export * from "./filter.js";`, "filter.js": filter, "helpers.js": helpers });
    const result = await bundle(root, { force: true });
    const y = new Float64Array(40);
    (await load(result.chunk.code)).onePole(new Float64Array(40).fill(1), y, 40);
    expect([pipelines(result), y[2]]).toEqual([1, 1.375]);
    expect(result.chunk.code).toMatch(/\.375 \* y/);
  });

  test("include and exclude choose the files", async () => {
    expect(pipelines(await bundle(project(), { exclude: [] }))).toBe(3);
    expect(pipelines(await bundle(project(), { include: "**/*.loop" }))).toBe(1);
  });

  test.each([["library"], ["node_modules/library/**"], [/library/]])(
    "include reaches a package by %s",
    async (include) => {
      expect(pipelines(await bundle(project(), { include: [include, "**/*.loop"] }))).toBe(2);
    },
  );

  test("a pattern that names no package reaches none, and one that matches nothing gets a warning", async () => {
    const result = await bundle(project(), { include: [/(filter|index)\.js$/, "**/*.loop", "dsp/**"] });
    expect([pipelines(result), result.warnings.map(({ message }) => message)]).toEqual([
      2,
      [expect.stringContaining("dsp/** matches no file")],
    ]);
  });
});

test("Vite warns of a pragma that it cannot reach, and logs remarks", async () => {
  const marked = "export function f(x) {\n// @pipeline\nfor (let i = 1; i < x.length; i++) x[i] += x[i - 1]; }";
  const root = folder({ "main.js": `export * from "./a.js"; export { default } from "./a.js?raw";`, "a.js": marked });
  mkdirSync(`${root}/public`);
  writeFileSync(`${root}/public/b.js`, marked);
  const lines = [];
  const log = (line) => lines.push(line);
  const customLogger = { ...createLogger("silent"), info: log, warn: log };
  const settings = { write: false, lib: { entry: "main.js", formats: ["es"] } };
  await build({ root, configFile: false, customLogger, plugins: [forVite({ remarks: true })], build: settings });
  for (const line of [
    /b\.js has a loop.*public folder/,
    /a\.js has a loop.*as text/,
    /a\.js:3:1: loop rewritten/,
    /1 loop rewritten, 0 left/,
  ])
    expect(lines).toContainEqual(expect.stringMatching(line));
});

test("a module is compiled anew when a helper that it has inlined changes", async () => {
  const main = `import { gain } from "./helpers.js";
    export function onePole(x, n) { for (let i = 1; i < n; i++) x[i] += gain(x[i - 1]); return x[n - 1]; }`;
  const root = folder({ "main.js": main, "helpers.js": "export const gain = (v) => v;" });
  const watcher = watch({
    input: `${root}/main.js`,
    plugins: [loopshift({ force: true })],
    watch: { skipWrite: true },
  });
  const nextResult = async () => {
    const { result } = await new Promise((resolve) => watcher.on("event", (event) => event.result && resolve(event)));
    const { onePole } = await load((await result.generate({})).output[0].code);
    return onePole(new Float64Array(40).fill(1), 40);
  };
  try {
    expect(await nextResult()).toBe(40);
    const second = nextResult();
    // The watcher starts some time after the build.
    const writer = setInterval(() => writeFileSync(`${root}/helpers.js`, "export const gain = (v) => v * 2;"), 100);
    expect(await second.finally(() => clearInterval(writer))).toBe(2 ** 40 - 1);
  } finally {
    await watcher.close();
  }
});

test("Vite hands over TypeScript with its pragmas", async () => {
  const code =
    "export function f(x: number[]): void {\n  // @pipeline\n  for (let i = 0; i < x.length; i++) x[i] = Math.sin(x[i]!);\n}";
  expect(pipelines(await BUNDLERS.vite(project({ "typed.ts": code }), {}, "typed.ts"))).toBe(1);
});

test("a file without loops is not even parsed", () => {
  expect(loopshift().transform("this is no JavaScript // @pipeline", "/a.js")).toBeNull();
});
