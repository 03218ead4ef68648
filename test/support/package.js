/** The package as a stranger gets it. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { ROOT } from "./samples.js";

export const tool = (name) => join(ROOT, "node_modules/.bin", name);

export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
  if (status !== 0) throw new Error(`${command} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** For the length of a test file. Packing builds afresh, so `tarball` does that in a `repository` of its own, away from the other tests. */
export function packedPackage() {
  const top = realpathSync(mkdtempSync(join(tmpdir(), "loopshift-install-")));
  const repository = join(top, "repository");
  afterAll(() => rmSync(top, { recursive: true }));

  function tarball() {
    const skipped = ["node_modules", "dist", ".git", "test", "bench", "examples"].map((name) => join(ROOT, name));
    cpSync(ROOT, repository, { recursive: true, filter: (path) => !skipped.includes(path) });
    const git = (...args) =>
      run(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", ...args);
    for (const args of [["init"], ["add", "."], ["commit", "-m", "Everything"]]) git(...args);
    symlinkSync(join(ROOT, "node_modules"), join(repository, "node_modules"));
    return join(repository, run(repository, "npm", "pack", "--silent").trim().split("\n").at(-1));
  }
  return { top, repository, tarball };
}

/** Into a new, empty project. */
export function install(home, ...packages) {
  mkdirSync(home);
  writeFileSync(join(home, "package.json"), '{ "type": "module" }');
  run(home, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages);
}
