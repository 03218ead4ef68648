/** What the plugin adds to a build of 1,000 modules without loops. `node bench/plugins.js [BUNDLER]` */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { machine, median, printTable } from "./support/measure.js";

const MODULES = 1000;
const TURNS = 15;

const root = mkdtempSync(join(tmpdir(), "loopshift-plugins-"));
const entry = join(root, "m0.js");
const outdir = join(root, "out");
for (let k = 0; k < MODULES; k++) {
  const children = [2 * k + 1, 2 * k + 2].filter((child) => child < MODULES);
  const methods = Array.from(
    { length: 12 },
    (_, m) =>
      `  step${m}(event) {\n    if (event.kind === "k${k}.${m}") this.state = { ...this.state, at${m}: event.value ?? ${m} };\n    return this;\n  }`,
  );
  const imports = children.map((child) => `import { parts as parts${child} } from "./m${child}.js";\n`).join("");
  const parts = `export const parts = [Part, ${children.map((child) => `parts${child}`)}];\n`;
  writeFileSync(join(root, `m${k}.js`), `${imports}class Part {\n${methods.join("\n")}\n}\n${parts}`);
}

const webpackLike = async (module, plugins) => {
  const config = {
    entry,
    mode: "production",
    optimization: { minimize: false },
    output: { path: outdir, library: "all" },
    plugins,
  };
  await promisify((await import(module)).default)(config);
};

const BUILDS = {
  async rollup(plugins) {
    const bundle = await (await import("rollup")).rollup({ input: entry, plugins });
    await bundle.write({ dir: outdir });
  },
  async vite(plugins) {
    const build = { outDir: outdir, lib: { entry, formats: ["es"], fileName: "all" } };
    await (await import("vite")).build({ root, configFile: false, logLevel: "silent", plugins, build });
  },
  esbuild: async (plugins) =>
    (await import("esbuild")).build({ entryPoints: [entry], bundle: true, format: "esm", outdir, plugins }),
  webpack: (plugins) => webpackLike("webpack", plugins),
  rspack: (plugins) => webpackLike("@rspack/core", plugins),
};

const rows = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BUILDS)) {
  const { default: loopshift } = await import(`../dist/${name}.js`);
  const versions = [() => [], () => [loopshift({ summary: false })], () => []];
  const times = versions.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const k of versions.keys()) {
      const version = (k + turn) % versions.length;
      const start = performance.now();
      await BUILDS[name](versions[version]());
      times[version].push(performance.now() - start);
    }
  }
  const [without, withPlugin, again] = times.map(median);
  rows.push([name, without.toFixed(0), (withPlugin / without).toFixed(2), (again / without).toFixed(2)]);
}
rmSync(root, { recursive: true });
console.log(`${machine}\n`);
printTable(["bundler", "ms without", "time with the plugin", "noise"], rows);
