/** Each entry point builds an application that computes the same, and takes the options that it did. */
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { folder } from "../../support/cli.js";
import { ROOT } from "../../support/samples.js";
import { stored, STORED } from "./stored.js";

const require = createRequire(import.meta.url);

const MAIN = `
import { smooth } from "./app.js";
import sums from "./french.loop";
const [x, y, z] = [new Float64Array(60).fill(2), new Float64Array(60), new Float64Array(60)];
smooth(x, y, 60);
sums({ x, y: z, n: 60 });
console.log(y[3], z[59]);
`;
const PRINTED = "1.75 118\n";

const application = () =>
  folder({
    "package.json": '{ "type": "module" }',
    "main.js": MAIN,
    "app.js": stored("app.js"),
    "french.loop": stored("french.loop"),
  });

const node = (args, options) => promisify(execFile)(process.execPath, args, options);

const likeWebpack = (bundler) => (plugin, input, path) =>
  new Promise((resolve, reject) => {
    const config = { mode: "none", entry: input, output: { path, filename: "out.js" }, plugins: [plugin] };
    require(bundler)(config, (error, stats) =>
      error || stats.hasErrors() ? reject(error ?? new Error(stats.toString())) : resolve(),
    );
  });

/** Each writes out.js. */
const BUNDLERS = {
  async rollup(plugin, input, path) {
    const bundle = await (await import("rollup")).rollup({ input, plugins: [plugin], logLevel: "silent" });
    await bundle.write({ file: join(path, "out.js") });
  },
  async vite(plugin, entry, root) {
    const build = { lib: { entry, formats: ["es"], fileName: "out" }, outDir: root, emptyOutDir: false };
    await (await import("vite")).build({ root, configFile: false, logLevel: "silent", plugins: [plugin], build });
  },
  async esbuild(plugin, input, path) {
    const options = { entryPoints: [input], bundle: true, outfile: join(path, "out.js"), logLevel: "silent" };
    await (await import("esbuild")).build({ ...options, plugins: [plugin] });
  },
  webpack: likeWebpack("webpack"),
  rspack: likeWebpack("@rspack/core"),
};

describe("the plugin", () => {
  test.each(Object.entries(BUNDLERS))("for %s builds, with a profile and a report", async (name, build) => {
    const cwd = application();
    const { loopshift, default: unnamed } = require(`loopshift/${name}`);
    expect(unnamed).toBe(loopshift);

    const report = join(cwd, "report.json");
    const options = { include: [cwd], exclude: [], profile: `${STORED}app.cpuprofile`, report };
    await build(loopshift({ ...options, summary: false, remarks: false, sourceMap: false }), join(cwd, "main.js"), cwd);

    expect((await node(["out.js"], { cwd })).stdout).toBe(PRINTED);
    const { version, loops } = JSON.parse(readFileSync(report, "utf8"));
    expect(version).toBe(1);
    expect(loops.filter(({ file }) => file.endsWith("app.js"))).toMatchObject([
      { line: 3, status: "pipelined", share: 0.75 },
      { line: 6, status: "skipped" },
      { line: 9, status: "skipped" },
    ]);
  });

  test("for Node compiles what is loaded, with options from the environment", async () => {
    const cwd = application();
    mkdirSync(join(cwd, "node_modules"));
    symlinkSync(ROOT, join(cwd, "node_modules/loopshift"), "junction");
    const env = { ...process.env, LOOPSHIFT_OPTIONS: JSON.stringify({ exclude: ["app.js"], remarks: true }) };
    const { stdout, stderr } = await node(["--import", "loopshift/register", "main.js"], { cwd, env });
    expect(stdout).toBe(PRINTED);
    expect(stderr).toContain("french.loop");
    expect(stderr).not.toContain("app.js");
  });
});
