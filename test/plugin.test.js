import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { mkdirSync, writeFileSync } from "node:fs";
import { rollup } from "rollup";
import { build } from "vite";
import { describe, expect, test } from "vitest";
import loopshift from "../dist/rollup.js";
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

  test("include and exclude choose the files", async () => {
    expect(pipelines(await bundle(project(), { exclude: [] }))).toBe(3);
    expect(pipelines(await bundle(project(), { include: "**/*.loop" }))).toBe(1);
  });
});

test("Vite hands over TypeScript with its pragmas", async () => {
  const code =
    "export function f(x: number[]): void {\n  // @pipeline\n  for (let i = 0; i < x.length; i++) x[i] = Math.sin(x[i]!);\n}";
  expect(pipelines(await BUNDLERS.vite(project({ "typed.ts": code }), {}, "typed.ts"))).toBe(1);
});

test("a file without loops is not even parsed", () => {
  expect(loopshift().transform("this is no JavaScript // @pipeline", "/a.js")).toBeNull();
});
