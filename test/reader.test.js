/** The JavaScript reader's short cuts give the answers of the long way round. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { analyze } from "eslint-scope";
import { walk } from "estree-walker";
import { describe, expect, test } from "vitest";
import { Output } from "../codegen/text/output.ts";
import { Source } from "../src/diagnostic.ts";
import { forEachChild, forEachPlainChild } from "../src/read/javascript/children.ts";
import { parseProgram, syntaxErrorIn } from "../src/read/javascript/program.ts";
import { Scopes } from "../src/read/javascript/scopes.ts";

const programOf = (text, dialect = "js") => parseProgram(new Source(text), dialect);
const published = (name) => readFileSync(createRequire(import.meta.url).resolve(name), "utf8");

function nodesIn(root) {
  const nodes = [];
  walk(root, { enter: (node) => void nodes.push(node) });
  return nodes;
}

const FILES = [
  ["defaults", "js", "let x, y; function f(a = x, b = () => y + a, { c } = b) { var x, y, a; return () => x + c; }"],
  ["one name twice", "js", "function f() { f; } var f; function f() { g(); } (function g() { g, f; var g; })();"],
  ["arguments", "js", "function f(a = arguments) { return () => () => arguments[0] + function () { arguments; }; }"],
  [
    "classes",
    "js",
    "class A extends B { p = (a, b = q) => { var q; A, a; }; static { var v; () => v; } [A]() { A; } }",
  ],
  ["catch and with", "js", "try {} catch (e) { var e = 1; () => e; } with (o) { (function () { e; }); }"],
  ["switch and templates", "js", "let a; switch (a) { case () => a: let b; () => b + `${() => a}`; }"],
  ["eval", "js", "var a; function f() { a; } function g(b) { b; return () => eval(a); }"],
  ["exports", "js", "import i from 'i'; export default function () { i, k; } export const k = () => k;"],
  ["JSX", "jsx", "function f(A) { return () => <A b={() => A} />; }"],
  [
    "TypeScript",
    "ts",
    `function f(a: T): void; function f<T>(a: T, b = a as T) { return <U,>(c: U): typeof a => b! < c; }
     namespace N { export let v = () => v; } abstract class A { constructor(private p = f) { p; } abstract m(): void; }`,
  ],
  ["ml-matrix", "js", published("ml-matrix")],
  ["jpeg-js", "js", published("jpeg-js/lib/decoder.js")],
];

describe.each(FILES)("%s", (_, dialect, text) => {
  const describeVariable = ({ name, scope, defs }, references) =>
    [name, scope.type, scope.block.start, defs.map(({ name }) => name.start), references.map(startOfUse).sort()].join();
  const startOfUse = ({ identifier }) => identifier.start;

  /** By the offset of each identifier that eslint-scope resolves, when it is given the whole file. */
  function expected() {
    const { ast } = programOf(text, dialect);
    for (const node of nodesIn(ast)) node.range = [node.start, node.end];
    const meanings = new Map();
    const note = ({ start }, variable) => meanings.set(start, describeVariable(variable, variable.references));
    for (const { references, variables } of analyze(ast, { ecmaVersion: 2025, sourceType: "module", jsx: true })
      .scopes) {
      for (const { identifier, resolved } of references) if (resolved) note(identifier, resolved);
      for (const variable of variables) for (const id of variable.identifiers) note(id, variable);
    }
    return meanings;
  }

  test.each(["first", "last"])("names mean what they do in an analysis of the whole file, from the %s on", (end) => {
    const scopes = new Scopes(programOf(text, dialect));
    const identifiers = nodesIn(scopes.program.ast).filter(({ type }) => type.endsWith("Identifier"));
    const meanings = new Map();
    for (const identifier of end === "first" ? identifiers : identifiers.toReversed()) {
      const binding = scopes.binding(identifier);
      if (typeof binding !== "string")
        meanings.set(identifier.start, describeVariable(binding, scopes.referencesTo(binding)));
    }
    expect(meanings).toEqual(expected());
  });

  test("the quick walk meets the nodes that estree-walker does, in its order", () => {
    const { ast } = programOf(text, dialect);
    const nodes = [];
    const visit = (node) => (nodes.push(node), (dialect === "js" ? forEachPlainChild : forEachChild)(node, visit));
    visit(ast);
    const placesOf = (list) => list.map(({ type, start }) => `${type} ${start}`);
    expect(placesOf(nodes)).toEqual(placesOf(nodesIn(ast)));
  });
});

describe("the check of the output", () => {
  /** Puts `added` in the place of the `§` in a text. */
  function rewritten(marked, added) {
    const program = programOf(marked.replace("§", ""));
    const output = new Output(program.source);
    output.copy(0, marked.indexOf("§"));
    output.add(added);
    output.copy(marked.indexOf("§"), marked.length - 1);
    return { text: output.abridged(program.bracketed), error: syntaxErrorIn(output, program)?.message };
  }

  test("leaves out only what is in brackets, unchanged, and outside the calls that may get a wrapper", () => {
    const marked = "class A { m() {} } function g() { function h() { b; } §[c]; x = { d }; x.map(() => { [e]; }); }";
    expect(rewritten(marked, "f;")).toEqual({
      text: "class A {} function g() { function h() {} f;[]; x = {}; x.map(() => { [e]; }); }",
    });
  });

  test.each([
    ["strictness", "with (o); function f() { 'use strict'; § }", "with (o);", /strict/],
    ["private names", "class A { #p() { a; } m() { § } }", "this.#p, this.#q;", /#q/],
    ["labels", "a: for (;;) { § }", "a: ;", /already declared/],
    ["declarations", "function f() { a; } §", "let f;", /already been declared/],
  ])("knows the %s around a change", (_, marked, added, message) => {
    expect(rewritten(marked, added).error).toMatch(message);
  });
});
