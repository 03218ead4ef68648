/** The program in program/ uses the whole API of 0.1.0. It must type-check and run against the built package. */
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { folder } from "../support/cli.js";
import { ROOT } from "../support/samples.js";

const PROGRAM = `${ROOT}test/promises/program`;
const COMPILER_OPTIONS = {
  strict: true,
  target: "ES2023",
  lib: ["ES2023"],
  module: "NodeNext",
  types: ["node"],
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  inlineSourceMap: true,
};

/** A user's project, with the program as its source and this package installed. */
function project() {
  const cwd = folder({
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
  });
  cpSync(PROGRAM, cwd, { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/loopshift"), "junction");
  for (const name of ["@types", "rollup"])
    symlinkSync(`${ROOT}node_modules/${name}`, join(cwd, "node_modules", name), "junction");
  return cwd;
}

/** What Node printed, if it failed. */
const failure = (args, cwd) =>
  promisify(execFile)(process.execPath, args, { cwd }).then(
    () => undefined,
    ({ message, stdout }) => message + stdout,
  );

test("a typed program that uses the whole API type-checks and runs", async () => {
  const cwd = project();
  expect.soft(await failure([`${ROOT}node_modules/typescript/bin/tsc`], cwd)).toBeUndefined();

  const parts = readdirSync(PROGRAM).map((name) => name.replace(/\.ts$/, ".js"));
  writeFileSync(join(cwd, "main.js"), parts.map((part) => `await import("./${part}");\n`).join(""));
  expect(await failure(["--enable-source-maps", "main.js"], cwd)).toBeUndefined();
});
