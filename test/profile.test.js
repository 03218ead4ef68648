import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync, transformSync } from "esbuild";
import { SourceMap } from "magic-string";
import { rollup } from "rollup";
import { describe, expect, test, vi } from "vitest";
import plugin from "../dist/rollup.js";
import { compile, LoopshiftError } from "../driver/index.ts";
import { folder, loopshift } from "./support/cli.js";

const FILTERS = `const half = (v) => v * 0.5;
export function hot(x, y, n) {
  for (let i = 1; i < n; i++) {
    y[i] = 0.5 * x[i] + 0.25 * y[i - 1];
  }
}
export function cold(x, y, n) {
  for (let i = 1; i < n; i++) {
    y[i] = 0.75 * x[i] + 0.25 * y[i - 1];
  }
}
export function both(x, y, n) {
  for (let i = 1; i < n; i++) {
    y[i] = half(x[i]) + 0.25 * y[i - 1];
  }
  for (let i = 1; i < n; i++) {
    x[i] = 0.5 * y[i] + 0.25 * x[i - 1];
  }
}
export function noise(x, n) {
  for (let i = 0; i < n; i++) x[i] = Math.random();
}
export function search(x, n) {
  for (let i = 0; i < n; i++) if (x[i] === 7) console.log(i);
}
`;
const MAIN = `import * as filters from "./filters.js";
globalThis.filters = filters;
const [x, y] = [0, 0].map(() => new Float64Array(1e5).fill(1));
Array.from({ length: 300 }, () => filters.hot(x, y, x.length));
Array.from({ length: 30 }, () => filters.noise(x, x.length));
`;
const FILE = "/app/src/filters.js";

/** The frame of a function, at the parameters that follow its name in `text`. */
function frame(name, { text = FILTERS, url = `file://${FILE}`, before = new RegExp(`${name}( = )?(?=\\()`) } = {}) {
  const found = before.exec(text);
  const lines = text.slice(0, found.index + found[0].length).split("\n");
  return { functionName: name, url, lineNumber: lines.length - 1, columnNumber: lines.at(-1).length };
}
const outside = (functionName, url = "") => ({ functionName, url, lineNumber: url ? 40 : -1, columnNumber: -1 });

/** A profile of calls `[frame, ticks, ...callees]`. The ticks are a number, or one for each line. */
function profileOf(...calls) {
  const [nodes, samples] = [[], []];
  function add([callFrame, ticks, ...callees]) {
    const lines = Object.entries(ticks).map(([line, ticks]) => ({ line: Number(line), ticks }));
    const hitCount = typeof ticks === "number" ? ticks : lines.reduce((sum, { ticks }) => sum + ticks, 0);
    const node = { id: nodes.length + 1, callFrame, hitCount, positionTicks: lines };
    nodes.push(node);
    samples.push(...Array(hitCount).fill(node.id));
    node.children = callees.map(add);
    return node.id;
  }
  add([outside("(root)"), 0, ...calls]);
  return { nodes, samples, timeDeltas: samples.map(() => 1000) };
}

const guided = (profile, options, text = FILTERS) => compile(text, { filename: FILE, profile, ...options });
const rewritten = ({ loops }) => loops.filter(({ status }) => status === "pipelined").map(({ line }) => line);
const shares = ({ loops }) => Object.fromEntries(loops.filter(({ share }) => share).map((l) => [l.line, l.share]));
const kinds = ({ warnings }) => warnings.map(({ kind }) => kind);

const typical = (url) =>
  profileOf(
    [frame("hot", { url }), { 3: 100, 4: 500 }],
    [frame("cold", { url }), { 9: 4 }],
    [frame("noise", { url }), { 21: 96 }],
    [frame("search", { url }), { 24: 300 }],
    [outside("(idle)"), 9000],
  );
const TYPICAL = { 3: 0.6, 8: 0.004, 21: 0.096, 24: 0.3 };

describe("which loops are rewritten", () => {
  test("only the hot ones, and just as they are without a profile", () => {
    const result = guided(typical());
    expect(shares(result)).toEqual(TYPICAL);
    expect(result.warnings).toEqual([]);
    expect(rewritten(result)).toEqual([3]);
    expect(result.loops[1].reason).toBe("it is cold: the profile gives it 0.4% of the time, less than 0.5%");
    const plain = guided(undefined);
    const upToCold = ({ code }) => code.slice(0, code.indexOf("function cold"));
    expect(upToCold(result)).toBe(upToCold(plain));
    expect(plain.warnings).toEqual([]);
    expect(plain.loops.some((loop) => "share" in loop)).toBe(false);
  });

  test("the pragma and force win", () => {
    const marked = FILTERS.replace("cold(x, y, n) {", "$& // @pipeline");
    expect(rewritten(guided(typical(), {}, marked))).toEqual([3, 8]);
    expect(guided(typical(), { force: true }).code).toBe(guided(undefined, { force: true }).code);
  });

  test("a cold loop that no pragma would help keeps its own reason", () => {
    expect(guided(profileOf([frame("hot"), 9])).loops[4].reason).toMatch(/Math.random/);
  });
});

describe("shares", () => {
  const other = outside("main", "file:///app/src/main.js");
  test.each([
    ["lines tell loops apart", [[frame("both"), { 17: 10 }]], { 16: 1 }],
    ["without lines, each loop has its function's time", [[frame("both"), 10]], { 13: 1, 16: 1 }],
    ["so it has of ticks on the function's first line", [[frame("both"), { 12: 10 }]], { 13: 1, 16: 1 }],
    ["a callee counts for the loop that calls it", [[frame("both"), 0, [frame("half"), { 1: 10 }]]], { 13: 1 }],
    ["so do its lines under the caller", [[frame("both"), { 1: 10 }]], { 13: 1 }],
    ["a loop that is inlined in the same file", [[frame("both"), { 4: 10 }]], { 3: 1 }],
    ["a loop that is inlined in another", [[other, { 4: 8, 9: 1 }, [frame("hot"), { 4: 1 }]]], { 3: 0.9 }],
  ])("%s", (_, calls, expected) => expect(shares(guided(profileOf(...calls)))).toEqual(expected));

  test("come from hit counts where there are no samples, and from time where there are", () => {
    expect(shares(guided({ nodes: typical().nodes }))).toEqual(TYPICAL);
    const { nodes } = profileOf([frame("hot"), 1], [frame("cold"), 1]);
    const timed = { nodes, samples: [2, 3, 3, 3], timeDeltas: [10, 70, 10, 10] };
    expect(shares(guided(timed))).toEqual({ 3: 0.7, 8: 0.3 });
  });

  test("come from the chunks of a trace, thread by thread", () => {
    const chunk = (id, cpuProfile, lines) => ({
      name: "ProfileChunk",
      pid: 1,
      id,
      args: { data: { cpuProfile, lines, timeDeltas: lines.map(() => 100) } },
    });
    const tree = (name) => [
      { id: 1, callFrame: { functionName: "(root)" } },
      { id: 2, parent: 1, callFrame: frame(name, { url: "http://localhost:5173/src/filters.js?t=1" }) },
    ];
    const traceEvents = [
      { name: "Profile", pid: 1, id: "0x1", args: { data: { startTime: 0 } } },
      chunk("0x1", { nodes: tree("both"), samples: [2] }, [17]),
      chunk("0x2", { nodes: tree("hot"), samples: [2] }, [4]),
      { name: "Layout" },
      chunk("0x1", { samples: [2, 2] }, [17, 16]),
    ];
    for (const trace of [{ traceEvents }, traceEvents]) expect(shares(guided(trace))).toEqual({ 3: 0.25, 16: 0.75 });
  });

  test("of a fast path that is a function of its own go to its loop", () => {
    const mappings = [[], [[0, 0, 15, 2]], [[0, 0, 16, 4]]];
    const sourceMaps = { "out.js": new SourceMap({ sources: ["../src/filters.js"], names: [], mappings }) };
    const fast = { functionName: "loopshift_1", url: "file:///app/dist/out.js", lineNumber: 1, columnNumber: 20 };
    const result = guided(profileOf([fast, { 2: 5, 3: 5 }]), { sourceMaps });
    expect([shares(result), kinds(result)]).toEqual([{ 16: 1 }, []]);
  });

  test("come through the map of a minified bundle", () => {
    const { code, map } = transformSync(FILTERS, { minify: true, sourcemap: true, sourcefile: "../src/filters.js" });
    const url = "https://example.com/assets/app.js?v=2";
    const second = frame("q", { text: code, url, before: /function \w+\(.*?function \w+/ });
    const result = guided(profileOf([second, { 1: 10 }]), { sourceMaps: { "assets/app.js": map } });
    expect([shares(result), kinds(result)]).toEqual([{ 8: 1 }, []]);
  });
});

describe("whose profile it is", () => {
  test.each([
    FILE,
    "file:///ci/my%20app/src/filters.js",
    "C:\\app\\src\\filters.js",
    "http://localhost/filters.js?v#a",
  ])("%s is this file", (url) => expect(shares(guided(typical(url)))).toEqual(TYPICAL));

  test.each([
    ["moved", `// A new line.\n${FILTERS}`],
    ["renamed", FILTERS.replace("hot", "hut")],
    ["cut short", FILTERS.slice(0, FILTERS.indexOf("export function noise"))],
  ])("with functions %s it is stale, and is not used", (_, text) => {
    const result = guided(typical(), {}, text);
    expect(kinds(result)).toEqual(["stale"]);
    expect(result.code).toBe(guided(undefined, {}, text).code);
    expect(shares(result)).toEqual({});
  });

  test.each(["file:///app/src/other.js", "file:///app/lib/filters.js"])("one of %s is foreign", (url) => {
    const result = guided(profileOf([outside("parse", url), 10]));
    expect([kinds(result), result.code]).toEqual([["foreign"], FILTERS]);
  });

  test("it is parsed once for many files", () => {
    const text = JSON.stringify(typical());
    const parse = vi.spyOn(JSON, "parse");
    for (const filename of ["a.js", "b.js"]) compile("", { filename, profile: text });
    expect(parse.mock.calls.filter(([parsed]) => parsed === text)).toHaveLength(1);
    parse.mockRestore();
  });
});

describe("a damaged profile", () => {
  const root = { id: 1, callFrame: {} };
  test.each([
    ["", /empty/],
    ["app.cpuprofile", /not the JSON of a CPU profile/],
    [JSON.stringify(typical()).slice(0, 300), /invalid JSON/],
    [null, /not the JSON/],
    [Buffer.from("{}"), /must be JSON text/],
    [{ traceEvents: [{ name: "Layout" }] }, /no CPU profile/],
    [{ nodes: [root, null] }, /nodes\[1\] must be an object/],
    [{ nodes: [root, root] }, /two nodes/],
    [{ nodes: [root], samples: [2] }, /no node with the id 2/],
    [{ nodes: [root], samples: [1], timeDeltas: ["x"] }, /timeDeltas\[0\] must be a number/],
    [{ nodes: [{ ...root, children: [1] }] }, /cycle/],
  ])("gets one message (%#)", (profile, message) => {
    expect(() => guided(profile)).toThrow(LoopshiftError);
    expect(() => guided(profile)).toThrow(message);
  });

  test("so does a damaged source map that is given", () => {
    expect(() => guided(typical(), { sourceMaps: { "filters.js": "{" } })).toThrow(/is not a source map/);
  });
});

const project = (more) =>
  folder({ "package.json": '{"type":"module"}', "filters.js": FILTERS, "main.js": MAIN, ...more });

function record(cwd, script) {
  const flags = ["--cpu-prof", "--cpu-prof-interval=200", "--cpu-prof-name=p.cpuprofile"];
  expect(spawnSync(process.execPath, [...flags, script], { cwd }).status).toBe(0);
}

function run(cwd, file = "filters.js") {
  const { status, stderr } = loopshift(`compile ${file} --profile p.cpuprofile --report r.json`, { cwd });
  expect(status, stderr).toBe(0);
  return { stderr, ...JSON.parse(readFileSync(join(cwd, "r.json"), "utf8")) };
}

function expectRecorded(result) {
  expect(result.stderr).not.toContain("warning");
  expect(rewritten(result)).toEqual([3]);
  expect(result.stderr).toMatch(/hottest first:\n.*% {2}filters.js:21:3: calls Math.random/);
}

describe("the command line", () => {
  const bundle = (cwd, options) =>
    buildSync({ absWorkingDir: cwd, entryPoints: ["main.js"], bundle: true, outfile: "dist/app.js", ...options });

  test("reads what node --cpu-prof records", () => {
    const cwd = project();
    record(cwd, "main.js");
    expectRecorded(run(cwd));
  });

  test.each([
    { sourcemap: "linked", sourcesContent: false },
    { sourcemap: "inline", minify: true },
    { sourcemap: "external", minify: true, sourcesContent: false },
  ])("finds the source map of a bundle: %j", (options) => {
    const cwd = project();
    bundle(cwd, options);
    record(cwd, "dist/app.js");
    expectRecorded(run(cwd));

    const path = join(cwd, "p.cpuprofile");
    const served = readFileSync(path, "utf8").replace(/file:[^"]*\/dist\//g, "https://example.com/");
    writeFileSync(path, served);
    expectRecorded(run(cwd));

    writeFileSync(join(cwd, "filters.js"), `\n\n${FILTERS}`);
    expect(run(cwd).stderr).toMatch(/warning: the profile is stale/);
    bundle(cwd, { ...options, banner: { js: "// Built again." } });
    expect(run(cwd).stderr).toMatch(/stale: .* has been built again/);
    rmSync(join(cwd, "dist"), { recursive: true });
    expect(run(cwd).stderr).toMatch(/filters.js: warning: the profile has nothing of this file/);
  });

  test("reads a profile of its own output", () => {
    const cwd = project();
    mkdirSync(join(cwd, "out"));
    writeFileSync(join(cwd, "out/main.js"), MAIN);
    loopshift("compile filters.js -o out/filters.js --source-map", { cwd });
    record(cwd, "out/main.js");
    expectRecorded(run(cwd));
  });

  test.each([
    ["with a byte-order mark", (text) => `\ufeff${text}`],
    ["in UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["compressed", gzipSync],
  ])("ends with the hot loops left, from a profile %s", (_, save) => {
    const { stderr } = run(project({ "p.cpuprofile": save(JSON.stringify(typical())) }));
    expect(stderr).toMatch(/hottest first:\n +30% {2}filters.js:24:3: .*\n +9.6% {2}filters.js:21:3: .*\n$/);
  });

  test("names a profile that it cannot read", () => {
    const { status, stderr } = loopshift("compile filters.js --profile none", { cwd: project() });
    expect([status, stderr]).toEqual([1, "none: error: cannot read it: no such file or folder\n"]);
  });
});

describe("the plugin", () => {
  async function build(cwd, profile) {
    const logs = [];
    const onLog = (level, { message }) => logs.push(`${level}: ${message}`);
    const bundle = await rollup({ input: join(cwd, "main.js"), plugins: [plugin({ profile, summary: false })], onLog });
    return { logs, code: (await bundle.generate({})).output[0].code };
  }

  test("takes a path, text or an object; leaves a file that never ran; and lists the hot loops left", async () => {
    const unused = FILTERS.replaceAll("0.25", "0.125");
    const cwd = project({ "main.js": `${MAIN}export * from "./unused.js";`, "unused.js": unused });
    const profile = typical(pathToFileURL(join(cwd, "filters.js")).href);
    writeFileSync(join(cwd, "p.cpuprofile"), JSON.stringify(profile));
    for (const given of [join(cwd, "p.cpuprofile"), JSON.stringify(profile), profile]) {
      const { logs, code } = await build(cwd, given);
      expect(logs).toEqual([expect.stringMatching(/^info: .*hottest first:\n +30% .*:24:3: .*\n +9.6% .*$/)]);
      expect(code.match(/0\.125/g)).toHaveLength(4);
      expect(code.match(/0\.25/g).length).toBeGreaterThan(4);
    }
  });

  test("warns once of a foreign profile, and of each stale file", async () => {
    const cwd = project({ "filters.js": `\n${FILTERS}` });
    expect((await build(cwd, typical("file:///other.js"))).logs).toEqual([expect.stringMatching(/^warn: .*any file/)]);
    expect((await build(cwd, typical())).logs).toEqual([expect.stringMatching(/^warn: .*filters.js.*stale/)]);
    await expect(build(cwd, join(cwd, "none"))).rejects.toThrow(/none: error: cannot read it/);
  });
});
