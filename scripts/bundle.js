/** The two builds that take their dependencies in: the command line, to start quickly, and the playground. */
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { minifiedForEsbuild } from "./minified.js";

const { resolve } = createRequire(import.meta.url);

/** One script for driver/cli/launch.ts, which gives it `require`, `moduleUrl` and `importModule`. */
export async function bundleCommandLine(outdir) {
  const outfile = `${outdir}/main.cjs`;
  await bundle(outdir, {
    entryPoints: ["driver/cli/main.ts"],
    outExtension: { ".js": ".cjs" },
    platform: "node",
    format: "cjs",
    mainFields: ["module", "main"],
    external: ["cadical-wasm", "highs", "@viz-js/viz"],
    define: { "import.meta.url": "moduleUrl" },
    minifyWhitespace: true,
    minifySyntax: true,
  });
  // A script that V8 restores from its cache has no `import()` of its own.
  writeFileSync(outfile, readFileSync(outfile, "utf8").replaceAll(/\bimport\("/g, 'importModule("'));
}

export async function bundlePlayground(outdir, machineNames) {
  const names = readdirSync("samples", { recursive: true })
    .map((name) => name.replaceAll("\\", "/"))
    .filter((name) => /^[^/]+\.(loop|js)$|^graphs\/(?!wire|general|multirate)[^/]+\.(json|bench)$/.test(name))
    .sort((a, b) => a.includes("/") - b.includes("/") || a.localeCompare(b, "en"));
  const samples = Object.fromEntries(names.map((name) => [name, readFileSync(`samples/${name}`, "utf8")]));
  await bundle(outdir, {
    entryPoints: ["main.ts", "worker.ts", "index.html", "style.css"].map((name) => `playground/${name}`),
    loader: { ".html": "copy" },
    define: { SAMPLES: JSON.stringify(samples), MACHINE_NAMES: JSON.stringify(machineNames) },
    // The solvers import these only when they find themselves in Node.
    external: ["node:*", "module", "fs", "path", "crypto", "url"],
    format: "esm",
    splitting: true,
    minify: true,
  });
  copyFileSync(resolve("cadical-wasm/cadical.wasm"), `${outdir}/cadical.wasm`);
  copyFileSync(resolve("highs/runtime"), `${outdir}/highs.wasm`);
}

/** Also writes the licence of each package that went in. */
async function bundle(outdir, options) {
  const { metafile } = await build({ ...options, outdir, bundle: true, metafile: true, plugins: [minifiedForEsbuild] });
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const licences = [...new Set(folders)].sort().map((folder) => {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const texts = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`## ${name} (${license})\n`, ...texts.map((file) => readFileSync(`${folder}/${file}`, "utf8"))].join("\n");
  });
  writeFileSync(`${outdir}/licences.txt`, licences.join("\n"));
}
