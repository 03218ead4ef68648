/**
 * Large programs that are not numeric: acorn, Prettier and TypeScript, compiled with `force`, must give the same output as
 * before on this project's source. `node bench/tools.js [tool ...]`
 */
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compile } from "../dist/index.js";
import { ROOT } from "../test/support/samples.js";

const tracked = (...patterns) =>
  execFileSync("git", ["ls-files", ...patterns], { cwd: ROOT, encoding: "utf8" })
    .trim()
    .split("\n")
    .map((name) => join(ROOT, name));
const SOURCES = tracked("src/*.ts", "passes/*.ts", "codegen/*.ts", "tools/*.ts", "driver/*.ts");
const read = (path) => readFileSync(path, "utf8");

/** For each package: the files to compile, and what it makes of our source. */
const TOOLS = {
  acorn: {
    files: ["dist/acorn.mjs"],
    async run(home) {
      const { parse } = await import(join(home, "dist/acorn.mjs"));
      const options = { ecmaVersion: "latest", sourceType: "module", locations: true };
      const asText = (_, value) => (typeof value === "bigint" ? `${value}n` : value);
      return tracked("bench/*.js", "test/*.test.js", "test/support/*.js").map((path) =>
        JSON.stringify(parse(read(path), options), asText),
      );
    },
  },
  prettier: {
    files: ["standalone.mjs", "plugins/estree.mjs", "plugins/typescript.mjs"],
    async run(home) {
      const [{ format }, ...plugins] = await Promise.all(this.files.map((name) => import(join(home, name))));
      return Promise.all(SOURCES.map((path) => format(read(path), { parser: "typescript", printWidth: 70, plugins })));
    },
  },
  typescript: {
    files: ["lib/typescript.js"],
    async run(home) {
      const { default: ts } = await import(join(home, "lib/typescript.js"));
      const options = { strict: true, declaration: true, sourceMap: true, target: ts.ScriptTarget.ES2017, types: [] };
      const program = ts.createProgram(SOURCES, options);
      const emitted = [];
      program.emit(undefined, (_, text) => emitted.push(text));
      const messages = ts.getPreEmitDiagnostics(program).map(({ code, start }) => `${code} at ${start}`);
      return [...emitted, ...messages];
    },
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TOOLS);
for (const name of names) {
  const [original, copy] = [join(ROOT, "node_modules", name), mkdtempSync(join(tmpdir(), "loopshift-tool-"))];
  try {
    cpSync(original, copy, { recursive: true, dereference: true });
    let rewritten = 0;
    const onWarning = (warning) => {
      throw warning;
    };
    for (const file of TOOLS[name].files) {
      const { code, loops } = compile(read(join(copy, file)), { filename: file, force: true, onWarning });
      rewritten += loops.filter(({ status }) => status === "pipelined").length;
      writeFileSync(join(copy, file), code.replaceAll("// epilogue", "globalThis.fastPathRuns++;"));
    }
    globalThis.fastPathRuns = 0;
    const [before, after] = [await TOOLS[name].run(original), await TOOLS[name].run(copy)];
    deepStrictEqual(after, before);
    console.log(
      `${name}: ${before.length} outputs the same; ${rewritten} loops rewritten, ${globalThis.fastPathRuns} runs of fast paths`,
    );
  } finally {
    rmSync(copy, { recursive: true });
  }
}
