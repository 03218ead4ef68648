/**
 * `import text from "./module.js?minified"` gives the one function that a TypeScript module exports, bundled with what it
 * imports, as a minified expression. So code that we print into users' files is written, checked and linted like any other.
 *
 * The expression is ES5, and names no global but `globalThis`. It comes as `text.javascript`, and as `text.typescript`, in
 * which everything is declared as `any`.
 *
 * `import bytes from "./module.js?assembled"` gives the binary of the WebAssembly text that a TypeScript module exports.
 */
import { dirname, resolve } from "node:path";
import { parse } from "acorn";
import { build, transform } from "esbuild";
import { analyze } from "eslint-scope";
import { walk } from "estree-walker";
import MagicString from "magic-string";

const SUFFIX = /\.js\?(minified|assembled)$/;
const VIRTUAL = "\0minified:";

/** Only our own objects have these. */
const OWN_PROPERTIES = `splits trips block start count table picksRow origin stride pitch low offset size use contiguous
  dimensions rank kind address loops panels rival versions skips rest work costs kernel degree growth weight copying deciding
  largest owner from to isWritten elements role parent field operand instances lengths shortest total bytes flavour raw flat node
  low high isSure entries mayBeColumnar isScratch storesColumns isAlike isApart used strip windows pools lanes ratio nodes objects scalars leavesLast steps spent saved`;

async function bundled(stem) {
  const { outputFiles } = await build({
    entryPoints: [`${stem}.ts`],
    bundle: true,
    format: "esm",
    minifySyntax: true,
    write: false,
    mangleProps: new RegExp(`^(${OWN_PROPERTIES.replace(/\s+/g, "|")})$`),
  });
  const [, body, name] = /^([^]*)export \{\s*(\w+)\s*\};\s*$/.exec(outputFiles[0].text) ?? [];
  if (!body) throw new Error(`${stem}.ts must export a single function`);
  return `result = function () { "use strict"; ${body}; return ${name}; }();`;
}

/** esbuild cannot lower to ES5 by itself. TypeScript can, and needs no helper if `for … of` only goes through arrays. */
async function asMinifiedEs5(code) {
  const { default: typescript } = await import("typescript");
  const { outputText } = typescript.transpileModule(code, { compilerOptions: { target: "es5" } });
  const minified = await transform(outputText, { minify: true, target: "es5" });
  return /^result=(.*);\n$/.exec(minified.code)[1];
}

function requireSelfContained(tree, stem) {
  const globals = analyze(tree).globalScope.through.map(({ identifier }) => identifier.name);
  const others = globals.filter((name) => name !== "globalThis");
  if (others.length > 0) throw new Error(`${stem}.ts names globals that a file may redefine: ${others}`);
}

function annotated(text, tree) {
  const typed = new MagicString(text);
  walk(tree, {
    enter({ type, id, params, body }) {
      if (type === "VariableDeclarator") typed.appendLeft(id.end, ":any");
      for (const { end } of params ?? []) typed.appendLeft(end, "?:any");
      if (params) typed.appendLeft(body.start, ":any");
    },
  });
  return typed.toString();
}

async function assembled(stem) {
  const { outputFiles } = await build({ entryPoints: [`${stem}.ts`], bundle: true, format: "esm", write: false });
  const { default: text } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  const wabt = await (await import("wabt")).default();
  const module = wabt.parseWat(stem, text);
  module.validate();
  return `export default [${module.toBinary({}).buffer}];`;
}

async function moduleFor(path) {
  const stem = path.replace(SUFFIX, "");
  if (path.endsWith("assembled")) return assembled(stem);
  const javascript = await asMinifiedEs5(await bundled(stem));
  const tree = parse(javascript, { ecmaVersion: 5, ranges: true });
  requireSelfContained(tree, stem);
  return `export default ${JSON.stringify({ javascript, typescript: annotated(javascript, tree) })};`;
}

/** For Rollup and Vitest. */
export const minified = {
  name: "minified",
  enforce: "pre",
  resolveId: (id, importer) => (SUFFIX.test(id) ? VIRTUAL + resolve(dirname(importer), id) : null),
  load: (id) => (id.startsWith(VIRTUAL) ? moduleFor(id.slice(VIRTUAL.length)) : null),
};

export const minifiedForEsbuild = {
  name: "minified",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: SUFFIX }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path),
      namespace: "minified",
    }));
    onLoad({ filter: /./, namespace: "minified" }, async ({ path }) => ({ contents: await moduleFor(path) }));
  },
};
