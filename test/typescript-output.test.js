/** TypeScript that passes `tsc --strict --noUncheckedIndexedAccess --noUnusedLocals` still does once it is compiled. */
import fc from "fast-check";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { SEED } from "./support/graphs.js";
import { typedPrograms } from "./support/typed-programs.js";

const OPTIONS = {
  strict: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2022.d.ts"],
  types: [],
};
const WAYS = [{}, { force: true }, { units: 3, force: true }];

/** Puts all the modules in one program, and returns a function that lists the errors of one. */
function checker(modules) {
  const names = new Map(modules.map((code, k) => [code, `module-${k}.ts`]));
  const texts = new Map([...names].map(([code, name]) => [name, code]));
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (name) => texts.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...texts.keys()], OPTIONS, host);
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

// A comment covers one line, so a compiler may well leave alone a loop that it would have to spread over many.
test.each(Object.keys(typedPrograms).filter((name) => name !== "comments that suppress errors"))(
  "%s: most loops are rewritten with force",
  (name) => expect(Math.min(shareRewritten(samples[name], 1), shareRewritten(samples[name], 2))).toBeGreaterThan(0.7),
);
