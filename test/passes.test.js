/**
 * After every pass of the table the IR is well formed, and means what the source means. A routine is interpreted in place of its fast path,
 * and a vector kernel in place of its WebAssembly.
 */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compile, compilerFor, readCode } from "../driver/compile.ts";
import { JavaScriptFile, labelOf } from "../driver/emit.ts";
import { PASSES } from "../driver/passes.ts";
import { Copier } from "../src/ir/copy.ts";
import { instructionsIn, Routine } from "../src/ir/ir.ts";
import { printRoutine } from "../src/ir/print.ts";
import { attempt } from "../src/ir/refusal.ts";
import { lateCheck, verifyRoutine } from "../src/ir/verify.ts";
import { denseNest } from "./support/dense-nests.js";
import { assertSame } from "./support/differential.js";
import { gangEngine } from "./support/gang-interpreter.js";
import { gangNest } from "./support/gang-nests.js";
import { SEED } from "./support/graphs.js";
import { idiom } from "./support/idioms.js";
import { interpret } from "./support/interpreter.js";
import { kernels } from "./support/kernels.js";
import { nests, searchingNests, storingNests } from "./support/nests.js";
import { asFunction, loops, skippingLoops } from "./support/programs.js";
import { materialize, recipes } from "./support/recipes.js";
import { filled } from "./support/vectors.js";
import { interpretingEngine } from "./support/vector-interpreter.js";

const CALL = "$interpret({ get: ($name) => eval($name), set: ($name, $value) => eval($name + ' = $value') })";
const RUNS = Number(process.env.RUNS ?? 1);

const ONLY_NOTE_FACTS = ["scheduling", "assigning strands", "refusing checks in loops"];

const load = (text, interpreter) =>
  new Function("$interpret", text.replace("export function", "function").replace("export default", "return"))(
    interpreter,
  );
const entryOf = (name, job) => PASSES.find((pass) => pass.name === name && pass.applies(job));

/** Compiles a program, and compares it with its source after each pass. Adds to `exercised` the passes that changed what then ran. */
function checkPasses({ source, makeArguments, options }, exercised) {
  const original = load(new JavaScriptFile(readCode(source, options)).write().text);
  const compare = (text, interpreter) => assertSame(original, load(text, interpreter), makeArguments);
  const hosts = new Map();
  const snapshots = [];
  const texts = new Map();

  function observe(name, job) {
    for (const routine of job.routines()) expect(verifyRoutine(routine), name).toBeUndefined();
    const pass = entryOf(name, job);
    const text = job
      .routines()
      .map((routine) => printRoutine(routine))
      .join();
    const hasChanged = text !== texts.get(job) || ONLY_NOTE_FACTS.includes(name);
    texts.set(job, text);
    if (job.kind === "vector" || job.kind === "gang")
      return (
        pass &&
        snapshots.push({
          pass,
          hasChanged,
          job,
          kernels: job.kind === "vector" && job.kernels.map((routines) => routines.map(copyOf)),
        })
      );
    if (!hosts.has(job.site)) {
      const file = new JavaScriptFile(job.context.code);
      const skip = job.routine.finishes ? `break ${labelOf(job.site)};` : ";";
      file.addBlock(job.site, [{ text: `if (${CALL}) ${skip}`, depth: 0 }]);
      hosts.set(job.site, file.write().text);
    }
    compare(hosts.get(job.site), (variables) => {
      const { iterations, hasFinished } = interpret(
        job.outlined?.caller ?? job.routine,
        variables,
        job.outlined?.callees,
      );
      if (iterations > 0 && hasChanged) exercised.add(pass);
      return hasFinished;
    });
  }
  const output = compile(source, { force: true, ...options, observe }).code;

  // The launcher is the real one, and so is the guard, until launching has made that.
  if (new Set(snapshots.map(({ job }) => job)).size !== 1 || !output.includes("// loopshift: WebAssembly")) return;
  for (const { pass, hasChanged, job, kernels } of snapshots) {
    const onRun = () => hasChanged && exercised.add(pass);
    globalThis.$engine =
      job.kind === "gang" ? gangEngine(job.kernels.flat(), onRun) : interpretingEngine(kernels, job.kernels, onRun);
    const text = output.replace(".WebAssembly", ".$engine");
    const guard = /^( *)\/\/ loopshift: WebAssembly[^]*?^\1\}/m;
    compare(pass.name === "launching" ? text.replace(guard, () => `${CALL};`) : text, (variables) =>
      interpret(job.routine, variables),
    );
  }
  delete globalThis.$engine;
}

function copyOf(routine) {
  const copy = new Routine(routine.origin);
  copy.body = new Copier(copy).block(routine.body, undefined);
  return copy;
}

const seeds = fc.noShrink(fc.noBias(fc.nat()));
const scalar = { without: ["wasm"] };
const withRecipes = (programs, ways) =>
  fc.tuple(programs, ways, recipes).map(([loop, options, recipe]) => ({
    source: asFunction(loop),
    makeArguments: () => materialize(recipe),
    options,
  }));
const withInputs = (programs, inputs, options) =>
  fc
    .tuple(programs, inputs)
    .map(([{ source, makeArguments }, input]) => ({ source, makeArguments: () => makeArguments(input), options }));

/** For the passes that generated programs seldom give anything to do. */
const written = (source, Kind, options) => [
  1,
  fc.constant({
    source,
    makeArguments: () => ({ ...Object.fromEntries([..."abc"].map((name) => [name, filled(Kind, 36)])), n: 6 }),
    options,
  }),
];
const SWEEP = "for (let i = 0; i < n; i++) for (let j = 1; j < n; j++)";

const PROGRAMS = [
  written(
    `const GAIN = 0.5;
    export default function ({ a, b, c, n }) {
      ${SWEEP} b[i * n + j] = GAIN * a[i * n + j];
      ${SWEEP} c[i * n + j] = a[i * n + j] + b[i * n + j] * a[i];
    }`,
    Float64Array,
    { without: ["wasm", "interleaving"] },
  ),
  written(
    `export default function ({ a, b, c, n }) {
      const rows = [a, b, a, b, b, a];
      for (let r = 0; r < n; r++) {
        let s = 0;
        for (let i = rows[r].length - 1; i >= 0; i--) s += rows[r][i] * a[i];
        c[r] = s;
      }
    }`,
    Float64Array,
    scalar,
  ),
  written("int16 a\nint16 b\nint16 c\nfor i = 0 to n - 1\n  c[i] = a[i] * b[i]\nend\n", Int16Array, {
    from: "loop",
    machine: "c62x",
  }),
  [
    25,
    withRecipes(
      fc.oneof(loops, skippingLoops),
      fc.constantFrom(scalar, { units: 3 }, { units: 2, grain: "statement" }),
    ),
  ],
  [12, withRecipes(fc.oneof(nests, searchingNests, storingNests), fc.constant(scalar))],
  ...["rings", "siblings", "shortLoops", "growth"].map((kind) => [
    kind === "siblings" ? 16 : 6,
    withInputs(
      seeds.map((seed) => idiom(kind, seed)),
      seeds,
      scalar,
    ),
  ]),
  [8, withInputs(kernels, fc.noBias(fc.nat(60)), { from: "loop", machine: "c62x" })],
  [6, withInputs(seeds.map(gangNest), seeds, { without: ["interleaving", "fusion", "unrolling", "shifting"] })],
  [8, withInputs(seeds.map(denseNest), seeds, { without: ["interleaving", "fusion", "unrolling"] })],
];

test("each pass of the table keeps the meaning of generated programs", () => {
  const exercised = new Set();
  for (const [runs, programs] of PROGRAMS)
    fc.assert(
      fc.property(programs, (program) => void checkPasses(program, exercised)),
      { seed: SEED, numRuns: RUNS * runs },
    );
  expect(PASSES.filter((pass) => !exercised.has(pass)).map(({ name }) => name)).toEqual([]);
});

describe("the verifier", () => {
  function brokenAfter(wanted, damage) {
    let fault;
    const code = readCode("for (let i = 1; i < n; i++) y[i] = x[i] + y[i - 1];", {});
    const compiler = compilerFor(code, { observe });
    attempt(code.sites[0].span, () => compiler.schedule(code.sites[0]));
    function observe(pass, { routine }) {
      if (pass !== wanted) return;
      damage(routine, (op) => instructionsIn(routine.body).find((value) => value.op === op));
      fault = verifyRoutine(routine) ?? (lateCheck(routine.body) && "a late check");
      throw new RangeError("enough");
    }
    return fault;
  }

  test.each([
    [undefined, () => undefined],
    [/does not dominate/, ({ root }) => root.body.reverse()],
    [/defined twice/, ({ root }) => root.body.push(root.body[0])],
    [/no integer/, (_, find) => (find("int.add").args[0] = find("read"))],
    [/cannot float/, (_, find) => (find("load").floats = true)],
    [/does not follow the loop/, ({ body }, find) => body.unshift(...body.splice(body.indexOf(find("final")), 1))],
    [/a late check/, ({ body }, find) => body.push(...body.splice(body.indexOf(find("atLeast")), 1))],
  ])("finds %s", (message, damage) => {
    expect(brokenAfter("induction variables", damage)).toEqual(message && expect.stringMatching(message));
  });
});
