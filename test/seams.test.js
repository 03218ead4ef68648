/** Where a fast path meets the program around it: variables, text, and the tools and scripts beside it. */
import { runInNewContext } from "node:vm";
import { transformSync } from "esbuild";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Output } from "../codegen/text/output.js";
import { JavaScriptFile } from "../driver/emit.ts";
import { compile } from "../driver/index.ts";
import { withoutWaiting } from "./support/differential.js";
import { editionOf, MINIFIERS, runScript } from "./support/styles.js";

const compiled = (source, options) => compile(source, { force: true, without: ["wasm"], ...options });
const DATA = "var x = data(Float64Array, 1), y = data(Float64Array, 2);\n";
const FILTER = "function filter(x, y) { for (var i = 1; i < x.length; i++) y[i] = x[i] + 0.5 * y[i - 1]; return y; }\n";

/** Expects the same log from the compiled script, and returns how often a fast path has run. */
function runsOf(script, finish = MINIFIERS.none) {
  const { code } = compiled(DATA + script);
  const [before, after] = [DATA + script, finish(code.replaceAll("// epilogue", () => "$ran();"))].map(runScript);
  expect(before.lines.length).toBeGreaterThan(0);
  expect(after.lines).toEqual(before.lines);
  return after.runs;
}

describe("a variable is written back if it is read only", () => {
  test.each([
    ["as the initial value of reduce", "x.reduce((a, v) => (s = a * 0.9 + v), s)"],
    ["in one arm of that value", "x.reduce((a, v) => (s = a * 0.9 + v), k ? s : 0)"],
    ["as the length of a new array", "Array.from({ length: 20 + s }, (_, i) => (s = i & 7) * 2)"],
    ["to choose the array", "(s > 0 ? x : y).map((v) => (s = -v) * 2)"],
    ["by the callback of another call", "x.map(k & 1 ? (v) => (s = v) * 2 : (v) => v + s)"],
    [
      "in the first iteration of the next call",
      "x.subarray(k, k + (k & 1 ? 9 : 1)).reduce((a, v) => { const old = s; s = v; return old; }, 0)",
    ],
    ["by the head of a for … of", "{ for (const v of s > 0 ? x : y) y[0] += s = -v; return y; }"],
    [
      "by the head of a fused loop",
      "{ for (let i = s; i < 50; i++) y[i] += x[i]; for (let i = s; i < 50; i++) s = (x[i] = y[i] * 2) & 1; return y; }",
    ],
  ])("%s", (_, body) => {
    const script = `const f = ((s) => (k) => ${body})(1); for (const k of [1, 2, 3, 4]) log(f(k));`;
    expect(runsOf(script)).toBeGreaterThan(0);
  });

  test("and not if nothing reads it", () => {
    const { code } = compiled("function f(x) { let s; return x.map((v) => (s = v * 2) + 1); }");
    expect(code).toContain("pipelined");
    expect(code.match(/\bs = /g)).toHaveLength(1);
  });
});

test("a function that captures the counter keeps the one of its own iteration", () => {
  const inner = "for (let c = 0; c < 2; c++) if (x[i] > 1.9) { later.push(() => i); break; }";
  runsOf(`const later = []; for (let i = 0; i < 60; i++) { ${inner} y[i] = x[i] * 2; } log(later.map((f) => f()));`);
});

describe("without semicolons", () => {
  test.each([
    "var o = { a: 1 }",
    "var o = function () { log('called') }",
    "if (x) var o = function () { log('called') }",
    "here: while (!x) log({})",
    "var o = class {}",
    "var o = log",
    "'use strict'",
  ])("a chain of calls may follow %s", (before) => {
    expect(runsOf(`${before}\nx.map(v => v * 2).forEach((v, i) => { y[i] += v })\nlog(y)`)).toBe(2);
  });

  test("a call may follow a label", () =>
    expect(runsOf("log(0)\nif (!x) here: x.forEach((v, i) => { y[i] += v })\nlog(y)")).toBe(0));

  test("a bracket may follow a method that is an arrow function", () => {
    const method = "var o = {}\no.twice = (v) => { return 2 * v }\n[1].some(log)\n";
    expect(runsOf(`${method}for (let i = 0; i < 60; i++) y[i] = o.twice(x[i])\nlog(y)`)).toBe(1);
  });
});

test.each([
  ["await", "async (x, c) => x.map(c ? Math.abs : await c)"],
  ["yield", "function* f(x, c) { return x.map(c ? Math.abs : yield); }"],
  ["arguments", "function f() { return arguments[0].map(Math.abs); }"],
])("a call that would lose its `%s` in a function is left", (word, source) => {
  expect(compiled(source).loops).toMatchObject([{ status: "skipped", reason: `its call contains \`${word}\`` }]);
});

describe("the output of ES5", () => {
  const script = `function Box(items) { this.items = items; this.gain = 3; }
    Box.prototype.total = function () { return this.items.reduce(function (s, v) { return s + v * v; }, this.gain); };
    var tools = { half: function (v) { return v / 2; } };
    for (var i = 1; i < 60; i++) y[i] = y[i - 1] + (i > 70 ? absent.field : tools.half(x[i]));
    log(y);
    for (i = 1; i < 60; i++) y[i] += y[i - 1] * (x[i] > 9 ? "\\u2028</script>\\u00e9".length : 0.5);
    log(y, new Box(x).total());`;
  const { code } = compiled(DATA + script);

  test("is ES5, in ASCII, and fit for a page", () => {
    expect(editionOf(code)).toBe(5);
    expect(code.replace(DATA, "").match(/[^\n -~]|<\/script/g)).toEqual(["</script"]);
    expect(runsOf(script)).toBe(2);
  });

  test("leaves no global that is not ours by name", () =>
    expect(runScript(code).globals).toEqual(runScript(DATA + script).globals));

  test("takes no newer syntax from an import", () => {
    const readImport = () => ({ filename: "square.js", text: "export const square = (v) => v ** 2;" });
    const source = 'import { square } from "./square.js"; for (var i = 0; i < n; i++) y[i] = square(x[i]);';
    expect(compiled(source, { readImport }).code).not.toContain("**");
  });
});

describe("output that does not parse", () => {
  afterEach(() => vi.restoreAllMocks());

  test("is not returned, and the warning says whose fault it is", () => {
    vi.spyOn(JavaScriptFile.prototype, "write").mockImplementation(() => {
      const output = new Output();
      output.add("for (;");
      return output;
    });
    const warnings = [];
    const { code, loops } = compiled(FILTER, { onWarning: ({ message }) => warnings.push(message) });
    expect([code, loops[0].status]).toEqual([FILTER, "skipped"]);
    expect(warnings).toEqual([expect.stringContaining("The fault is ours")]);
  });
});

describe.each(Object.entries(MINIFIERS))("with the minifier %s", (_, minify) => {
  test("a function runs its fast path at home, and the original where it arrives as text", () => {
    const script = `${FILTER} log(filter(x, y)); log(elsewhere("" + filter)(x, y)); log(filter);`;
    expect(runsOf(script, (code) => minify(`(function () { ${code} })();`))).toBe(1);
  });

  test("a function that arrives as text does not call itself for its link", () => {
    const code = minify(compiled(`(function () { ${FILTER} keep(filter, filter); })();`).code);
    let text;
    runInNewContext(code, { keep: (filter) => (text = String(filter)) });
    const [, link] = /(\w+)\(\)/.exec(text);
    expect(runInNewContext(`var ${link} = ${text}; ${link}([1, 2, 3, 4], [2, 0, 0, 0])[3]`)).toBe(6.25);
  });

  test("a variable is not read in its dead zone", () => {
    const loop = "for (let i = 1; i < 60; i++) y[i] = y[i - 1] + (x[i] > 9 ? late[0] : x[i]);";
    runsOf(
      `(function () { function f() { ${loop} } world.f = f; f(); const late = data(Array, 1); log(y, late); })();`,
      minify,
    );
  });

  test("a key in quotes keeps its name", () => {
    const script =
      'var o = JSON.parse(\'{"myGain": 2}\'); for (var i = 1; i < 60; i++) y[i] = y[i - 1] + o["myGain"]; log(y);';
    expect(runsOf(script, minify)).toBe(1);
  });

  test("a key in quotes leaves alone the same word without them", () => {
    const script = `var o = JSON.parse('{"mySum": 2}'), own = { mySum: 3 };
      log((function (mySum) { for (var i = 0; i < 60; i++) mySum += o["mySum"] * x[i]; return mySum; })(0));
      for (var i = 1; i < 60; i++) y[i] = y[i - 1] + own.mySum;
      log(y);
      for (i = 1; i < 60; i++) y[i] = y[i - 1] + own.mySum * o["mySum"];
      log(y);`;
    expect(runsOf(script, minify)).toBe(2);
  });
});

test.each([
  ["a later parameter", "function f(a = x.map((v) => (v > 9 ? b : v)), b = 2) { return a; } log(f());"],
  ["the variable of a for … of", "for (const k of x.map((v) => (v > 9 ? k : v))) log(k);"],
  [
    "a variable of an inlined function",
    "function f(v) { if (v > 1.9) return t; let t = v; return t; } try { log(x.map(f)); } catch (error) { log(error.name); }",
  ],
])("the dead zone of %s is kept", (_, script) => expect(runsOf(script)).toBe(0));

test("methods are captured where statements touch", () => {
  const methods = "var o={a(v){return v+1}};o.b=v=>v*2,o.c=function(v){return v-3};o.d=v=>v/4;";
  expect(runsOf(`${methods}log(x.map(v=>o.d(o.c(o.b(o.a(v))))),o.b.name,o.c.name)`)).toBe(1);
});

test("a tool that keeps the names of functions may name the link after it has run", () =>
  expect(
    runsOf(
      `${FILTER} log(filter(x, y));`,
      (code) => transformSync(code, { keepNames: true, minifyIdentifiers: true, format: "iife" }).code,
    ),
  ).toBe(1));

test.each([
  ["process.env.GAIN", "world.process = { env: { GAIN: 2 } };"],
  ["globalThis.GAIN", ""],
  ["GAIN", ""],
])("a bundler may replace the text %s by a value", (name, setup) => {
  const script = `${DATA} ${setup} for (var i = 1; i < 60; i++) y[i] = y[i - 1] + (x[i] > 0 ? ${name} : 1); log(y);`;
  const replaced = (text) => runScript(text.replace(new RegExp(`\\b${name}\\b`, "g"), "7")).lines;
  expect(replaced(compiled(script).code)).toEqual(replaced(script));
});

test("a function of one module does not call the fast path of another", () => {
  const [own, other] = ["+", "-"].map((sign) => compiled(`${FILTER.replace("+ 0.5", `${sign} 0.5`)}export {};`).code);
  const task = other.slice(0, other.indexOf("export {}"));
  const script = `${own.replace("export {};", "")}; filter([1, 2, 3], [0, 0, 0]); (${task})([1, 2, 3, 4, 5], [2, 0, 0, 0, 0])[4]`;
  expect(runInNewContext(script)).toBe(3.625);
});

describe("a built-in that is replaced", () => {
  const REPLACEMENTS = [
    "Array = function () {};",
    "Array.isArray = ArrayBuffer.isView = log;",
    "world.Object = world.Symbol = void 0;",
    "world.Float32Array = Float64Array;",
    "Math.fround = Math.floor = log;",
    "delete world.ArrayBuffer;",
  ];
  const use = "log(filter(x, narrow), filter(x, plain));";
  const arrays = `var narrow = data(Float32Array, 3), plain = data(Array, 4); ${FILTER}`;

  test.each(REPLACEMENTS)("before the first run is not used: %s", (replacement) =>
    expect(runsOf(`${arrays} ${replacement} ${use}`)).toBe(0),
  );
  test.each(REPLACEMENTS)("after the first run does not matter: %s", (replacement) =>
    expect(runsOf(`${arrays} ${use} ${replacement} ${use}`)).toBe(4),
  );
  test("only in one scope does not matter", () =>
    expect(
      runsOf(
        `(function (Array, Math, Symbol, Float32Array) { ${arrays.replace("Float32Array", "world.Float32Array").replace("(Array", "(world.Array")} ${use} })();`,
      ),
    ).toBe(2));
});

test("the guard leaves the last match of a regular expression alone", () =>
  expect(runsOf('/(b)/.test("abc"); log(x.map((v) => v * 2), RegExp.$1);')).toBe(1));

test("and so does the launcher", () => {
  const nest =
    "for (var i = 0; i < 8; i++) for (var j = 0; j < 8; j++) { var s = 0; for (var k = 0; k < 8; k++) s += x[i * 8 + k] * x[k * 8 + j]; y[i * 8 + j] = s; }";
  const { code } = compile(`${DATA} /(b)/.test("abc"); (function () { ${nest} })(); log(RegExp.$1);`, { force: true });
  const { lines, runs } = runScript(code.replace("// epilogue", () => "$ran();"));
  expect([code.includes("WebAssembly"), runs, lines]).toEqual([true, 1, ["b"]]);
});

test("a nest that stops at its first row is left to the original for a while", () => {
  const nest =
    "for (let k = 0; k < 99; k++) { if (a[k] === 0) continue; for (let j = 0; j < 99; j++) c[j] += a[k] * b[k * 99 + j]; }";
  const { code } = compile(`function f(a, b, c) { ${nest} }`, { without: ["wasm"] });
  const counting = code.replace(/const result = /, "calls++; $&");
  const callsOn = (factor) => {
    const context = { calls: 0, arrays: [99, 9801, 99].map((length) => new Array(length).fill(factor)) };
    runInNewContext(`${withoutWaiting(counting)}; for (var run = 0; run < 99; run++) f(...arrays);`, context);
    return context.calls;
  };
  expect(callsOn(1)).toBe(99);
  expect(callsOn(0)).toBeLessThan(5);
});

test("the trip count of many rings is estimated in linear time", () => {
  const rings = Array.from({ length: 40 }, (_, k) => `s += b${k}[p${k}]; if (++p${k} >= b${k}.length) p${k} = 0;`);
  const source = `let s, ${rings.map((_, k) => `p${k}`)}; for (let i = 0; i < n; i++) { ${rings.join("\n")} }`;
  expect(compiled(source).loops[0].techniques).toContain("splitting");
});
