/** Source maps count lines as JavaScript does, whatever ends them. */
import { eachMapping, originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { describe, expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import loopshift from "../driver/plugin/rollup.ts";

const LINES = [
  "// Two filters.",
  "export function smooth(x, y, z, n) {",
  "  const before = n - 1;",
  "  for (let i = 1; i < before; i++) {",
  "    y[i] = x[i] * 0.375 + y[i - 1];",
  "",
  "    z[i] = x[i] * 0.625 + z[i - 1];",
  "  }",
  "  const between = y[0];",
  "  for (let i = 1; i < n; i++) x[i] += x[i - 1] * 0.875;",
  "  return between;",
  "}",
];

const ROUTES = {
  compile: (source) => compile(source, { filename: "/smooth.js", force: true }),
  "the plugin": (source) => loopshift({ force: true }).transform(source, "/smooth.js"),
};

/** Every place where a text stands, as a source map counts: lines from 1, and columns from 0. */
const placesOf = (text, lines) =>
  lines.flatMap((line, k) => (line.includes(text) ? [{ line: k + 1, column: line.indexOf(text) }] : []));

describe.each(Object.entries(ROUTES))("through %s", (_, route) => {
  describe.each([
    ["LF", (line) => `${line}\n`],
    ["CRLF", (line) => `${line}\r\n`],
    ["CR", (line) => `${line}\r`],
    ["all three", (line, k) => line + ["\r", "\r\n", "\n"][k % 3]],
  ])("with lines that end in %s", (_, end) => {
    const source = LINES.map(end).join("");
    const compiled = () => {
      const { code, map } = route(source);
      return { lines: code.split(/\r\n|\r|\n/), map: new TraceMap(map.toString()) };
    };

    test("text around the loops maps to its own line and column", () => {
      const { lines, map } = compiled();
      for (const text of ["export function", "const before", "const between", "return between"]) {
        expect(placesOf(text, lines).map((place) => originalPositionFor(map, place))).toMatchObject(
          placesOf(text, LINES),
        );
      }
    });

    test("each copy of a statement maps to that statement's line", () => {
      const { lines, map } = compiled();
      for (const factor of ["0.375", "0.625", "0.875"]) {
        const origins = placesOf(factor, lines).map((place) => originalPositionFor(map, place).line);
        expect(origins.length).toBeGreaterThan(1);
        expect(new Set(origins)).toEqual(new Set([placesOf(factor, LINES)[0].line]));
      }
    });

    test("the map holds the source, and points nowhere outside it or the output", () => {
      const { lines, map } = compiled();
      expect(map.sourcesContent).toEqual([source]);
      eachMapping(map, ({ generatedLine, generatedColumn, originalLine, originalColumn }) => {
        expect(generatedColumn).toBeLessThanOrEqual(lines[generatedLine - 1].length);
        if (originalLine !== null) expect(originalColumn).toBeLessThanOrEqual(LINES[originalLine - 1].length);
      });
    });
  });
});
