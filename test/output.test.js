/** Output destroys nothing that was not named, and compiling it again changes nothing. */
import { closeSync, lstatSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { folder, loopshift } from "./support/cli.js";
import { ROOT, sample } from "./support/samples.js";

function project(files) {
  const cwd = folder({ "a.js": sample("one-pole.js"), ...files });
  /** `redirections` are by descriptor: a name, and the flags to open it with. */
  function run(words, redirections = {}) {
    const stdio = [0, 1, 2].map((k) =>
      redirections[k] ? openSync(`${cwd}/${redirections[k][0]}`, redirections[k][1]) : "pipe",
    );
    const result = loopshift(words, { cwd, stdio });
    for (const each of stdio) if (each !== "pipe") closeSync(each);
    return result;
  }
  return { cwd, run, read: (name) => readFileSync(`${cwd}/${name}`, "utf8") };
}

test("/dev/stdout is appended to, where the shell has opened it so", () => {
  const { run, read } = project({ log: "before\n" });
  run("compile a.js -o /dev/stdout", { 1: ["log", "a"] });
  expect(read("log")).toMatch(/^before\n.*one-pole/);
});

test("a report on standard output leaves the code there too", () => {
  const { run, read } = project();
  run("compile a.js --report /dev/stdout", { 1: ["both", "w"] });
  expect(read("both")).toMatch(/"version": 1[^]*function onePole/);
});

test.each(["-o b.js --report ./b.js", "-o b.js --report link", "-o b.js --source-map --report b.js.map"])(
  "%s is bad usage",
  (flags) => {
    const { cwd, run } = project();
    symlinkSync("b.js", `${cwd}/link`);
    expect([run(`compile a.js ${flags}`).status, readdirSync(cwd)]).toEqual([2, ["a.js", "link"]]);
  },
);

test("a dangling link is followed", () => {
  const { cwd, run, read } = project();
  symlinkSync("b.js", `${cwd}/link`);
  run("compile a.js -o link");
  expect([lstatSync(`${cwd}/link`).isSymbolicLink(), read("b.js").includes("onePole")]).toEqual([true, true]);
});

test.each(["index.html", "main.js"])("the playground does not replace another's %s, but does its own", (name) => {
  const { cwd, run, read } = project({ [name]: "mine" });
  expect([run("playground -o .").status, read(name), readdirSync(cwd).length]).toEqual([1, "mine", 2]);
  expect([run("playground -o site").status, run("playground -o site").status]).toEqual([0, 0]);
});

test("the name of a source map is escaped", () => {
  const { run, read } = project();
  run("compile a.js -o b#1?.js --source-map");
  expect(read("b#1?.js")).toContain("sourceMappingURL=b%231%3F.js.map");
});

test("a folder on standard input is refused", () =>
  expect(project().run("compile -", { 0: [".", "r"] })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is a folder/),
  }));

test("explain says which flags a netlist has no use for", () =>
  expect(loopshift("explain samples/graphs/accumulator.bench --units 2 --figures").stderr).toMatch(/ignored: --units/));

test.each(readdirSync(`${ROOT}test/golden`).filter((name) => /^(js|ts|wasm|loop)-.*(?<!expected)$/.test(name)))(
  "compiling the output of %s changes nothing",
  (filename) => {
    const { code } = compile(readFileSync(`${ROOT}test/golden/${filename}`, "utf8"), { filename, force: true });
    expect(compile(code, { filename: filename.replace(".loop", ".js"), force: true }).code).toBe(code);
  },
);

test("but a new loop in that output is taken", () => {
  const grown = compile(sample("one-pole.js")).code + sample("one-pole.js").replace("onePole", "second");
  expect(compile(grown).loops.filter(({ status }) => status === "pipelined")).toHaveLength(1);
});
