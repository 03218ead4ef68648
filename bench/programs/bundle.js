/** Bundles a job with its packages, as published or compiled. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build, transform } from "esbuild";
import { cached, local } from "./files.js";

/**
 * CommonJS packages need `require` for Node's own modules. Each instance also gets a `global` of its own:
 * TensorFlow.js keeps its engine and kernels there, so all instances in a process would run the code of one.
 */
const BANNER = `import { createRequire } from "node:module";
const require = createRequire(import.meta.url);
const global = Object.create(globalThis);`;

/** The bundle's file, its sizes in bytes, and the files that have code in it. */
async function bundle(job, version, plugins) {
  const file = cached(`${job.name}.${version}.mjs`);
  const { metafile } = await build({
    absWorkingDir: local("."),
    entryPoints: [job.entry],
    outfile: file,
    bundle: true,
    format: "esm",
    platform: "node",
    // No `module` condition: take the same files of each package as Node does.
    conditions: [],
    // TensorFlow.js would load it only to download a model, and it is large enough to flatter the growth.
    external: ["node-fetch"],
    banner: { js: BANNER },
    metafile: true,
    logLevel: "silent",
    plugins,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const { code } = await transform(readFileSync(file, "utf8"), { minify: true, format: "esm", legalComments: "none" });
  return {
    file,
    minified: Buffer.byteLength(code),
    gzipped: gzipSync(code).length,
    sources: Object.keys(inputs)
      .filter((path) => inputs[path].bytesInOutput > 0)
      .map((path) => resolve(local("."), path)),
  };
}

export const bundleOriginal = (job) => bundle(job, "original", []);

/**
 * Compiles every file of the packages, with the esbuild plugin of the build in `dist`. It is the only plugin, and so it
 * inlines imported helpers. `loops` has the reports of those files that the bundle uses.
 */
export async function bundleCompiled(job, dist, options) {
  const { default: loopshift } = await import(pathToFileURL(resolve(dist, "esbuild.js")));
  // Two builds may be measured at the same time, so each has files of its own.
  const version = `compiled-${createHash("sha256").update(resolve(dist)).digest("hex").slice(0, 6)}`;
  const report = cached(`${job.name}.${version}.json`);
  const plugin = loopshift({ ...options, include: "**/node_modules/**", sourceMap: false, report });
  const result = await bundle(job, version, [plugin]);

  const { loops, passedOver = [] } = JSON.parse(readFileSync(report, "utf8"));
  for (const { file, reason } of passedOver) console.error(`${job.name}: ${file} is not compiled: ${reason}`);
  return { ...result, loops: loops.filter(({ file }) => result.sources.includes(resolve(file))) };
}
