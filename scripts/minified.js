/**
 * `import text from "./module.js?minified"` gives the one function that a TypeScript module exports, as a minified
 * expression. So code that we print into users' files is written, checked and linted like any other.
 */
import { dirname, resolve } from "node:path";
import { build } from "esbuild";

const SUFFIX = ".js?minified";
const VIRTUAL = "\0minified:";

async function moduleFor(stem) {
  const { outputFiles } = await build({
    entryPoints: [`${stem}.ts`],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2020",
    write: false,
    // Only our own objects have these.
    mangleProps:
      /^(splits|trips|block|start|count|table|origin|stride|pitch|low|offset|size|use|contiguous|dimensions|array|kind|address|view|loops|panels|rival|versions|costs|kernel|degree|growth)$/,
  });
  const [, text] = /^(function \w+\(.*\})export\{\w+ as \w+\};\s*$/.exec(outputFiles[0].text) ?? [];
  if (!text) throw new Error(`${stem}.ts must come to a single function on one line`);
  return `export default ${JSON.stringify(text.replace(/^function \w+/, "function"))};`;
}

const stemOf = (folder, id) => resolve(folder, id.slice(0, -SUFFIX.length));

/** For Rollup and Vitest. */
export const minified = {
  name: "minified",
  enforce: "pre",
  resolveId: (id, importer) => (id.endsWith(SUFFIX) ? VIRTUAL + stemOf(dirname(importer), id) : null),
  load: (id) => (id.startsWith(VIRTUAL) ? moduleFor(id.slice(VIRTUAL.length)) : null),
};

export const minifiedForEsbuild = {
  name: "minified",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\?minified$/ }, ({ path, resolveDir }) => ({
      path: stemOf(resolveDir, path),
      namespace: "minified",
    }));
    onLoad({ filter: /./, namespace: "minified" }, async ({ path }) => ({ contents: await moduleFor(path) }));
  },
};
