/**
 * `import bytes from "package/file?bytes"` gives a file of a package as a `Uint8Array`. So we can ship the WebAssembly grammar of
 * tree-sitter-c, without our users having to build that package's native module.
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const SUFFIX = "?bytes";
const VIRTUAL = "\0bytes:";
const { resolve } = createRequire(import.meta.url);

function moduleFor(path) {
  const licence = readFileSync(resolve(`${path.split("/")[0]}/LICENSE`), "utf8");
  return `/*! ${path}\n${licence}*/
const text = atob("${readFileSync(resolve(path), "base64")}");
const bytes = new Uint8Array(text.length);
for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
export default bytes;`;
}

const stemOf = (id) => id.slice(0, -SUFFIX.length);

/** For Rollup and Vitest. */
export const bytes = {
  name: "bytes",
  enforce: "pre",
  resolveId: (id) => (id.endsWith(SUFFIX) ? `${VIRTUAL}${stemOf(id)}.js` : null),
  load: (id) => (id.startsWith(VIRTUAL) ? moduleFor(id.slice(VIRTUAL.length, -".js".length)) : null),
};

export const bytesForEsbuild = {
  name: "bytes",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\?bytes$/ }, ({ path }) => ({ path: stemOf(path), namespace: "bytes" }));
    onLoad({ filter: /./, namespace: "bytes" }, ({ path }) => ({ contents: moduleFor(path) }));
  },
};
