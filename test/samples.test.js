import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { describe, expect, test } from "vitest";
import { compile, verify } from "../driver/index.ts";
import { difference } from "../tools/verify/inputs.ts";
import { load, sample, sampleNames } from "./support/samples.js";

describe.each(sampleNames(".js"))("%s", (name) => {
  const twin = name.replace(".js", ".loop");

  test.each([name, twin])("verify finds %s identical", (filename) => {
    const { loops } = verify(sample(filename), { filename, trials: 50 });
    expect(new Set(loops.map(({ status }) => status))).toEqual(new Set(["identical"]));
  });

  test("computes what its .loop twin, pipelined, computes", async () => {
    const [plain] = Object.values(await load(sample(name)));
    const { default: kernel } = await load(compile(sample(twin), { filename: twin, units: 3, force: true }).code);
    const parameters = /function \w+\((.*)\)/.exec(sample(name))[1].split(", ");
    const make = (parameter, k) => {
      if (/^n$/i.test(parameter)) return 60;
      const Type = parameter === "bytes" ? Uint8Array : Float64Array;
      return sample(name).includes(`${parameter}[`)
        ? Type.from({ length: 80 }, (_, i) => Math.sin(i + k) * (Type === Uint8Array ? 99 : 0.4))
        : 0.1 * k + 0.1;
    };
    const positional = parameters.map(make);
    const named = Object.fromEntries(parameters.map((parameter, k) => [parameter, make(parameter, k)]));
    const [result, results] = [plain(...positional), kernel(named)];
    if (result !== undefined) expect(Object.values(results)).toEqual([result]);
    expect(Object.values(named)).toEqual(positional);
  });
});

describe("compile", () => {
  const before = "// before\r\nexport function f(x, y, n) {\r\n\t";
  const loop = "for (let i = 1; i < n; i++) {\r\n\t\ty[i] = x[i] + 0.5 * y[i - 1];\r\n\t}";
  const after = "\r\n\treturn marker;\r\n}\r\n";
  const { code, map } = compile(before + loop + after, { filename: "f.js" });

  test("leaves the rest of the file, and its line ends, alone", () => {
    expect([code.startsWith(before), code.includes(after), /[^\r]\n/.test(code)]).toEqual([true, true, false]);
    expect(code).toMatch(/\/\/ prologue[^]*\/\/ kernel[^]*\/\/ epilogue/);
  });

  test("maps the kernel, the original loop and what follows to their source", () => {
    const origin = (pattern) => {
      const lines = code.split("\r\n");
      const line = lines.findLastIndex((text) => pattern.test(text));
      return originalPositionFor(new TraceMap(map), { line: line + 1, column: lines[line].search(pattern) });
    };
    expect(origin(/y\[i_1\] = /)).toMatchObject({ source: "f.js", line: 4, column: 2 });
    expect(origin(/0\.5 \* y\[i - 1\]/)).toMatchObject({ line: 4, column: 16 });
    expect(origin(/marker/)).toMatchObject({ line: 6, column: 8 });
  });

  test("obeys the pragmas", () => {
    const status = (comment, body, options) =>
      compile(`${comment}\nfor (let i = 1; i < n; i++) ${body}`, options).loops[0].status;
    expect(status("", "y[i] = Math.sin(x[i])")).toBe("skipped");
    expect(status("// @pipeline", "y[i] = Math.sin(x[i])")).toBe("pipelined");
    expect(status("// @pipeline off\n// more words", "y[i] += y[i - 1]", { force: true })).toBe("skipped");
  });

  test("says where and why a loop is skipped", () => {
    const [skipped] = compile("for (let i = 0; i < n; i++) {\n  log(i);\n}", { filename: "f.js" }).loops;
    expect(skipped).toMatchObject({
      file: "f.js",
      line: 1,
      at: { line: 2, column: 3 },
      reason: "calls log(), which may have side effects",
    });
  });
});

test("verify tells -0 from 0, and sees an array grow", () => {
  expect(difference({ a: Float64Array.of(1, 0) }, { a: Float64Array.of(1, -0) })).toMatch(/a\[1\] is -0/);
  expect(difference({ a: [NaN] }, { a: [NaN, undefined] })).toMatch(/a.length/);
});

test("an index that is linear only once a stored value is reused still gets its checks", async () => {
  const kernel = "for i = 0 to n - 1\n  p[i] = i + d - d\n  y[p[i]] = y[p[i]] * 0.5 + x[i]\nend";
  const outcome = async (source) => {
    const [x, y, p] = [1, 0, 0].map((scale) => Float64Array.from({ length: 48 }, (_, k) => scale * (k + 1)));
    (await load(compile(source, { from: "loop", machine: "vliw4" }).code)).default({ x, y, p, d: 2 ** 54, n: 40 });
    return y;
  };
  expect(await outcome(kernel)).toEqual(await outcome(`# @pipeline off\n${kernel}`));
});
