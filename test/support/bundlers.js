/** The five bundlers behind one interface. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { load } from "./samples.js";

const require = createRequire(import.meta.url);

/** A plugin of another author, which changes the text of modules. Each bundler has its own form of it. */
const editing = (edit) => ({ name: "edit", transform: (code, id) => ({ code: edit(code, id), map: null }) });

const likeWebpack =
  (name) =>
  async (root, plugin, { before, after, config } = {}) => {
    const rules = Object.entries({ pre: before, "": after })
      .filter(([, edit]) => edit)
      .map(([enforce, edit]) => ({
        test: /\.js$/,
        enforce: enforce || undefined,
        loader: EDITING_LOADER,
        options: { edit },
      }));
    const output = { path: join(root, "out"), filename: "main.js", library: { type: "module" }, module: true };
    const compiler = require(name)({
      mode: "none",
      context: root,
      entry: "./main.js",
      output,
      experiments: name === "webpack" ? { outputModule: true } : {},
      module: { rules },
      plugins: [plugin],
      ...config,
    });
    const stats = await promisify(compiler.run.bind(compiler))();
    await promisify(compiler.close.bind(compiler))();
    const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
    if (errors.length > 0) throw new Error(errors[0].message);
    return { code: readFileSync(join(root, "out/main.js"), "utf8"), warnings: warnings.map(({ message }) => message) };
  };

const EDITING_LOADER = require.resolve("./editing-loader.cjs");

/** Each builds main.js with our plugin. `before` and `after` edit each module, in a plugin or loader on that side of ours. */
const BUNDLERS = {
  async rollup(root, plugin, { before, after, config } = {}) {
    const warnings = [];
    const plugins = [before && editing(before), plugin, after && editing(after)];
    const onwarn = ({ message }) => warnings.push(message);
    const bundle = await require("rollup").rollup({ input: join(root, "main.js"), plugins, onwarn, ...config });
    return { code: (await bundle.generate({})).output[0].code, warnings, cache: bundle.cache };
  },
  async vite(root, plugin, { before, after, config } = {}) {
    const warnings = [];
    const plugins = [before && { ...editing(before), enforce: "pre" }, plugin, after && editing(after)];
    const rollupOptions = { onwarn: ({ message }) => warnings.push(message) };
    const build = { write: false, minify: false, lib: { entry: "main.js", formats: ["es"] }, rollupOptions };
    const [{ output }] = await require("vite").build({
      root,
      configFile: false,
      logLevel: "silent",
      plugins,
      build,
      ...config,
    });
    return { code: output[0].code, warnings };
  },
  async esbuild(root, plugin, { before, after, config } = {}) {
    const loading = (edit) => ({
      name: "edit",
      setup: ({ onLoad }) =>
        onLoad({ filter: /\.js$/ }, ({ path }) => ({ contents: edit(readFileSync(path, "utf8"), path) })),
    });
    const plugins = [before && loading(before), plugin, after && loading(after)].filter(Boolean);
    const options = { absWorkingDir: root, entryPoints: ["main.js"], bundle: true, format: "esm", write: false };
    const { outputFiles, warnings } = await require("esbuild").build({
      ...options,
      logLevel: "silent",
      plugins,
      ...config,
    });
    return { code: outputFiles[0].text, warnings: warnings.map(({ text }) => text) };
  },
  webpack: likeWebpack("webpack"),
  rspack: likeWebpack("@rspack/core"),
};

export const BUNDLER_NAMES = Object.keys(BUNDLERS);

/** Gives the bundle, its warnings, and a function that loads it. */
export async function bundle(name, root, options, around) {
  const { loopshift } = require(`loopshift/${name}`);
  const result = await BUNDLERS[name](root, loopshift({ summary: false, ...options }), around);
  return { ...result, load: () => load(result.code) };
}
