/** The launcher, its tables and its callbacks, among other scripts, and after the tools that come after ours. */
import { runInNewContext } from "node:vm";
import { transformSync } from "esbuild";
import { format } from "prettier";
import { minify } from "terser";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { SKIPPING_KERNELS } from "../../bench/support/skipping-kernels.js";
import { compile } from "../../driver/index.ts";
import { denseNest } from "../support/dense-nests.js";
import { SEED } from "../support/graphs.js";
import { embeddedIn, inRealm, SAMPLER, withKernelsAlone } from "../support/vectors.js";

const compiled = (filename) => withKernelsAlone(compile(SAMPLER.source, { filename }).code);
const terser = (properties) => async (code) =>
  (await minify(code, { compress: { passes: 2 }, mangle: { properties } })).code;

/** Its helpers get names of one letter, which must not replace the inputs. */
function esbuild(code) {
  const minified = transformSync(code, { minify: true, keepNames: true, mangleProps: /^(.|run|settings)$/ }).code;
  return `var sampler = (function () { ${minified}; return sampler; })()`;
}

test.each([
  ["terser, with mangled properties", terser(true)],
  ["terser, with quoted properties kept", terser({ keep_quoted: true })],
  ["terser, with only the quoted uses kept", terser({ keep_quoted: "strict" })],
  ["esbuild", esbuild],
  ["TypeScript", () => ts.transpile(compiled("sampler.ts"), { target: "es5" })],
])("a kernel runs after %s", async (_, transform) => {
  const [expected, actual] = [SAMPLER.source, await transform(compiled("sampler.js"))].map((code) =>
    inRealm(`${code}; ${SAMPLER.run}`, SAMPLER.inputs),
  );
  expect(actual.result).toBe(expected.result);
  expect(actual.seen.kernels).toBe(1);
});

const GANG = {
  source: `function sampler(items, out, n) {
    for (var i = 0; i < n; i++) for (var x = 0; x < items[i].size; x++) out[i * 40 + x] = items[i]["cells"][Math.min(x, 30)] >> 1; }`,
  inputs: `var out = new Int16Array(1600), items = [];
    for (var k = 0; k < 40; k++) items[k] = { size: 40, "cells": new Uint8Array(31).fill(k) };`,
};

test.each([
  ["terser, with mangled properties", terser({ keep_quoted: true })],
  ["esbuild", async (code) => transformSync(code, { minify: true, mangleProps: /^(.|run|settings|size)$/ }).code],
])("a gang kernel reads the fields of its objects after %s", async (_, transform) => {
  const program = (source) =>
    `(function () { ${GANG.inputs} ${source}; sampler(items, out, 40); globalThis["text"] = "" + out; })()`;
  const code = compile(program(GANG.source), { force: true }).code.replace("// epilogue", 'globalThis["ran"] = true;');
  const [expected, actual] = [program(GANG.source), await transform(code)].map((text) =>
    runInNewContext(`${text}; ["" + globalThis.ran, text]`),
  );
  expect([...actual]).toEqual(["true", expected[1]]);
});

test("in TypeScript it passes the strictest checks for ES5, also once it is formatted", async () => {
  const generated = Array.from({ length: 40 }, (_, k) => `function f() { ${denseNest(SEED + k).source} }`);
  const source = [SAMPLER, ...SKIPPING_KERNELS].map((each) => each.source).join("\n");
  const texts = [source, GANG.source, ...generated.filter((text) => text.includes("continue"))]
    .map((text) => compile(text, { filename: "nests.ts", force: text === GANG.source }).code)
    .filter((code) => code.includes("_wasm_"))
    .map((code) => `export ${embeddedIn(code)}\nvar ${/\w+_launcher_\d+/.exec(code)[0]}: any;`);
  texts.push(await format(texts[0], { parser: "typescript" }));

  const { options } = ts.convertCompilerOptionsFromJson({
    target: "es5",
    lib: ["es5"],
    types: [],
    strict: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    noImplicitReturns: true,
    noUncheckedIndexedAccess: true,
    noPropertyAccessFromIndexSignature: true,
    allowUnreachableCode: false,
    allowUnusedLabels: false,
  });
  const files = new Map(texts.map((text, k) => [`/nests${k}.ts`, text]));
  const host = { ...ts.createCompilerHost(options) };
  const { getSourceFile } = host;
  host.getSourceFile = (name, version) =>
    files.has(name) ? ts.createSourceFile(name, files.get(name), version) : getSourceFile(name, version);
  const errors = ts
    .getPreEmitDiagnostics(ts.createProgram([...files.keys()], options, host))
    .map(({ file, start, messageText }) => [
      file?.text.substr(start, 40),
      ts.flattenDiagnosticMessageText(messageText),
    ]);
  expect(errors).toEqual([]);
  expect(texts.join()).not.toContain("@ts-");
});

describe("a global that is replaced, or missing", () => {
  const { code } = compile(SAMPLER.source);
  const outcomeOf = (source, before, between = "") => {
    const { seen, evaluate } = inRealm(`${SAMPLER.inputs} ${before}`);
    evaluate(source);
    const outcome = [evaluate(SAMPLER.run), evaluate(`${between}; ${SAMPLER.run}`)];
    return { outcome, kernels: seen.kernels };
  };
  const { outcome: expected } = outcomeOf(SAMPLER.source, "");
  const kernelAlone = withKernelsAlone(code);

  const NAMES =
    `Array ArrayBuffer Float32Array Float64Array Function Int32Array Map Object Symbol Uint8Array WeakMap WebAssembly
    globalThis`.split(/\s+/);
  const METHODS =
    `Array.isArray Object.isExtensible Object.getPrototypeOf Math.max Math.min Math.ceil Function.prototype.call
    Function.prototype.bind WeakMap.prototype.get WeakMap.prototype.set String.prototype.charCodeAt String.prototype.split
    Array.prototype.map Array.prototype.push Array.prototype.sort Array.prototype[Symbol.iterator]
    Int8Array.prototype.__proto__.set Int8Array.prototype.__proto__.subarray`.split(/\s+/);
  const changes = [
    ...NAMES.flatMap((name) => [`delete this.${name}`, `var ${name} = function () { return {}; }`]),
    ...METHODS.map((method) => `${method} = function () { return 1; }`),
    "Float64Array = new Proxy(Float64Array, { construct: () => new Float32Array(99999) })",
    "Float32Array = Float64Array",
  ];

  test("changes no result, before the first run or after it", () => {
    expect(outcomeOf(kernelAlone, "")).toEqual({ outcome: expected, kernels: 2 });
    for (const change of changes) {
      expect(outcomeOf(kernelAlone, change).outcome, change).toEqual(expected);
      expect(outcomeOf(kernelAlone, "", change).outcome, `${change}, later`).toEqual(expected);
    }
  });

  test("does not matter if only the file has its own", () => {
    const own = "const Map = 0, WeakMap = 0, Array = 0, Float64Array = 0, WebAssembly = 0, undefined = 0, NaN = 0;";
    const source = `var sampler = (function () { ${own} ${kernelAlone}; return sampler; })()`;
    expect(outcomeOf(source, "")).toEqual({ outcome: expected, kernels: 2 });
  });

  test.each(["sqrt", "tanh"])("is called, if it is Math.%s", (name) => {
    const change = `Math.${name} = (x) => x / 3`;
    const { outcome } = outcomeOf(SAMPLER.source, "", change);
    expect(outcome[1]).not.toEqual(expected[1]);
    expect(outcomeOf(kernelAlone, "", change)).toEqual({ outcome, kernels: 1 });
  });
});
