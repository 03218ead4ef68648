import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { ROOT } from "./samples.js";

export const CLI = `${ROOT}dist/cli.js`;

/** Runs the built command line. */
export function loopshift(args, options = {}) {
  const words = typeof args === "string" ? args.split(" ") : args;
  return spawnSync(process.execPath, [CLI, ...words], { cwd: ROOT, encoding: "utf8", maxBuffer: 2 ** 28, ...options });
}

/** A folder with these files in it, for the length of one test. */
export function folder(files = {}) {
  const path = mkdtempSync(join(tmpdir(), "loopshift "));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content);
  return path;
}
