/** One generated script in one style, compiled, perhaps minified, and compared with the script as it was. */
import { deepStrictEqual, fail } from "node:assert";
import { chooser } from "./chooser.js";
import { withoutWaiting } from "./differential.js";
import { seamProgram } from "./seams.js";
import { editionOf, MINIFIERS, runScript, STYLES, withoutTypes } from "./styles.js";

const WAYS = [
  ...Array(6).fill({ force: true, without: ["wasm", "interleaving"] }),
  { force: true },
  { force: true, units: 3 },
  {},
];

/** Terser refuses a few valid scripts. That is no fault of ours if it refuses the source too. */
function minified(minify, code, source) {
  try {
    return minify(code);
  } catch (error) {
    try {
      minify(source);
    } catch {
      return code;
    }
    throw error;
  }
}

/** Throws on a difference. Returns whether a fast path has run. */
export function trySeams(compile, seed) {
  const { pick, chance } = chooser(seed + 1);
  const style = pick(...Object.keys(STYLES));
  // Terser takes longer than all the rest.
  const minifier = chance(0.1) ? pick("terser", "terser, with properties") : pick("none", "none", "esbuild", "swc");
  const options = pick(...WAYS);
  const [language, print] = STYLES[style];
  const source = print(seamProgram(seed, language));
  const plain = language.typescript ? withoutTypes : (text) => text;
  const expected = runScript(plain(source));
  try {
    const onWarning = ({ message }) => fail(message);
    const { code } = compile(source, { ...options, from: language.typescript ? "ts" : "js", onWarning });
    if (!language.typescript) deepStrictEqual(editionOf(code), editionOf(source), "the output has newer syntax");
    const actual = runScript(
      minified(
        MINIFIERS[minifier],
        plain(withoutWaiting(code).replaceAll("// epilogue", () => "$ran();")),
        plain(source),
      ),
    );
    deepStrictEqual(actual.lines, expected.lines);
    if (minifier === "none") deepStrictEqual(actual.globals, expected.globals);
    return actual.runs > 0;
  } catch (error) {
    throw new Error(
      `seed ${seed}, ${style}, ${JSON.stringify(options)}, minifier ${minifier}: ${error.message}\n${source}`,
      { cause: error },
    );
  }
}
