/** Input as it really arrives: saved in other ways, cut short, damaged, or not the file that was meant. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeDot } from "../codegen/graphs/dot.ts";
import { compile, LoopshiftError, readGraph, readMachine, schedule } from "../driver/index.ts";
import { formatOf } from "../src/read/input.ts";
import { loadMilp, Milp } from "../passes/solvers/milp.ts";
import { Formula } from "../passes/solvers/sat.ts";
import { seededRandom } from "../src/random.ts";
import { decodeText } from "../src/read/text.ts";
import { CLI, folder, loopshift } from "./support/cli.js";
import { SEED } from "./support/graphs.js";
import { sample } from "./support/samples.js";

const BLIF = `.model toggle
.inputs a b
.outputs y
.latch next q 0
.names a b q next
11- 1
--0 1
.names q y
0 1
.end
`;

const FILES = {
  "a.loop": sample("envelope.loop"),
  "a.js": sample("one-pole.js"),
  "a.ts": "export function f(x: number[]): void {\n  for (let i = 1; i < x.length; i++) x[i] += x[i - 1]!;\n}\n",
  "a.json": sample("graphs/iir.json"),
  "a.graphml": sample("graphs/mac.graphml"),
  "a.dot": writeDot(readGraph(sample("graphs/iir.json"))),
  "a.bench": sample("graphs/accumulator.bench"),
  "a.blif": BLIF,
  "machine.json": sample("machines/dsp.json"),
  "machine.xml": sample("graphs/mac_RM.xml"),
};
const NAMES = Object.keys(FILES);

function read(filename, text) {
  if (filename.startsWith("machine")) return readMachine(text, { filename });
  if (/\.(loop|js|ts)$/.test(filename)) return compile(text, { filename, force: true }).loops;
  return schedule(text, { filename });
}

describe.each(NAMES)("%s", (name) => {
  const text = FILES[name];

  test("reads the same however it was saved", () => {
    const saved = [
      Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
      Buffer.from(`\ufeff${text}`, "utf16le"),
      Buffer.from(text, "utf16le").swap16(),
      Buffer.from(text.trimEnd()),
      Buffer.from(`${text}\x1a`),
    ];
    const clean = read(name, text);
    for (const bytes of saved) expect(read(name, decodeText(bytes))).toEqual(clean);
  });

  test("is recognised as a failed download", () => {
    for (const [content, message] of [
      ["<!DOCTYPE html>\n<html><title>404</title></html>", /web page/],
      ['<?xml version="1.0"?>\n<!-- error -->\n<html></html>', /web page/],
      ["404: Not Found", /failed download/],
      ["version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", /git lfs pull/],
    ])
      expect(() => read(name, content)).toThrow(message);
  });

  test("is refused when it is cut short", () => {
    expect(() => read(name, text.slice(0, Math.floor(text.length * 0.7)))).toThrow(LoopshiftError);
  });

  // For a longer campaign, set MUTANTS.
  test("gives a result or a message, however it is damaged", { timeout: 0 }, () => {
    const random = seededRandom(SEED);
    for (let k = 0; k < Number(process.env.MUTANTS ?? 150); k++) {
      const mutant = mutate(text, random);
      try {
        read(name, mutant);
      } catch (error) {
        if (!(error instanceof LoopshiftError)) throw new Error(`${error.message}, on:\n${mutant}`, { cause: error });
        error.format();
      }
    }
  });
});

const ODD_WORDS = [
  ...'()[]{}<>"\\,;:=#@-.\n\0−“é😀',
  ..."0 -1 0.5 1e999 99999999999 null true [] {} __proto__ constructor host end subgraph &amp; /* -> .names".split(" "),
];

/** Deletes, replaces or inserts a few words, or copies a line. */
function mutate(text, random) {
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  const words = text.match(/\w+|[^]/g);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const added = pick(["", pick(words), pick(ODD_WORDS), `${pick(text.split("\n"))}\n`]);
    words.splice(below(words.length), pick([0, 1, 1, 1, 5]), added);
  }
  return words.join("");
}

test("the format is guessed from the text", () => {
  for (const name of NAMES.filter((each) => /^a\.(?!ts)/.test(each)))
    expect(formatOf(`\ufeff\n${FILES[name]}`, {})).toBe(name.slice(2));
  expect(formatOf(`// notes\n${FILES["a.json"]}`, {})).toBe("json");
});

describe("the command line", () => {
  test.each([
    ["page.bench", "page.bench:1:1: error: this is a web page"],
    ["empty.blif", "empty.blif: error: the file is empty"],
    ["packed.dot", "packed.dot: error: this is a binary file"],
    ["folder.json", "folder.json: error: cannot read it: it is a folder"],
    ["a.json -o folder.json", "folder.json: error: cannot write it: it is a folder"],
    ["a.json -o a.json/b.json", "a.json/b.json: error: cannot write it: part of its path is not a folder"],
  ])("refuses schedule %s with one message", (words, message) => {
    const files = { "a.json": FILES["a.json"], "empty.blif": "", "packed.dot": "\x1f\b\0a", "page.bench": "<html>" };
    const cwd = folder(files);
    mkdirSync(`${cwd}/folder.json`);
    const { status, stdout, stderr } = loopshift(`schedule ${words}`, { cwd });
    expect([status, stdout, stderr.match(/error/g).length]).toEqual([1, "", 1]);
    expect(stderr).toContain(message);
    expect(readdirSync(cwd)).toHaveLength(5);
  });

  test("takes paths with spaces", () => {
    const cwd = folder({ "my größe.loop": FILES["a.loop"] });
    expect(loopshift(["compile", "my größe.loop", "-o", "my output.js"], { cwd }).status).toBe(0);
    expect(readdirSync(cwd)).toContain("my output.js");
  });

  test("says nothing when its reader has gone", async () => {
    const child = spawn(process.execPath, [CLI, "schedule", "-"]);
    child.stdout.destroy();
    child.stdin.end(FILES["a.json"]);
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
    expect([status, stderr.join("")]).toEqual([0, ""]);
  });
});

describe("the loop language", () => {
  const loop = (body) => `for i = 1 to n\n${body}\nend\n`;
  const code = (text) => compile(text, { from: "loop" }).code;

  test("a line goes on after a comma or an operator, and inside brackets", () => {
    const whole = code(`int32 x, y\n${loop("z[i] = max(x[i], y[i - 1]) ** 2")}`);
    expect(code(`int32 x,\n y\n${loop("z[i] = max(x[i], # left\r\n y[i\n - 1]\n) **\n 2")}`)).toBe(whole);
  });

  test.each([
    [`int32 s\n${loop("s += x[i]")}`, /s is a scalar, and only arrays have types/],
    [`${loop("x[i] = 1")}return x`, /x is an array/],
    [loop("int32 x\nx[i] = 1"), /declarations must come before/],
    [loop("x[i] = (1 + 2\ny[i] = 3"), /expected "\)", but found "y"/],
  ])("%j is refused", (text, message) => expect(() => code(text)).toThrow(message));
});

describe("BLIF", () => {
  const blif = (text) => readGraph(text, { from: "blif" });

  test("a backslash continues a line before a comment, and in the middle of a cube", () => {
    expect(blif(BLIF.replace("a b\n", "a \\ # more\nb\n").replace("11-", "11\\\n-"))).toEqual(blif(BLIF));
  });

  test("text after .end is not taken for a second model", () => {
    expect(() => blif(`${BLIF}0 1`)).toThrow(/more after .end/);
  });
});

test("JSON: only punctuation outside strings is made plain", () => {
  const text = '{ // a 5" disk\n “nodes”:\u00a0[{ "id": "a–b “c”" }] }';
  expect(readGraph(text, { from: "json" }).ids).toEqual(["a–b “c”"]);
});

const many = (count, part) => Array.from({ length: count }, (_, k) => part(k)).join(" ");

test.each([
  ["loop", `for i = 1 to n\nx = ${"(".repeat(201)}`, /nested more than 200/],
  ["loop", `for i = 1 to n\nx = max(${many(200_000, () => "y,")} y)\nend`, /nested too deeply/],
  ["dot", `digraph ${"{".repeat(300)}`, /nested more than 200/],
  ["dot", `digraph { {${many(3000, String)}} -> {${many(3000, String)}} }`, /more than 5000000 edges/],
  ["json", "[".repeat(100_000), /nested too deeply/],
  ["graphml", "<a>".repeat(100_000), /nested too deeply/],
  ["graphml", '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', /entity/],
])("past a limit, %s is refused (%#)", (from, text, message) => {
  expect(() => schedule(text, { from })).toThrow(message);
});

describe("the solvers", () => {
  test("a search that reaches its limit keeps the best solution so far", async () => {
    await loadMilp();
    const random = seededRandom(SEED);
    const milp = new Milp();
    const items = Array.from({ length: 40 }, () => milp.variable(0, 1));
    // Fills four knapsacks at once, as full as can be: easy to do well, and hard to prove best.
    const loads = Array.from({ length: 4 }, () => items.map((x) => [-Math.ceil(1000 * random()), x]));
    for (const load of loads) milp.atLeast(load, -10_000);
    const { status, values } = milp.minimize(loads.flat(), { nodes: 1 });
    expect([status, values.includes(1)]).toEqual(["stopped", true]);

    milp.atLeast([[1, items[0]]], 2);
    expect(milp.minimize([], { nodes: 1 }).status).toBe("infeasible");
  });

  test("at most none of some literals makes each false", () => {
    const clauses = [];
    new Formula((clause) => clauses.push(clause)).atMost(0, [2, 3]);
    expect(clauses).toEqual([[1], [-2], [-3]]);
  });
});
