/**
 * Builds dist/. With `--if-changed`, only if a source has changed since: npm runs `prepare` whenever `npx` links this package,
 * and that should not take a whole build.
 */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const FOLDERS = ["src", "passes", "codegen", "tools", "driver", "playground", "samples", "scripts"];
const FILES = ["package.json", "package-lock.json", "rollup.config.mjs", "tsconfig.json"];
const STAMP = "dist/.sources";

const hash = createHash("sha256");
const paths = FOLDERS.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
for (const path of [...FILES, ...paths.sort()]) {
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) hash.update(path).update(readFileSync(path));
}
const digest = hash.digest("hex");

if (!(process.argv.includes("--if-changed") && existsSync(STAMP) && readFileSync(STAMP, "utf8") === digest)) {
  const rollup = createRequire(import.meta.url).resolve("rollup/dist/bin/rollup");
  execFileSync(process.execPath, [rollup, "-c", "--silent"], { stdio: "inherit" });
  // npm sets the run bit only when it first links the binary.
  chmodSync("dist/cli.js", 0o755);
  writeFileSync(STAMP, digest);
}
