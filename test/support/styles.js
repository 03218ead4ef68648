/** Prints a script in the styles that people and their tools have, and runs it as the tools after ours leave it. */
import { createContext, runInContext } from "node:vm";
import { rspack } from "@rspack/core";
import { parse } from "acorn";
import { transformSync } from "esbuild";
import { minify_sync as terser } from "terser";

/** Of a text that has one statement on each line. A line that could go on with the one before starts with a semicolon. */
function withoutSemicolons(text) {
  return text.replace(/(?<=[^\s;]);[ \t]*$(\s*)(?=([^]?))/gm, (_, blank, next) =>
    /[([`+\-/]/.test(next) ? `${blank};` : blank,
  );
}

/** Each has the options of the generator, and what is then done to the text. */
export const STYLES = {
  plain: [{}, (text) => text],
  "no semicolons": [{}, withoutSemicolons],
  "ES5, no semicolons": [{ es5: true }, withoutSemicolons],
  "ES5, CRLF": [{ es5: true }, (text) => text.replaceAll("\n", "\r\n")],
  "one line": [{}, (text) => transformSync(text, { minifyWhitespace: true }).code],
  minified: [{}, (text) => transformSync(text, { minify: true }).code],
  TypeScript: [{ typescript: true }, (text) => text],
  "TypeScript, no semicolons": [{ typescript: true }, withoutSemicolons],
};

export const MINIFIERS = {
  none: (text) => text,
  esbuild: (text) => transformSync(text, { minify: true }).code,
  swc: (text) => rspack.experiments.swc.minifySync(text, { compress: true, mangle: true, toplevel: true }).code,
  terser: (text) => terser(text, { toplevel: true, compress: { passes: 2 } }).code,
  "terser, with properties": (text) =>
    terser(text, { mangle: { properties: { keep_quoted: "strict", reserved: ["$1"] } } }).code,
};

export const withoutTypes = (text) => transformSync(text, { loader: "ts" }).code;

/** The oldest edition of the language that has all the syntax of a script. */
export function editionOf(text) {
  return [5, 2015, 2016, 2017, 2018, 2019, 2020, 2021, 2022].find((ecmaVersion) => {
    try {
      return parse(text, { ecmaVersion });
    } catch {
      return false;
    }
  });
}

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];

const PRELUDE = `
  var world = this, $ran = () => void $seen.runs++;
  var [data, elsewhere] = ((Array, Function) => [
    (Kind, seed) => {
      const numbers = Array.from({ length: 64 }, (_, i) => 2 * Math.sin(seed + i * i));
      return Kind.BYTES_PER_ELEMENT ? new Kind(numbers) : numbers;
    },
    (text) => Function(${JSON.stringify(LETTERS.join())}, "return " + text)(...${JSON.stringify(LETTERS)}.map((name) => () => log(name))),
  ])(Array, Function);`;

/** Runs a script of seams.js in a realm of its own. Returns what it has logged, the globals that it has left, and how often `$ran` was called. */
export function runScript(text) {
  const lines = [];
  const show = (value) =>
    typeof value === "function"
      ? "function"
      : typeof value === "object" && value?.length !== undefined
        ? `[${Array.from(value, show)}]`
        : Object.is(value, -0)
          ? "-0"
          : String(value);
  const $seen = { runs: 0 };
  const context = createContext({ $seen, log: (...values) => void lines.push(values.map(show).join(" ")) });
  runInContext(PRELUDE, context);
  runInContext(text, context);
  return {
    lines,
    globals: Object.keys(context)
      .filter((name) => !name.startsWith("loopshift_"))
      .sort(),
    runs: $seen.runs,
  };
}
