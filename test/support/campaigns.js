/** Properties of generated programs. The tests run a few hundred of each, and bench/fuzz.js as many as one likes. */
import { deepStrictEqual, ok } from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { C_PRELUDE, cFunction } from "./c-loops.js";
import { assertNoNewUnsetReads, assertSameInC } from "./c-programs.js";
import { denseNest, writesOf } from "./dense-nests.js";
import { assertSame, watched, withLittleMemory, withoutWaiting } from "./differential.js";
import { gangNest } from "./gang-nests.js";
import { idiom, IDIOMS } from "./idioms.js";
import { ELABORATE } from "./machines.js";
import { kernels, textbookKernels } from "./kernels.js";
import { deepNests, keyedNests, nests, raggedNests, searchingNests, storingNests } from "./nests.js";
import { asFunction, keyedLoops, loops, skippingLoops } from "./programs.js";
import { materialize, recipes } from "./recipes.js";
import { trySeams } from "./seam-campaign.js";

/** Far more than any of these programs needs. Code that is larger may take minutes to run. */
const MOST_BYTES = 1e6;

/** Ways to compile that lead to different pipelines. */
const ways = fc.constantFrom(
  {},
  {},
  {},
  { units: 2 },
  { units: 5, scheduler: "cdr" },
  { units: 3, scheduler: "cdr", zeroEdges: false },
  { units: 2, grain: "statement" },
  { units: 3, unroll: 2 },
  { grain: "statement" },
  { machine: "vliw8" },
  { machine: "c6000", scheduler: "modulo", unroll: 3 },
);
const vliwWays = fc.constantFrom(
  { machine: "vliw2" },
  { machine: "vliw4" },
  { machine: "vliw8", scheduler: "cdr" },
  { machine: "c6000", scheduler: "modulo" },
  { machine: "hexagon", unroll: 2 },
  { units: 3, unroll: 3 },
  { machine: "c62x" },
  { machine: ELABORATE },
);

const cWays = fc.constantFrom(
  ...Array(6).fill({}),
  { machine: "vliw2" },
  { machine: "vliw4" },
  { machine: "vliw8" },
  { units: 3 },
  { machine: "c62x" },
  { machine: "cortex-a53" },
  { machine: "hexagon", unroll: 2 },
  { machine: ELABORATE },
  { machine: ELABORATE, unroll: 2, scheduler: "cdr" },
  { units: 2, grain: "statement" },
);

const textbookWays = fc.constantFrom(
  {},
  { units: 2 },
  { units: 4, scheduler: "cdr" },
  { units: 3, without: ["reuse"] },
  { units: 3, grain: "operation" },
  { machine: "vliw4" },
  { machine: "c62x" },
  { machine: "hexagon", scheduler: "modulo" },
);

const pipelined = (seen) => seen.pipelines > 0;
const interleaved = (seen) => seen.nests > 0;
const vectorized = (seen) => seen.kernels > 0;
/** Code whose guards let short runs through to their launchers. */
const withShortRuns = (code) =>
  withoutWaiting(code).replace(/(if \(!\(\w+ >= )\d{3,}(?=\)\))/g, (_, test) => `${test}64`);
const ganged = (seen) => seen.gangs > 0;
const SCALAR_OFF = { without: ["interleaving", "fusion", "unrolling", "shifting"] };
const either = (seen) => pipelined(seen) || interleaved(seen);

/** Each campaign throws on a difference, and returns the share of its programs that ran through a pipeline. */
export function campaigns({ compile, verify }) {
  const share = (arbitraries, reaches, parameters) => {
    let reached = 0;
    fc.assert(
      fc.property(...arbitraries, (...values) => void (reached += Number(reaches(...values)))),
      parameters,
    );
    return reached / parameters.numRuns;
  };

  const javascript =
    (programs, isFast, options = fc.constant({})) =>
    (parameters) =>
      share(
        [programs, options, fc.array(recipes, { minLength: 3, maxLength: 3 })],
        (loop, options, recipes) => {
          const source = asFunction(loop);
          const code = withoutWaiting(compile(source, { force: true, without: ["wasm"], ...options }).code);
          ok(code.length < MOST_BYTES, `the output has ${code.length} bytes`);
          const { seen, result } = watched(code);
          const original = new Function(source)();
          for (const recipe of recipes) assertSame(original, result, () => materialize(recipe));
          return isFast(seen);
        },
        parameters,
      );

  const seeds = fc.noShrink(fc.noBias(fc.nat()));
  const seeded =
    (generate, options, isFast, adjust = withoutWaiting) =>
    (parameters) =>
      share(
        [seeds.map(generate), fc.array(seeds, { minLength: 3, maxLength: 3 })],
        ({ source, makeArguments }, inputs) => {
          const { seen, result } = watched(adjust(compile(source, { force: true, ...options }).code));
          const original = new Function(source)();
          for (const seed of inputs) assertSame(original, result, () => makeArguments(seed));
          return isFast(seen);
        },
        parameters,
      );
  const dense = (adjust) => seeded(denseNest, { without: ["interleaving"] }, vectorized, adjust);
  // A function that has a loop gets a pipeline of its own, which shows nothing of inlining.
  const isFast = (kind) => (kind === "callees" ? interleaved : either);
  const idioms = IDIOMS.map((kind) => [kind, seeded((seed) => idiom(kind, seed), { without: ["wasm"] }, isFast(kind))]);

  const simulated = (programs, from) => (parameters) =>
    share(
      [programs, vliwWays],
      (source, options) => {
        const [loop] = verify(source, { ...options, from, emit: "vliw", trials: 5 }).loops;
        deepStrictEqual(loop.difference, undefined);
        return loop.simulated !== undefined;
      },
      parameters,
    );

  /** The kernel as it is written, in JavaScript: what every back end must agree with. */
  const plain = (source) =>
    asRunnable(compile(source.replace(/^ *for/gm, "# @pipeline off\nfor"), { from: "loop" }).code).result;
  const asRunnable = (code) => watched(code.replace("export function", "function").replace("export default", "return"));

  return {
    loops: javascript(loops, pipelined, ways),
    skippingLoops: javascript(skippingLoops, pipelined, ways),
    keyedLoops: javascript(keyedLoops, pipelined, ways),
    nests: javascript(nests, interleaved),
    searchingNests: javascript(searchingNests, interleaved),
    storingNests: javascript(storingNests, interleaved),
    raggedNests: javascript(raggedNests, either),
    keyedNests: javascript(keyedNests, either),
    deepNests: javascript(deepNests, either),
    unforced: javascript(fc.oneof(loops, nests, storingNests, raggedNests), either, fc.constant({ force: false })),
    calleesInKernels: seeded((seed) => idiom("callees", seed), {}, vectorized),
    denseNests: dense(),
    gangNests: seeded(gangNest, SCALAR_OFF, ganged),
    unforcedGangs: seeded(gangNest, { force: false }, ganged, withShortRuns),
    denseBlocks: dense(withLittleMemory),
    /** A kernel writes no element that the nest does not, as proxies around plain arrays see it. */
    denseWrites: (parameters) =>
      share(
        [seeds.map(denseNest), seeds, fc.constantFrom(withoutWaiting, withLittleMemory)],
        ({ source, makeArguments }, seed, adjust) => {
          const { seen, result } = watched(adjust(compile(source, { force: true, without: ["interleaving"] }).code));
          const original = new Function(source)();
          if (!assertSame(original, result, () => makeArguments(seed))) return false;
          seen.kernels = 0;
          const [allowed, made] = [original, result].map((run) => writesOf(run, makeArguments(seed)));
          deepStrictEqual(
            [...made].filter((place) => !allowed.has(place)),
            [],
            source,
          );
          return vectorized(seen);
        },
        parameters,
      ),
    /** With default settings, and every run let through to the launcher, which then samples the conditions. */
    denseProbes: seeded(denseNest, { force: false }, either, withShortRuns),
    ...Object.fromEntries(idioms),
    unforcedIdioms: seeded((seed) => idiom(IDIOMS[seed % IDIOMS.length], seed), { force: false }, either),
    seams: (parameters) => share([seeds], (seed) => trySeams(compile, seed), parameters),
    hostileVectors: javascript(fc.oneof(nests, storingNests, deepNests), vectorized, fc.constant({ without: [] })),
    kernels: (parameters) =>
      share(
        [kernels, ways, fc.noBias(fc.nat(60))],
        ({ source, makeArguments }, options, n) => {
          const { seen, result } = asRunnable(compile(source, { ...options, from: "loop", force: true }).code);
          assertSame(plain(source), result, () => makeArguments(n));
          return seen.pipelines > 0;
        },
        parameters,
      ),
    /** The pipeline in the loop language is read back, and run on every trip count that it admits. */
    textbook: (parameters) =>
      share(
        [textbookKernels, textbookWays],
        ({ source, makeArguments }, options) => {
          const { code, loops } = compile(source, { ...options, from: "loop", emit: "loop" });
          if (loops[0].status !== "pipelined") return false;
          const [original, pipeline] = [source, code].map(plain);
          const conditions = /For at least .*?(?:: (.*))?$/m.exec(code)[1]?.split("; ") ?? [];
          const tests = conditions.flatMap((each) =>
            each.endsWith(" whole")
              ? each
                  .slice(0, -6)
                  .split(/, (?![^(]*\))/)
                  .map((e) => `(${e}) mod 1 == 0`)
              : each,
          );
          const before = code.slice(0, code.indexOf("# II"));
          const admits = plain(
            `${before}ok = ${["1", ...tests].map((each) => `(${each})`).join(" and ")}\nfor i = 1 to 0\nend\nreturn ok`.replace(
              /^\w+\d\d? .*\n/gm,
              "",
            ),
          );
          const admitted = Array.from({ length: 40 }, (_, n) => n).filter((n) => admits(makeArguments(n)).ok);
          for (const n of admitted) assertSame(original, pipeline, () => makeArguments(n));
          return admitted.length > 0;
        },
        parameters,
      ),
    simulatedLoops: simulated(loops.map(asFunction), "js"),
    simulatedKernels: simulated(
      kernels.map(({ source }) => source),
      "loop",
    ),
    /** In the interpreter and the simulator, with no C compiler. */
    interpretedC: (parameters) =>
      share(
        [seeds, cWays],
        (seed, options) => {
          const source = C_PRELUDE + cFunction(seed);
          const [loop] = verify(source, { ...options, from: "c", trials: 6, cc: false }).loops;
          deepStrictEqual(loop.difference, undefined, `${loop.difference}, on\n${source}`);
          return loop.status === "identical";
        },
        parameters,
      ),
    sanitizedC({ seed, numRuns }) {
      const all = fc.sample(fc.tuple(seeds, cWays), { seed, numRuns });
      let reached = 0;
      for (let first = 0; first < all.length; first += 100) {
        const cases = all.slice(first, first + 100).map(([own, options], k) => {
          const source = cFunction(own, `f${first + k}_${own}`);
          const { code } = compile(C_PRELUDE + source, { ...options, from: "c", force: true });
          return { source, code: code.slice(C_PRELUDE.length) };
        });
        const both = (some) => ["source", "code"].map((key) => C_PRELUDE + some.map((each) => each[key]).join(""));
        reached += assertSameInC(...both(cases), { isGenerated: true });
        assertNoNewUnsetReads(...both(cases.filter(({ source }) => source.includes("seen = 1"))));
      }
      return reached / numRuns;
    },
    c({ seed, numRuns }) {
      const cases = fc
        .sample(fc.tuple(kernels, vliwWays, fc.noBias(fc.nat(60))), { seed, numRuns })
        .map(([kernel, options, n], k) => {
          const { code, loops } = compile(`kernel f${k}\n${kernel.source}`, {
            ...options,
            from: "loop",
            emit: "c",
            force: true,
          });
          return { ...kernel, code, n, pipelined: loops[0].status === "pipelined" };
        });
      for (let first = 0; first < cases.length; first += 200)
        compareWithC(cases.slice(first, first + 200), first, plain);
      return cases.filter(({ pipelined }) => pipelined).length / numRuns;
    },
  };
}

/** Builds one program that runs all the cases and prints what they leave as doubles. Any warning is an error. */
function compareWithC(cases, firstNumber, plain) {
  const helpers = new Set(cases.flatMap(({ code }) => code.split("\n\n").slice(0, -1)));
  const calls = cases.map(({ code, makeArguments, n }, k) => {
    const args = makeArguments(n);
    const declarations = [..."abc"].map(
      (name) => `${new RegExp(`(\\w+) \\*restrict ${name}`).exec(code)[1]} ${name}[] = {${args[name].join()}};`,
    );
    return `static void run${k}(void) { ${declarations.join(" ")} double s = ${args.s}, t = ${args.t};
      f${firstNumber + k}(a, b, c, ${n}, ${args.w}, ${args.g}, &s, &t); SHOW(a); SHOW(b); SHOW(c); show(s); show(t); }`;
  });
  const program = `${[...helpers, ...cases.map(({ code }) => code.split("\n\n").at(-1))].join("\n")}
#include <stdio.h>
static void show(double x) { fwrite(&x, sizeof x, 1, stdout); }
#define SHOW(x) do for (size_t k = 0; k < sizeof x / sizeof *x; k++) show(x[k]); while (0)
${calls.join("\n")}
int main(void) { ${cases.map((_, k) => `run${k}();`).join(" ")} return 0; }\n`;

  const folder = mkdtempSync(join(tmpdir(), "loopshift-c-"));
  try {
    writeFileSync(join(folder, "all.c"), program);
    const flags = "-std=c99 -O1 -Wall -Wextra -pedantic -Werror -ffp-contract=off all.c -o all -lm";
    execFileSync("gcc", flags.split(" "), { cwd: folder });
    const printed = new Float64Array(new Uint8Array(execFileSync(join(folder, "all"), { maxBuffer: 2 ** 28 })).buffer);
    let at = 0;
    for (const { source, makeArguments, n } of cases) {
      const args = makeArguments(n);
      const { s, t } = plain(source)(args);
      const expected = [...args.a, ...args.b, ...args.c, s, t];
      deepStrictEqual(
        [...printed.subarray(at, (at += expected.length))],
        expected,
        `C differs, at n = ${n}, on\n${source}`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
