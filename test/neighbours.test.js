/** Beside other tools, adding loopshift changes nothing but speed, and what it cannot do, it says. */
import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { summaryOf } from "../driver/plugin/summary.ts";
import { bundle, BUNDLER_NAMES } from "./support/bundlers.js";
import { folder } from "./support/cli.js";

const require = createRequire(import.meta.url);
const FORCE = { force: true };
const LOOP = "for (let i = 1; i < 40; i++) y[i] = gain(x[i]) + y[i - 1];";
const FILTER = `export function run() { const [x, y] = [1, 0].map((v) => new Float64Array(40).fill(v)); ${LOOP} return y[39]; }`;
const withHelper = (more) =>
  folder({
    "main.js": `import { gain } from "./gain.js"; ${FILTER}`,
    "gain.js": 'import "./main.js"; const K = 0.375; export const gain = (v) => K * v;',
    "other.js": "export const gain = (v) => 2 * v;",
    ...more,
  });
const resultOf = async (built) => (await (await built).load()).run();
const reportOf = (root) => JSON.parse(readFileSync(join(root, "report.json"), "utf8"));

const filesOf = (root) => [...new Set(reportOf(root).loops.map(({ file }) => basename(file)))];

describe.each(BUNDLER_NAMES)("in %s", (name) => {
  test.skipIf(name === "rspack")("a helper is inlined, in a cycle of imports too", async () =>
    expect((await bundle(name, withHelper(), FORCE)).code).toMatch(/\.375 \* \w/),
  );

  test.each(name === "esbuild" ? ["after"] : ["before", "after"])(
    "a plugin %s ours may change a helper",
    async (side) => {
      const edit = (code) => code.replace("K = 0.375", "K = 3");
      expect(await resultOf(bundle(name, withHelper(), FORCE, { [side]: edit }))).toBe(3 * 39);
    },
  );

  test("a later plugin may point an import elsewhere", async () => {
    const after = (code) => code.replace("./gain.js", "./other.js");
    expect(await resultOf(bundle(name, withHelper(), FORCE, { after }))).toBe(2 * 39);
  });

  test("a file that cannot be parsed is counted", async () => {
    const root = folder({ "main.js": `const gain = (v) => v; ${FILTER} ???` });
    const after = (code) => (name === "esbuild" ? code : code.replace("???", ""));
    const built = bundle(name, root, { report: join(root, "report.json") }, { after });
    if (name === "esbuild") return expect(built).rejects.toThrow("Unexpected");
    await built;
    expect(reportOf(root).passedOver).toMatchObject([{ reason: expect.stringContaining("syntax error") }]);
  });
});

test("the summary counts the files that were passed over", () =>
  expect(summaryOf([{ loops: [], added: 0, passedOver: {} }])).toContain("1 file passed over"));

test("an option that does not exist gets a warning", async () =>
  expect((await bundle("rollup", withHelper(), { remark: true })).warnings).toContainEqual(
    expect.stringContaining('did you mean "remarks"'),
  ));

test("an imported function is inlined without the fast path that it has been given", async () => {
  const root = withHelper({
    "gain.js": "export function gain(v) { for (let k = 0; k < 3; k++) v = v * 2 + k; return v; }",
  });
  await bundle("rollup", root, { force: true, report: join(root, "report.json") });
  expect(reportOf(root).loops.filter(({ callback }) => !callback)).toMatchObject(
    Array(2).fill({ status: "pipelined" }),
  );
});

describe("after another tool", () => {
  test("TypeScript that has become JavaScript gets no types", async () => {
    const root = folder({ "main.js": 'export * from "./a.ts";', "a.ts": `const gain = (v: number) => v; ${FILTER}` });
    const built = await bundle("rollup", root, FORCE, { before: (code) => code.replace(": number", "") });
    expect([built.code.includes("pipelined"), await resultOf(built)]).toEqual([true, 39]);
  });

  test("a file whose `@pipeline off` has been dropped is left, with a warning", async () => {
    const root = folder({ "main.js": `const gain = (v) => v; ${FILTER.replace("for", "/* @pipeline off */ for")}` });
    const { code, warnings } = await bundle("rollup", root, FORCE, {
      before: (text) => text.replace(/\/\*.*\*\//, ""),
    });
    expect([code.includes("pipelined"), warnings]).toEqual([false, [expect.stringContaining("dropped its comments")]]);
  });
});

describe("esbuild", () => {
  const main = `const gain = (v) => v; ${FILTER} export const version = "VERSION";`;
  const edit = (code) => code.replace("VERSION", "1.2");

  test("compiles what a later plugin has loaded", async () => {
    const { code } = await bundle("esbuild", folder({ "main.js": main }), FORCE, { after: edit });
    expect([code.includes("pipelined"), code.includes('"1.2"')]).toEqual([true, true]);
  });

  const esbuild = require("esbuild");
  const plugin = (more) => require("loopshift/esbuild").loopshift({ ...FORCE, summary: false, ...more });
  const optionsFor = (root, plugins) => ({
    absWorkingDir: root,
    entryPoints: ["main.js"],
    bundle: true,
    write: false,
    plugins,
  });
  const editing = () => ({
    name: "edit",
    setup: ({ onLoad }) => onLoad({ filter: /\.js$/ }, ({ path }) => ({ contents: edit(readFileSync(path, "utf8")) })),
  });

  test.each([
    ["copied", () => [{ ...plugin() }]],
    ["set up by another", () => [{ name: "preset", setup: (build) => plugin().setup(build) }]],
    ["listed twice", () => [plugin(), plugin({ exclude: /./ })]],
  ])("takes no file from a later plugin when ours is %s", async (_, ours) => {
    const { outputFiles } = await esbuild.build(optionsFor(folder({ "main.js": main }), [...ours(), editing()]));
    expect(outputFiles[0].text).toMatch(/pipelined[^]*"1\.2"/);
  });

  test("leaves a later plugin the metafile that it asks for", async () => {
    const asking = { name: "asking", setup: ({ initialOptions }) => void (initialOptions.metafile = true) };
    const plugins = [{ name: "idle", setup() {} }, plugin(), asking];
    const { metafile } = await esbuild.build(optionsFor(folder({ "main.js": main }), plugins));
    expect(Object.keys(metafile.inputs)).toEqual(["main.js"]);
  });

  test("leaves a file that a long ending makes text", async () => {
    const root = folder({ "main.js": 'export { default } from "./a.txt.js";', "a.txt.js": main });
    const built = await bundle("esbuild", root, FORCE, { config: { loader: { ".txt.js": "text" } } });
    expect((await built.load()).default).toBe(main);
  });

  test("reports no file that a rebuild has dropped", async () => {
    const root = folder({ "main.js": 'export * from "./a.js";', "a.js": main, "b.js": main });
    const context = await esbuild.context(optionsFor(root, [plugin({ report: join(root, "report.json") })]));
    try {
      await context.rebuild();
      writeFileSync(join(root, "main.js"), 'export * from "./b.js";');
      await context.rebuild();
    } finally {
      await context.dispose();
    }
    expect(filesOf(root)).toEqual(["b.js"]);
  });

  test("fails with advice if an earlier plugin takes a loop, and only then", async () => {
    await expect(bundle("esbuild", folder({ "main.js": main }), FORCE, { before: edit })).rejects.toThrow(
      "Put loopshift() first",
    );
    await bundle("esbuild", folder({ "main.js": "for (;;) console.log(1);" }), FORCE, { before: edit });
  });
});

describe.each(["webpack", "rspack"])("%s", (name) => {
  const script = `const gain = (v) => v; ${FILTER}`;

  test("keeps the text of a script, and the bytes of a video that ends in .ts", async () => {
    const main =
      'export { default } from "./a.js?source"; export const url = () => new URL("./v.ts", import.meta.url);';
    const root = folder({ "main.js": main, "a.js": script });
    const video = Buffer.from([0x47, 0xff, 0xfe, 0x80]);
    writeFileSync(join(root, "v.ts"), video);
    const rules = [
      { resourceQuery: /source/, type: "asset/source" },
      { test: /\.ts$/, type: "asset/resource", generator: { filename: "v.ts" } },
    ];
    const { code } = await bundle(name, root, FORCE, { config: { module: { rules } } });
    expect([code.includes(LOOP), code.includes("pipelined")]).toEqual([true, false]);
    expect(readFileSync(join(root, "out/v.ts"))).toEqual(video);
  });

  test("writes one report for the compilers that share a plugin", async () => {
    const root = folder({ "a.js": script, "b.js": script });
    const { loopshift } = require(`loopshift/${name}`);
    const plugins = [loopshift({ summary: false, report: join(root, "report.json") })];
    const configOf = (file) => ({
      mode: "none",
      entry: join(root, file),
      output: { path: join(root, "out"), filename: file },
      plugins,
    });
    await promisify(require(name === "rspack" ? "@rspack/core" : name))(["a.js", "b.js"].map(configOf));
    expect(filesOf(root)).toEqual(["a.js", "b.js"]);
  });
});

test("a rule of webpack may change a helper for imports alone", async () => {
  const options = { edit: (code) => code.replace("K = 0.375", "K = 3") };
  const rules = [{ test: /gain/, dependency: "esm", loader: require.resolve("./support/editing-loader.cjs"), options }];
  expect(await resultOf(bundle("webpack", withHelper(), FORCE, { config: { module: { rules } } }))).toBe(3 * 39);
});

describe("Vite", () => {
  const vite = require("vite");
  const { loopshift } = require("loopshift/vite");
  const quiet = (root) => ({ root, configFile: false, logLevel: "silent" });

  test("inlines nothing in its development server, where a module may be replaced", async () => {
    const change = { name: "change", transform: (code) => code.replace("K = 0.375", "K = 3") };
    const settings = { server: { middlewareMode: true, ws: false, watch: null }, optimizeDeps: { noDiscovery: true } };
    const server = await vite.createServer({
      ...quiet(withHelper()),
      ...settings,
      plugins: [loopshift(FORCE), change],
    });
    try {
      expect((await server.ssrLoadModule("/main.js")).run()).toBe(3 * 39);
    } finally {
      await server.close();
    }
  });

  test.each([
    ["a server's build", { ssr: true }, `const gain = (v) => v; ${FILTER}`],
    ["a script without loops", {}, 'import "./b.js";'],
  ])("leaves the URLs of %s as they are", async (_, more, script) => {
    const main = 'import url from "./draw.js?url"; console.log(url, new URL("./draw.js", import.meta.url));';
    const root = folder({ "main.js": main, "draw.js": script, "b.js": "" });
    const build = { write: false, rollupOptions: { input: join(root, "main.js") }, ...more };
    const outputOf = async (plugins) =>
      (await vite.build({ ...quiet(root), plugins, build })).output.map(({ fileName, code }) => [fileName, code]);
    expect(await outputOf([loopshift(FORCE)])).toEqual(await outputOf([]));
  });
});

describe("a cache", () => {
  const main = `export function a(x) { for (let i = 1; i < x.length; i++) x[i] += x[i - 1] * 0.125; }
export function b(x) { for (let i = 1; i < x.length; i++) x[i] += x[i - 1] * 0.625; }
export function c(x) { /* @pipeline */ for (let i = 0; i < 9; i++) x.pop(); }`;

  test.each(["webpack", "rspack"])("of %s knows the options and the profile, and keeps the report", async (name) => {
    const root = folder({ "main.js": main });
    utimesSync(join(root, "main.js"), 1e9, 1e9);
    const directory = join(root, "cache");
    const cache =
      name === "webpack"
        ? { type: "filesystem", cacheDirectory: directory }
        : { type: "persistent", storage: { type: "filesystem", directory } };
    let compilations = 0;
    const count = (code) => (compilations++, code);
    async function build(hot, options) {
      const callFrame = {
        functionName: "ab"[hot],
        url: pathToFileURL(join(root, "main.js")).href,
        lineNumber: hot,
        columnNumber: 17,
      };
      const nodes = [
        { id: 1, callFrame: { functionName: "(root)" }, children: [2] },
        { id: 2, hitCount: 99, callFrame },
      ];
      writeFileSync(join(root, "cpu.json"), JSON.stringify({ nodes }));
      utimesSync(join(root, "cpu.json"), 1e9, 1e9);
      const all = { profile: join(root, "cpu.json"), include: [root], report: join(root, "report.json"), ...options };
      const { warnings } = await bundle(name, root, all, { after: count, config: { cache } });
      return [
        reportOf(root)
          .loops.map(({ status }) => status[0])
          .join(""),
        warnings.length,
        compilations,
      ];
    }
    expect([await build(0), await build(0), await build(1), await build(1, FORCE)]).toEqual([
      ["pss", 1, 1],
      ["pss", 1, 1],
      ["sps", 1, 2],
      ["pps", 1, 3],
    ]);
  });

  test("of webpack does not keep a helper that a plugin has since replaced", async () => {
    const root = withHelper();
    for (const name of ["main.js", "gain.js"]) utimesSync(join(root, name), 1e9, 1e9);
    const { NormalModuleReplacementPlugin } = require("webpack");
    const build = (...others) => {
      const plugins = [require("loopshift/webpack").loopshift({ ...FORCE, summary: false }), ...others];
      const cache = { type: "filesystem", cacheDirectory: join(root, "cache") };
      return resultOf(bundle("webpack", root, {}, { config: { cache, plugins } }));
    };
    expect(await build()).toBe(0.375 * 39);
    expect(await build(new NormalModuleReplacementPlugin(/gain\.js$/, "./other.js"))).toBe(2 * 39);
  });

  test("of Rollup does not keep a helper that has changed", async () => {
    const root = withHelper();
    const { cache } = await bundle("rollup", root, FORCE);
    writeFileSync(join(root, "gain.js"), "export const gain = (v) => 5 * v;");
    expect(await resultOf(bundle("rollup", root, FORCE, { config: { cache } }))).toBe(5 * 39);
  });
});

test("the loader works without a plugin", async () => {
  const root = folder({ "main.js": `const gain = (v) => v; ${FILTER}` });
  const module = { rules: [{ test: /\.js$/, loader: require.resolve("loopshift/loader"), options: FORCE }] };
  const built = await bundle("webpack", root, {}, { config: { module, plugins: [] } });
  expect([built.code.includes("pipelined"), await resultOf(built)]).toEqual([true, 39]);
});

describe("a function", () => {
  const SUM = "let s = 0; for (let i = 0; i < x.length; i++) s += x[i] * x[i];";
  const loopOf = (source) => compile(source, { filename: "a.js", force: true }).loops[0];

  test.each([
    ["component Chart", `function Chart({ x }) { ${SUM} return <b>{s}</b>; }`],
    [
      "component Chart",
      `const Chart = ({ x }) => { const s = React.useMemo(() => { ${SUM} return s; }); return null; };`,
    ],
    ["component Chart", `function Chart({ x }) { ${SUM} return (0, runtime.jsx)("b", { s }); }`],
    ["component here", `export const a = memo(({ x }) => { ${SUM} return <b />; });`],
    ["component Chart", `function Chart({ data }) { const x = use(data); ${SUM} return s; }`],
    ["gpu.js", `export function sum(x) { const { y } = this.thread; ${SUM} return s + y; }`],
    ["gpu.js", `function sum(x) { ${SUM} return s; } const settings = { functions: [sum] }; new GPU(settings);`],
    ["gpu.js", `const kernels = { sum(x) { ${SUM} return s; } }; gpu.createKernel(kernels.sum.toString());`],
    ["hook useSum", `function useSum(x) { ${SUM} return s; }`],
    ["gpu.js", `gpu.createKernel(function (x) { ${SUM} return s; });`],
    ["gpu.js", `function sum(x) { ${SUM} return s; } gpu.createKernel(other, { functions: [sum] });`],
    ["gpu.js", `export function sum(x) { ${SUM} return s + this.thread.x; }`],
    ['"worklet"', `function outer() { "worklet"; return (x) => { ${SUM} return s; }; }`],
    ['"worklet"', `"worklet"; function sum(x) { ${SUM} return s; }`],
  ])("is left to the compiler of a %s: %s", (words, source) => expect(loopOf(source).reason).toContain(words));

  test.each([
    `function sum(x) { ${SUM} return s; } function Chart({ x }) { return <b>{sum(x)}</b>; }`,
    `function Matrix(x) { ${SUM} this.norm = s; this.canvas = document.createElement("canvas"); }`,
    `"use client"; function user(x) { "use strict"; ${SUM} return s; }`,
    `@sealed class A { @bound accessor v = 1; sum(x) { ${SUM} return s; } }`,
  ])("is rewritten in a .js file: %s", (source) => expect(loopOf(source).status).toBe("pipelined"));
});
