/** Builds the playground as static files, with the solvers' WebAssembly and the licences of all that is bundled. */
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

const { resolve } = createRequire(import.meta.url);

export async function buildPlayground(outdir, machineNames) {
  const names = readdirSync("samples", { recursive: true })
    .map((name) => name.replaceAll("\\", "/"))
    .filter((name) => /^[^/]+\.(loop|js)$|^graphs\/(?!wire|general|multirate)[^/]+\.(json|bench)$/.test(name))
    .sort((a, b) => a.includes("/") - b.includes("/") || a.localeCompare(b, "en"));
  const samples = Object.fromEntries(names.map((name) => [name, readFileSync(`samples/${name}`, "utf8")]));
  const { metafile } = await build({
    entryPoints: ["main.ts", "worker.ts", "index.html", "style.css"].map((name) => `playground/${name}`),
    loader: { ".html": "copy" },
    define: { SAMPLES: JSON.stringify(samples), MACHINE_NAMES: JSON.stringify(machineNames) },
    // The solvers import these only when they find themselves in Node.
    external: ["node:*", "module", "fs", "path", "crypto", "url"],
    outdir,
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    metafile: true,
  });
  copyFileSync(resolve("cadical-wasm/cadical.wasm"), `${outdir}/cadical.wasm`);
  copyFileSync(resolve("highs/runtime"), `${outdir}/highs.wasm`);

  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const licences = [...new Set(folders)].sort().flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `## ${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${name}`, "utf8")}`),
  );
  writeFileSync(`${outdir}/licences.txt`, licences.join("\n"));
}
