/** Where the benchmark keeps its packages and bundles. */
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const local = (path) => fileURLToPath(new URL(path, import.meta.url));

export function cached(name) {
  const folder = local("node_modules/.cache");
  mkdirSync(folder, { recursive: true });
  return join(folder, name);
}

/** Installs the packages on first use, and again when the lock file has changed. */
export function install() {
  const installed = local("node_modules/.package-lock.json");
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(local("package-lock.json")).mtimeMs) return;
  execSync("npm ci --ignore-scripts --no-audit --no-fund", {
    cwd: local("."),
    stdio: ["ignore", process.stderr, process.stderr],
  });
}
