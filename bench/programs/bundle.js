/** Bundles a job with its packages, as published or compiled. */
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build, transform } from "esbuild";
import { compile } from "../../dist/index.js";
import { cached, local } from "./files.js";

/**
 * CommonJS packages need `require` for Node's own modules. Each instance also gets a `global` of its own:
 * TensorFlow.js keeps its engine and kernels there, so all instances in a process would run the code of one.
 */
const BANNER = `import { createRequire } from "node:module";
const require = createRequire(import.meta.url);
const global = Object.create(globalThis);`;

const PACKAGE_FILE = /[\\/]node_modules[\\/].*\.[cm]?js$/;

/** The bundle's file, its sizes in bytes, and the files that have code in it. */
async function bundle(job, version, plugins) {
  const file = cached(`${job}.${version}.mjs`);
  const { metafile } = await build({
    absWorkingDir: local("."),
    entryPoints: [`jobs/${job}.js`],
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

/** Compiles every file of the packages. `loops` has the reports of those files that the bundle uses. */
export async function bundleCompiled(job, options) {
  const loopsOf = new Map();
  function load({ path }) {
    const { code, loops } = compile(readFileSync(path, "utf8"), { ...options, filename: path });
    loopsOf.set(path, loops);
    return { contents: code };
  }
  const plugin = { name: "loopshift", setup: ({ onLoad }) => onLoad({ filter: PACKAGE_FILE }, load) };
  const result = await bundle(job, "compiled", [plugin]);
  return { ...result, loops: result.sources.flatMap((path) => loopsOf.get(path) ?? []) };
}
