/**
 * Scripts that are named by their URL, as worklets are: `import url from "./x.js?url"` and `new URL("./x.js", import.meta.url)`.
 * Vite's development server transforms them like any module, but its build copies them as they are. So there we take over those
 * that have a loop to rewrite, or import one.
 */
import { basename } from "node:path";
import type * as ES from "estree";
import { walk } from "estree-walker";
import { Source } from "../../src/diagnostic.js";
import type { Format } from "../../src/read/input.js";
import { type Dialect, spanOf, tryParseProgram } from "../../src/read/javascript/program.js";
import { textIfAny } from "../profile/load.js";
import { type Build, type PluginContext } from "./build.js";
import { languageOf, pathOf } from "./ids.js";

export interface AssetContext extends PluginContext {
  emitFile(file: { type: "asset"; name: string; source: string }): string;
}

/** Turns the second form into the first. Lines and columns stay. Undefined if the code has no such URL. */
export async function importScriptUrls(
  build: Build,
  context: PluginContext,
  code: string,
  id: string,
  from: Format,
): Promise<string | undefined> {
  let imports = "";
  let number = 0;
  for (const literal of scriptUrlsIn(code, from)) {
    const { start, end } = spanOf(literal);
    const specifier = code.slice(start + 1, end - 1);
    const resolved = (await context.resolve?.(`./${specifier}`, id)) ?? (await context.resolve?.(specifier, id));
    if (!resolved || resolved.external || !(await reachesLoop(build, context, resolved.id))) continue;
    while (code.includes(`$u${number}`)) number++;
    const name = `$u${number++}`;
    code = code.slice(0, start) + name.padEnd(end - start) + code.slice(end);
    imports += `\nimport ${name} from ${JSON.stringify(`${resolved.id}?url`)};`;
  }
  return imports ? code + imports : undefined;
}

/** Whether a script, or a module that it imports at any depth, has a loop that would be rewritten. */
async function reachesLoop(build: Build, context: PluginContext, root: string): Promise<boolean> {
  const paths = new Set([root]);
  for (const path of paths) {
    const from = languageOf(path);
    if (from === "loop" || build.wouldRewrite(path)) return true;
    const statements = from && build.selection.has(path) ? parsed(textIfAny(path) ?? "", from)?.body : undefined;
    for (const specifier of specifiersOf(statements ?? [])) {
      const resolved = await context.resolve?.(specifier, path);
      if (resolved && !resolved.external) paths.add(resolved.id);
    }
  }
  return false;
}

function specifiersOf(statements: readonly ES.Node[]): string[] {
  return statements.flatMap((node) =>
    "source" in node && node.source && "value" in node.source ? String(node.source.value) : [],
  );
}

/** Vite bundles the script of a `Worker` by itself. */
function scriptUrlsIn(code: string, from: Format): ES.Node[] {
  const isNew = (node: ES.Node | null, name: RegExp): node is ES.NewExpression =>
    node?.type === "NewExpression" && node.callee.type === "Identifier" && name.test(node.callee.name);
  const textOf = (node: ES.Node): string => code.slice(spanOf(node).start, spanOf(node).end);
  const literals: ES.Node[] = [];
  const ast = parsed(code, from);
  if (!ast) return literals;
  walk(ast, {
    enter(node, parent) {
      if (!isNew(node, /^URL$/) || isNew(parent, /^(Shared)?Worker$/) || node.arguments.length !== 2) return;
      const [path, base] = node.arguments.map(textOf);
      const isScript = /^(["'`])[^"'`$:?\\]+\.[cm]?[jt]sx?\1$/.test(path);
      if (isScript && base === "import.meta.url" && !textOf(node).includes("@vite-ignore"))
        literals.push(node.arguments[0]);
    },
  });
  return literals;
}

/** The module for `x.js?url`, or null to leave it to Vite. With `isInlined` the script must not be a file of its own. */
export async function loadScriptAsset(
  build: Build,
  context: AssetContext,
  id: string,
  isInlined: boolean,
): Promise<string | null> {
  const path = pathOf(id);
  const from = languageOf(path);
  const text = textIfAny(path);
  if (text === undefined || !from) return null;
  if (/[?&]raw(&|$)/.test(id)) {
    build.passOver(context, id, text, "it is imported as text");
    return null;
  }

  const statements = parsed(text, from)?.body ?? [];
  if (from !== "js" || specifiersOf(statements).some((specifier) => !/^(\w+:|\/)/.test(specifier))) {
    if (!(await reachesLoop(build, context, path))) return null;
    // It cannot run as it is. Vite bundles it as it does a worker, which keeps no exports.
    const hasExports = statements.some(({ type }) => type.startsWith("Export"));
    if (!hasExports || /\bregister(Processor|Paint)\b/.test(text))
      return `export { default } from ${JSON.stringify(`${path}?worker&url`)};`;
    build.passOver(context, id, text, "it is copied as an asset; import it with ?worker&url");
    return null;
  }

  const compiled = await build.transform(context, text, path);
  if (!compiled) return null;
  context.addWatchFile?.(path);
  if (isInlined)
    return `export default "data:text/javascript;base64,${Buffer.from(compiled.code).toString("base64")}";`;
  const file = context.emitFile({ type: "asset", name: basename(path), source: compiled.code });
  return `export default import.meta.ROLLUP_FILE_URL_${file};`;
}

function parsed(code: string, from: Format): ES.Program | undefined {
  return tryParseProgram(new Source(code), from === "loop" ? "js" : (from as Dialect))?.ast;
}
