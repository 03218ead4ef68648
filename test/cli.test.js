import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { folder, loopshift } from "./support/cli.js";
import { sample } from "./support/samples.js";

test("schedule prints a table, or JSON", () => {
  const command = "schedule samples/huard.loop --units 2 --grain statement --scheduler cdr";
  expect(loopshift(command).stdout).toMatch(/II 2, 2 stages, optimal[^]*b → a → b[^]*guarantees II ≤ 3[^]*0 +c:0 a:1/);
  expect(JSON.parse(loopshift(`${command} --no-zero-edges --json`).stdout)).toMatchObject({
    version: 1,
    loops: [{ file: "samples/huard.loop", line: 3, status: "pipelined", ii: 3, unroll: 1, start: { a: 2 } }],
  });
});

test("compile writes the code, the report and the source map", () => {
  const cwd = folder({ "f.js": sample("one-pole.js") });
  const { status, stdout } = loopshift("compile f.js -o g.js --report r.json --source-map", { cwd });
  const read = (name) => readFileSync(`${cwd}/${name}`, "utf8");
  expect([status, stdout]).toEqual([0, ""]);
  expect(read("g.js")).toMatch(/\/\/ kernel[^]*sourceMappingURL=g.js.map\n$/);
  expect(JSON.parse(read("g.js.map")).sources).toEqual(["f.js"]);
  expect(JSON.parse(read("r.json")).loops[0].status).toBe("pipelined");
});

test("retime writes a graph that it reads again", () => {
  const cwd = folder();
  const first = loopshift("retime - --from json --json -o out.json", { cwd, input: sample("graphs/correlator.json") });
  expect(JSON.parse(loopshift("retime out.json --json", { cwd }).stdout).before).toEqual(
    JSON.parse(first.stdout).after,
  );
});

test("verify reports on each loop", () => {
  expect(loopshift("verify samples/tridiagonal.js")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/:3:3: identical[^]*:9:3: identical/),
  });
});

describe("bad input gets one message, exit code 1, and leaves the output alone", () => {
  const cycle = '{"nodes":[{"id":"a"},{"id":"b"}],\n"edges":[{"from":"a","to":"b"},{"from":"b","to":"a"}]}';
  test.each([
    ["compile", "f.js", "let x = 1;\nfor (;; {", /f.js:2:10: error: syntax error.*\n {2}for \(;; \{\n {11}\^/],
    [
      "compile",
      "f.loop",
      "for i = 1 to n\n  a[i] = * 2\nend",
      /f.loop:2:10: error: syntax error: expected a name or a number, but found "\*"/,
    ],
    ["compile", "f.loop", "for i = 1 to n\n  a[i] = sqr(2)\nend", /did you mean "sqrt"/],
    ["compile", "f.loop", "for i = 1 to n\nif a[i]\ns = 2", /expected "end" for the "if" of line 2/],
    ["retime", "g.json", cycle, /g.json:2:10: error: zero-weight cycle: a → b → a/],
    ["schedule", "g.json", cycle.replace('"to":"a"', '"to":"aa"'), /unknown node "aa"; did you mean "a"/],
    ["schedule", "g.json", cycle.replace('"to":"a"', '"to":"a","wieght":1'), /did you mean "weight"/],
    ["compile", "missing.js", undefined, /missing.js: error: cannot read it: no such file/],
  ])("%s %s: %j", (command, name, content, message) => {
    const cwd = folder({ "out.json": "precious", ...(content && { [name]: content }) });
    const { status, stdout, stderr } = loopshift([command, name, "-o", "out.json"], { cwd });
    expect([status, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect(readFileSync(`${cwd}/out.json`, "utf8")).toBe("precious");
  });

  test("an unwritable report leaves the code unwritten too", () => {
    const cwd = folder({ "f.js": sample("one-pole.js") });
    expect(loopshift("compile f.js -o g.js --report no/r.json", { cwd }).status).toBe(1);
    expect(readdirSync(cwd)).toEqual(["f.js"]);
  });
});

test.each(["", "compile", "frobnicate", "schedule samples/fir.js --units 0", "schedule samples/fir.js --grain sand"])(
  "bad usage gets exit code 2: %j",
  (command) => expect(loopshift(command.split(" ").filter(Boolean)).status).toBe(2),
);
