/**
 * The binary. Compiling a small file takes less time than parsing the compiler does, so V8's compiled code is kept
 * beside the bundle, as Node 22 can do by itself. Where that folder is read-only, each start only takes longer.
 */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const filename = fileURLToPath(new URL("cli/main.cjs", import.meta.url));
const cache = `${filename}.${process.versions.v8}-${process.arch}.cache`;

function ifPossible<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const cachedData = ifPossible(() => readFileSync(cache));
const source = `(function (require, moduleUrl, importModule) {${readFileSync(filename, "utf8")}\n})`;
const script = new Script(source, { filename, cachedData });
// The cache holds the functions that have run, so it is taken from the command that has to start quickly.
if ((!cachedData || script.cachedDataRejected) && process.argv[2] === "compile") {
  const draft = `${cache}.${process.pid}.cache`;
  process.on("exit", (code) =>
    ifPossible(() => {
      if (code !== 0) return;
      writeFileSync(draft, script.createCachedData());
      renameSync(draft, cache);
    }),
  );
}
script.runInThisContext()(createRequire(import.meta.url), import.meta.url, (name: string) => import(name));
