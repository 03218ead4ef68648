/** The two builds that take their dependencies in: the command line, to start quickly, and the playground. */
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { bytesForEsbuild } from "./bytes.js";
import { minifiedForEsbuild } from "./minified.js";

const { resolve } = createRequire(import.meta.url);

/** What driver/cli/launch.ts imports. What few runs need is in chunks of its own. */
export async function bundleCommandLine(outdir) {
  await bundle(outdir, {
    entryPoints: ["driver/cli/main.ts"],
    platform: "node",
    format: "esm",
    splitting: true,
    mainFields: ["module", "main"],
    external: ["cadical-wasm", "highs", "@viz-js/viz", "web-tree-sitter"],
    // Commander is CommonJS.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    minifyWhitespace: true,
    minifySyntax: true,
  });
}

export async function bundlePlayground(outdir, machineNames) {
  const names = readdirSync("samples", { recursive: true })
    .map((name) => name.replaceAll("\\", "/"))
    .filter((name) =>
      /^(nests\/)?[^/]+\.(loop|js|c)$|^graphs\/(?!wire|general|multirate)[^/]+\.(json|bench)$/.test(name),
    )
    .sort((a, b) => a.includes("/") - b.includes("/") || a.localeCompare(b, "en"));
  const samples = Object.fromEntries(names.map((name) => [name, readFileSync(`samples/${name}`, "utf8")]));
  await bundle(outdir, {
    entryPoints: ["main.ts", "worker.ts", "index.html", "style.css"].map((name) => `playground/${name}`),
    loader: { ".html": "copy" },
    define: { SAMPLES: JSON.stringify(samples), MACHINE_NAMES: JSON.stringify(machineNames) },
    // The solvers import these only when they find themselves in Node.
    external: ["node:*", "module", "fs", "fs/promises", "path", "crypto", "url"],
    format: "esm",
    splitting: true,
    minify: true,
  });
  copyFileSync(resolve("cadical-wasm/cadical.wasm"), `${outdir}/cadical.wasm`);
  copyFileSync(resolve("web-tree-sitter/web-tree-sitter.wasm"), `${outdir}/web-tree-sitter.wasm`);
  copyFileSync(resolve("highs/runtime"), `${outdir}/highs.wasm`);
}

/** Also writes the licence of each package that went in. */
async function bundle(outdir, options) {
  const { metafile } = await build({
    ...options,
    outdir,
    bundle: true,
    metafile: true,
    plugins: [minifiedForEsbuild, bytesForEsbuild],
  });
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
