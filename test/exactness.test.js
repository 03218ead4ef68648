/**
 * One case for each known way to break the exactness contract. A case is a file in test/cases: a function body that
 * returns its results. Its first line says what must happen to its loops:
 *
 *     // expect: pipeline          some pipeline runs
 *     // expect: fallback          a loop is rewritten, and the guard sends every run to the original
 *     // expect: skipped <words>   the last loop is left as it is, for a reason that has these words
 */
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { assertSame, watched } from "./support/differential.js";
import { ROOT } from "./support/samples.js";

const WAYS = [{ without: ["wasm"] }, { units: 4, scheduler: "cdr" }, { units: 2, grain: "statement" }];
/** Each case is a few lines long, so only code that is written once for each path comes near this. */
const MOST_BYTES = 100_000;

/** `fill` makes the data of the cases, and is not compiled with them. */
const PRELUDE =
  "const fill = (Type, length = 40) => Type.from({ length }, (_, k) => ((k * 37) % 23) * 13.37 - 99.1);\n";
const wrap = (body) => `${PRELUDE}return () => {${body}\n}`;

describe.each(readdirSync(`${ROOT}test/cases`))("%s", (name) => {
  const source = readFileSync(`${ROOT}test/cases/${name}`, "utf8");
  const [, expected, words] = /^\/\/ expect: (\w+) ?(.*)/.exec(source);

  const { code: vectorized } = compile(source, { force: true });
  test.runIf(vectorized.includes("WebAssembly"))("in WebAssembly", () => {
    expect(assertSame(new Function(wrap(source))(), new Function(wrap(vectorized))(), () => ({}))).toBe(true);
  });

  test.each(WAYS)("%j", (options) => {
    const { code, loops: all } = compile(source, { ...options, force: true });
    const loops = all.filter(({ callback }) => !callback);
    expect(code.length).toBeLessThan(MOST_BYTES);
    const { seen, result } = watched(wrap(code));
    expect(assertSame(new Function(wrap(source))(), result, () => ({}))).toBe(true);
    // A plan for the II takes no early exit, and no `push`.
    if (/^(exit|growth)-/.test(name) && options.units) return;
    if (expected === "skipped") expect(loops.at(-1).reason).toContain(words);
    else {
      expect(loops.filter(({ status }) => status === "skipped")).toEqual([]);
      expect(seen.pipelines + seen.nests > 0).toBe(expected === "pipeline");
    }
  });
});
