/** What the generated programs cannot show of loops as people write them: replaced built-ins, imports, the budget, the lesson. */
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { compile, explain, verify } from "../driver/index.ts";
import { ROOT } from "./support/samples.js";

describe("a built-in that has been replaced is called", () => {
  const SUM = "let s = 0; for (const v of x) s += v; return s;";
  const count = (test) => `let s = 0; for (let i = 0; i < x.length; i++) s += ${test}; return s;`;
  test.each([
    ["Array.prototype.reduce = () => 7", "return x.reduce((s, v) => s + v, 0);"],
    ["x.map = () => [7]", "return x.map((v) => v * 2);"],
    ["Array.prototype.forEach = Array.prototype.some", "let s = 0; x.forEach((v) => (s += v)); return s;"],
    ["Object.defineProperty(Array, Symbol.species, { value: Int8Array })", "return x.map((v) => v / 2);"],
    ["x = Int8Array.from(x), x.map = Array.prototype.map", "return x.map((v) => v / 2).concat(x.constructor.name);"],
    ["Array.from = () => [7]", "return Array.from(x, (v) => v * 2);"],
    ["Array.prototype[Symbol.iterator] = function* () { yield 7; }", SUM],
    ["x[Symbol.iterator] = Array.prototype.keys", SUM],
    ["Object.getPrototypeOf([].values()).next = () => ({ done: true })", SUM],
    ["Number.isNaN = () => true", count("Number.isNaN(x[i])")],
    ["Number.isInteger = Number.isNaN", count("Number.isInteger(x[i])")],
    ["String.prototype.charCodeAt = () => 7", count("text.charCodeAt(i)")],
    [
      "Array.prototype.push = Array.prototype.unshift",
      "const y = []; for (let i = 0; i < 40; i++) y.push(x[i]); return y;",
    ],
  ])("%s", (replacement, body) => {
    const source = `function f(x, text) { ${body} }`;
    const { code, loops } = compile(source, { force: true });
    const result = (program, change) =>
      runInNewContext(`${program}\nlet x = [...new Array(40).keys()].reverse().fill(3, 9, 12); ${change};
        String(f(x, "ab".repeat(20)));`);
    expect(loops[0].status).toBe("pipelined");
    expect(result(source, replacement)).not.toBe(result(source, ""));
    for (const change of ["", replacement]) expect(result(code, change)).toBe(result(source, change));
  });
});

test.each([
  ["no blank after `of`", "let s = 0; for (const v of[...x, 1]) s += v * v; return s;"],
  ["an array that needs the loop's variable", "let s = 0; for (const x of x.slice()) s += x * x; return s;"],
  ["a callback before its definition", "return x.map(g); const g = (v) => v * 2;"],
  [
    "a function before its definition",
    "return (() => { for (let i = 0; i < 8; i++) x[i] = g(i); })(); var g = (v) => v;",
  ],
  [
    "a method that a static field replaces",
    `const C = class D { static z = (D.prototype.m = () => 100); m(v) { return v * 2; } };
     const c = new C(); let s = 0; for (let i = 0; i < 8; i++) s += c.m(x[i]); return s;`,
  ],
  [
    "a method that a superclass replaces",
    `class P { static p() { this.prototype.m = () => 100; } }
     class C extends P { static z = super.p(); m(v) { return v * 2; } }
     const c = new C(); let s = 0; for (let i = 0; i < 8; i++) s += c.m(x[i]); return s;`,
  ],
])("the same result or the same error, with %s", (_, body) => {
  const source = `function f(x) { ${body} } try { String(f([...new Array(40).keys()])); } catch (error) { error.name; }`;
  expect(runInNewContext(compile(source, { force: true }).code)).toBe(runInNewContext(source));
});

describe("a function of another module", () => {
  const loopOver = (text, specifiers = "{ g }") =>
    compile(
      `import ${specifiers} from "./g.js"; export function f(x) { for (let i = 1; i < 99; i++) x[i] = g(x[i - 1]); }`,
      {
        force: true,
        readImport: () => ({ filename: "g.js", text }),
      },
    ).loops[0];

  test.each([
    ["export function g(v) { return Math.abs(v) + 1; }"],
    ["const K = 2; const h = (v) => v * K; const k = (v) => h(v); export { k as g };"],
    ["export default (v) => v + 1;", "g"],
  ])("is inlined: %s", (text, specifiers) => expect(loopOver(text, specifiers).status).toBe("pipelined"));

  test.each([
    "export let g = (v) => v; export function set(h) { g = h; }",
    "let calls = 0; export const g = (v) => v + calls++;",
    "const Math = { abs: (v) => 7 }; export const g = (v) => Math.abs(v);",
    "export const g = (v) => v + x[0];",
    "export { g } from './other.js';",
    "export const g = (",
  ])("is not: %s", (text) => expect(loopOver(text).status).toBe("skipped"));
});

describe("a function that has a loop", () => {
  const DOT = `function dot(p, q) {
    let s = 0;
    for (let k = 0; k < p.length; k++) s += p[k] * q[k];
    return s;
  }`;
  const product = (parameters = "", callee = "dot") =>
    `export function product(rows, x, y${parameters}) { for (let i = 0; i < rows.length; i++) y[i] = ${callee}(rows[i], x); }`;

  test("keeps its own report, and that of its caller names it", () => {
    const [own, caller, ...others] = compile(`${DOT}\n${product()}`).loops;
    expect(own).toMatchObject({ line: 3, status: "pipelined", interleaved: 1, inlined: undefined });
    expect(caller).toMatchObject({ line: 6, status: "pipelined", inlined: { line: 3 } });
    expect(caller.interleaved).toBeGreaterThan(1);
    expect(others).toEqual([]);
  });

  test("is inlined from a module that has been compiled", () => {
    const { code: text } = compile(`export ${DOT}`);
    const readImport = () => ({ filename: "dot.js", text });
    expect(text).toContain("pipelined:");
    expect(compile(`import { dot } from "./dot.js";\n${product()}`, { readImport }).loops).toMatchObject([
      { line: 2, status: "pipelined", inlined: { line: 2 } },
    ]);
  });

  test.each([
    ["a default value", product(", f = dot", "f")],
    ["a call", `${product(", f", "f")} product([], [], [], dot);`],
    ["an object literal", `const usual = { f: dot }; ${product(", { f }", "f")}`],
    ["an assignment", `export const set = (o, f) => { o.f = f || dot; }; ${product(", o", "o.f")}`],
  ])("is guessed from %s, and verified", (_, caller) => {
    const source = `${DOT}\n${caller}`;
    expect(compile(source).loops[1].inlined).toMatchObject({ line: 3 });
    expect(verify(source, { trials: 30 }).loops[1].status).toBe("identical");
  });
});

describe("a library with many loops", () => {
  const filler = `  // ${"What a library has between its loops. ".repeat(4)}\n`;
  const filter = (k, pragma = "") =>
    `export function f${k}(x, y, n) {\n${filler}${pragma}  for (let i = 2; i < n; i++) y[i] = x[i] + ${k} * y[i - 1] - y[i - 2];\n}\n`;
  const library = Array.from({ length: 70 }, (_, k) => filter(k + 2)).join("");
  const { loops } = compile(library + filter(99, "  // @pipeline\n"));

  test("has a budget, outside which a loop says how to get in", () => {
    const left = loops.filter(({ status }) => status === "skipped");
    expect(left.length).toBeGreaterThan(5);
    expect(left.length).toBeLessThan(60);
    expect(left[0]).toMatchObject({ reason: /many fast paths/, fix: /@pipeline/ });
  });

  test("which a marked loop does not need", () => expect(loops.at(-1).status).toBe("pipelined"));
});

test("explain draws the shift that lets two loops be one", async () => {
  const explanation = await explain(readFileSync(`${ROOT}test/golden/js-fusion.js`, "utf8"));
  expect(explanation.file("shifts.svg")).toContain("<svg");
  expect(explanation.summary).toMatch(/fused/);
});
