/** test/application, built by each bundler with the plugin from the packed tarball, and run. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { launch, watchedPage } from "../support/browser.js";
import { install, packedPackage, run, tool } from "../support/package.js";
import { ROOT } from "../support/samples.js";
import { probe } from "../application/probe.js";
import { plain } from "../application/filter.js";

const { top, tarball } = packedPackage();
const home = join(top, "application");
const read = (name) => readFileSync(join(home, name), "utf8");
function write(name, text) {
  mkdirSync(dirname(join(home, name)), { recursive: true });
  writeFileSync(join(home, name), text);
}

const FAST = { ...probe(plain), isFast: true };
const OPTIONS = '{ include: ["*.*", "library"], report: "out/report.json" }';

beforeAll(() => {
  install(home, tarball());
  cpSync(`${ROOT}test/application`, home, { recursive: true });
  for (const name of [
    "vite",
    "vue",
    "svelte",
    "@vitejs",
    "@sveltejs/vite-plugin-svelte",
    "esbuild",
    "webpack",
    "@rspack",
  ])
    symlinkSync(`${ROOT}node_modules/${name}`, join(home, "node_modules", name));
  write("node_modules/library/package.json", '{ "name": "library", "type": "module", "main": "index.js" }');
  write("node_modules/library/index.js", read("filter.js").replace("plain", "library"));
  const worklet = read("worklet.js")
    .replace(/^import.*/, "const results = [probe(plain)];")
    .replace("bundled", "alone");
  write("alone.js", (read("probe.js") + read("filter.js")).replaceAll("export ", "") + worklet);
});

test("the original is not taken for a fast path", () => expect(probe(plain).isFast).toBe(false));

function expectFast(stdout) {
  const { results, frames } = JSON.parse(stdout);
  expect(results).toEqual([FAST, FAST, FAST]);
  // In the fast path, and then at the loop that has called it.
  expect(frames).toEqual([
    expect.stringMatching(/loopshift_\d.*filter\.js:3:3\d/),
    expect.stringMatching(/filter\.js:3:3\)/),
  ]);
}

const webpackLike = (name, module) => `
  import ${name} from "${module}";
  import loopshift from "loopshift/${name}";
  const output = { path: process.cwd() + "/out", filename: "${name}.cjs" };
  const config = { entry: "./main.js", mode: "production", optimization: { minimize: false }, target: "node", devtool: "source-map", output };
  ${name}({ ...config, plugins: [loopshift(${OPTIONS})] }, (error, stats) => {
    if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? new Error(String(stats));
  });`;

const BUILDS = {
  rollup: `
    import { rollup } from "${ROOT}node_modules/rollup/dist/es/rollup.js";
    import loopshift from "loopshift/rollup";
    const library = { name: "library", resolveId: (id) => (id === "library" ? process.cwd() + "/node_modules/library/index.js" : null) };
    const bundle = await rollup({ input: "main.js", plugins: [loopshift(${OPTIONS}), library] });
    await bundle.write({ file: "out/rollup.cjs", format: "cjs", sourcemap: true });`,
  vite: `
    import { build } from "vite";
    import loopshift from "loopshift/vite";
    const lib = { entry: "main.js", formats: ["cjs"], fileName: "vite" };
    await build({ configFile: false, plugins: [loopshift(${OPTIONS})], build: { lib, outDir: "out", emptyOutDir: false, minify: false, sourcemap: true } });`,
  esbuild: `
    import { build } from "esbuild";
    import loopshift from "loopshift/esbuild";
    await build({ entryPoints: ["main.js"], bundle: true, sourcemap: true, outfile: "out/esbuild.cjs", plugins: [loopshift(${OPTIONS})] });`,
  webpack: webpackLike("webpack", "webpack"),
  rspack: webpackLike("rspack", "@rspack/core"),
};

test.each(Object.keys(BUILDS))("%s", (name) => {
  write("build.js", BUILDS[name]);
  write("out/report.json", "");
  const log = run(home, "sh", "-c", `"${process.execPath}" build.js 2>&1`);
  expect(log).toMatch(/4 loops rewritten, 2 left, [\d,]+ bytes added/);
  expect(log).not.toMatch(/warn/i);
  expect(JSON.parse(read("out/report.json")).loops).toContainEqual(
    expect.objectContaining({ file: "filter.js", line: 3 }),
  );
  expectFast(run(home, process.execPath, "--enable-source-maps", `out/${name}.cjs`));
});

describe("loopshift/register", () => {
  const node = (file) =>
    run(home, "env", 'LOOPSHIFT_OPTIONS={"exclude":[]}', process.execPath, "--import", "loopshift/register", file);

  test("takes ES modules", () => expectFast(node("main.js")));

  test("takes CommonJS, and follows its source map", () => {
    run(
      home,
      tool("esbuild"),
      "filter.js",
      "--format=cjs",
      "--minify-whitespace",
      "--sourcemap",
      "--outfile=out/filter.cjs",
    );
    write("out/filter.cjs", read("out/filter.cjs").replace("for(", "/*@pipeline*/for("));
    write(
      "common.cjs",
      `const [{ plain }, { probe }, kernel] = ["./out/filter.cjs", "./probe.js", "./kernel.loop"].map((path) => require(path));
      console.log(JSON.stringify([plain, (x, y, n) => kernel.default({ x, y, n })].map(probe)));
      try { plain(new Array(99).fill(1n), new Float64Array(99), 99); } catch (error) { console.log(error.stack.split("\\n")[1]); }`,
    );
    const [results, frame] = node("common.cjs").split("\n");
    expect([JSON.parse(results), frame]).toEqual([[FAST, FAST], expect.stringMatching(/filter\.js:\d/)]);
  });
});

describe("in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await launch();
    write(
      "vite.config.js",
      `import { svelte } from "@sveltejs/vite-plugin-svelte";
      import vue from "@vitejs/plugin-vue";
      import loopshift from "loopshift/vite";
      export default { plugins: [vue(), svelte(), loopshift({ include: ["*.*", "library"] })] };`,
    );
  });
  afterAll(() => browser.close());

  async function open(cwd, command) {
    if (command === "preview") run(cwd, tool("vite"), "build");
    const server = spawn(tool("vite"), [command, "--port", "0", "--host", "127.0.0.1"], {
      cwd,
      env: { ...process.env, NO_COLOR: "1", NODE_ENV: undefined },
    });
    onTestFinished(() => server.kill());
    let url;
    while (!url) url = /http:\S+/.exec(await once(server.stdout, "data"))?.[0];
    const { page, faults } = await watchedPage(browser, url);
    await page.goto(url);
    return { page, faults };
  }

  test.each(["dev", "preview"])(
    "vite %s reaches workers, worklets, components and scripts",
    async (command) => {
      const { page, faults } = await open(home, command);
      await expect.poll(() => faults.length > 0 || page.evaluate("!!globalThis.found"), { timeout: 30_000 }).toBe(true);
      expect(faults).toEqual([]);
      const found = Object.entries(await page.evaluate("found"));
      expect(found).toHaveLength(14);
      expect(found).toEqual(found.map(([name, results]) => [name, results.map(() => FAST)]));
    },
    60_000,
  );

  test("the example measures itself, and gets the same bits", async () => {
    const example = join(home, "example");
    cpSync(`${ROOT}examples/browser`, example, {
      recursive: true,
      filter: (path) => !/browser.(node_modules|dist)/.test(path),
    });
    const { page, faults } = await open(example, "preview");
    await page.waitForSelector('table[aria-busy="false"]');
    expect([await page.locator("td:last-child").allTextContents(), faults]).toEqual([["yes", "yes", "yes"], []]);
  });
});
