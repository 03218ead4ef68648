/** TypeScript that passes `tsc --strict --noUncheckedIndexedAccess --noUnusedLocals` still does once it is compiled. */
import fc from "fast-check";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../driver/index.ts";
import { SEED } from "../support/graphs.js";
import { typedPrograms } from "../support/typed-programs.js";

const OPTIONS = {
  strict: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitReturns: true,
  allowUnreachableCode: false,
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2022.d.ts"],
  types: [],
};
const WAYS = [{}, { force: true }, { units: 3, force: true }];

/** Puts all the modules in one program, and returns a function that lists the errors of one. */
function checker(modules, options = OPTIONS) {
  const names = new Map(modules.map((code, k) => [code, `module-${k}.ts`]));
  const texts = new Map([...names].map(([code, name]) => [name, code]));
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => texts.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...texts.keys()], options, host);
  return (code) => {
    const file = program.getSourceFile(names.get(code));
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ code: number, start, messageText }) =>
        `TS${number} ${ts.flattenDiagnosticMessageText(messageText, " ")} at ${code.slice(start, start + 60)}`,
    );
  };
}

const samples = {};
let errorsOf;

beforeAll(() => {
  for (const [name, programs] of Object.entries(typedPrograms)) {
    const sources = fc.sample(fc.noBias(programs), { seed: SEED, numRuns: name === "inlined functions" ? 60 : 25 });
    samples[name] = sources.map((source) => ({
      source,
      outputs: WAYS.map((options) => compile(source, { ...options, from: "ts" })),
    }));
  }
  const all = Object.values(samples).flat();
  errorsOf = checker(all.flatMap(({ source, outputs }) => [source, ...outputs.map(({ code }) => code)]));
});

describe.each(Object.keys(typedPrograms))("%s", (name) => {
  test("the inputs type-check", () => {
    for (const { source } of samples[name]) expect(errorsOf(source), source).toEqual([]);
  });

  test.each(WAYS.map((options, way) => [options, way]))("so do the outputs of %j", (_, way) => {
    for (const { source, outputs } of samples[name]) expect(errorsOf(outputs[way].code), source).toEqual([]);
  });
});

const shareRewritten = (some, way) =>
  some.filter(({ outputs }) => outputs[way].loops.some(({ status }) => status === "pipelined")).length / some.length;

test("most loops are rewritten without force", () => {
  expect(shareRewritten(Object.values(samples).flat(), 0)).toBeGreaterThan(0.5);
});

test("the output needs no newer library than its source", () => {
  const all = Object.values(samples).flat();
  const modules = all.flatMap(({ source, outputs }) => [source, outputs[1].code]);
  const errorsInES5 = checker(modules, { ...OPTIONS, target: ts.ScriptTarget.ES5, lib: ["lib.es5.d.ts"] });
  const old = all.filter(({ source }) => errorsInES5(source).length === 0);
  expect(old.length).toBeGreaterThan(all.length / 2);
  for (const { source, outputs } of old) expect(errorsInES5(outputs[1].code), source).toEqual([]);
});

// A comment covers one line, so a compiler may well leave alone a loop that it would have to spread over many. A function
// that fills an array of no declared type is left too.
test.each(Object.keys(typedPrograms).filter((name) => !/suppress errors|arrays in disguise/.test(name)))(
  "%s: most loops are rewritten with force",
  (name) => {
    // A machine that issues in order takes only counted loops.
    for (const way of /disguise|exits/.test(name) ? [1] : [1, 2])
      expect(shareRewritten(samples[name], way)).toBeGreaterThan(0.7);
  },
);

test.each([
  [
    "a constant that is declared after a function that is called at once",
    `const x = [1];
    export let s = 0;
    function g(v: number) { return v * k; }
    (() => { if (x.length > 5) for (let i = 0; i < x.length; i++) s += g(x[i]!); })();
    const k = 2;`,
  ],
  [
    "an enum that is declared later",
    `const x = [1];
    export let s = 0;
    function g(v: number) { return v * E.A; }
    if (x.length > 5) for (let i = 0; i < x.length; i++) s += g(x[i]!);
    enum E { A = 2 }`,
  ],
  [
    "a narrowing that outlasts an inlined assignment",
    `export function f(x: Float64Array, y: Float64Array, n: number) {
      let o: { p?: number[] } = { p: [] };
      const other = { p: [1] };
      const set = () => { o = other; };
      if (!o.p) return 0;
      for (let i = 0; i < n; i++) { y[i] = x[i]! * 2; set(); }
      return o.p.length;
    }`,
  ],
])("%s", (_, source) => {
  const modules = [source, ...WAYS.map((options) => compile(source, { ...options, from: "ts" }).code)];
  expect(modules.flatMap(checker(modules))).toEqual([]);
});
