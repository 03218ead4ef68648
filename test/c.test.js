/** The reader of C, and what is made of its loops. test/full/c.test.js gives the results to a C compiler. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  compile,
  explain,
  explore,
  loadCReader,
  LoopshiftError,
  readGraph,
  schedule,
  verify,
} from "../driver/index.ts";
import { chooser } from "./support/chooser.js";
import { KERNEL_FILES } from "./support/c-programs.js";
import { folder, loopshift } from "./support/cli.js";
import { sample } from "./support/samples.js";

await loadCReader();

const first = (text, options) => schedule(text, { from: "c", machine: "c62x", ...options }).loops[0];
const rewritten = (text, options) => compile(text, { from: "c", machine: "vliw4", force: true, ...options });
const inFunction = (loop, parameters = "float *x, float *y") => `void f(${parameters}, int n) {\n${loop}\n}`;
const COPY = "for (int i = 0; i < n; i++) y[i] = x[i] * K;";

describe("the IIs of TI's guide to the C6000", () => {
  const SHORTS = "const short *restrict a, const short *restrict b, short *restrict c, short m, int *sum";
  test.each([
    [1, inFunction("int s = 0; for (int i = 0; i < n; i++) s += a[i] * b[i]; *sum = s;", SHORTS)],
    [2, inFunction("for (int i = 0; i < n; i++) c[i] = ((m * a[i]) >> 15) + b[i];", SHORTS)],
    [4, sample("iir.c")],
  ])("%i", (ii, text) => {
    expect(first(text)).toMatchObject({ ii, optimal: true });
    expect(verify(text, { from: "c", machine: "c62x", trials: 10, cc: false }).loops[0].simulated).toBeDefined();
  });

  test("the same filter as a .loop file", () => {
    const text = "int16 x, y\nfor i = 0 to n - 1\n y[i+1] = (c1*x[i] + c2*x[i+1] + c3*y[i]) >> 15\nend";
    expect(first(text, { from: "loop" }).ii).toBe(4);
    expect(compile(text, { from: "loop", emit: "c" }).code).not.toContain("fmod");
  });

  test("a one-pole filter in floats, on c6000", () => {
    const text = inFunction("for (int i = 1; i < n; i++) y[i] = 0.1f * x[i] + 0.9f * y[i - 1];");
    expect(first(text, { machine: "c6000" }).ii).toBe(8);
  });
});

test.each(KERNEL_FILES)(
  "every loop of $filename is scheduled, and simulated without a difference",
  ({ filename, text }) => {
    const { loops } = verify(text, { filename, machine: "cortex-a53", trials: 4, cc: false });
    expect(loops.length).toBeGreaterThan(9);
    expect(loops.filter(({ status }) => status === "skipped" || status === "different")).toEqual([]);
  },
);

describe("pointers that may overlap", () => {
  const guardOf = (parameters, loop = COPY) => rewritten(`#define K 2\n${inFunction(loop, parameters)}`).code;
  test("get a guard", () => expect(guardOf("float *x, float *y")).toContain("sizeof *y"));
  test.each(["float *restrict x, float *y", "float x[restrict], float y[]", "short *x, float *y"])(
    "need none: %s",
    (parameters) => expect(guardOf(parameters)).not.toContain("sizeof"),
  );
  test("need one if they are based on the one that is restrict", () =>
    expect(guardOf("float *restrict x", `float *y = x + 1; ${COPY}`)).toContain("sizeof *y"));
  test("are named if their range is unknown", () => {
    const text = inFunction("for (int i = 0; i < n; i++) y[i] = x[k[i]];", "float *x, float *y, int *k");
    expect(first(text).assumed).toEqual(["y[i] may overlap x[k[i]]"]);
    expect(first(text.replace("*x", "*restrict x")).assumed).toBeUndefined();
  });
});

describe("with no machine", () => {
  const text = KERNEL_FILES.find(({ filename }) => filename === "dsp.c").text;
  const { code, loops } = compile(text, { from: "c" });
  const nameAt = ({ line }) =>
    text
      .split("\n")
      .slice(0, line)
      .findLast((each) => /^\w.*\(/.test(each))
      .match(/(\w+)\(/)[1];

  test("only recurrences are rewritten", () =>
    expect(loops.filter(({ status }) => status === "pipelined").map(nameAt)).toEqual([
      "fir_f32",
      "run_biquad_f32",
      "smooth_channels",
      "resonate_channels",
      "integrate_interleaved",
    ]));

  test("all else stays as it is", () => {
    const kept = new Set(code.split("\n").map((line) => line.trim()));
    expect(text.split("\n").filter((line) => !kept.has(line.trim()) && !line.includes("for ("))).toEqual([]);
  });
});

describe("the preprocessor", () => {
  const factorOf = (head, options) =>
    /\* (\S+?)[;)]/.exec(rewritten(`${head}\n${inFunction(COPY)}`, options).code.split("// kernel")[1])[1];
  test.each([
    ["#define K 3", "3.0f"],
    ["#define TWICE(a) (2 * (a))\n#define K TWICE(TWICE(1 + 1))", "8.0f"],
    ["#define F(a) a ## f\n#define K F(0.1)", "0.1f"],
    ["#define LAST(a, ...) __VA_ARGS__\n#define K LAST(1, 0x1p-2f)", "0.25f"],
    [
      "#define A 2\n#if A > 2 || !defined A\n#define K 1\n#elif A << 40 > 0\n#define K 5\n#else\n#define K 1\n#endif",
      "5.0f",
    ],
    ["#if 0\nit's no C\n#endif\nenum { J = 6, K };", "7.0f"],
    ["static const int K = \\\n 010; // \\\n#define K 1", "8.0f"],
    ['#define K 2\n#pragma push_macro("K")\n#undef K\n#define K 3\n#pragma pop_macro("K")', "2.0f"],
    ["#include <limits.h>\n#define K SHRT_MAX", "32767.0f"],
  ])("%j", (head, factor) => expect(factorOf(head)).toBe(factor));

  test("pins what the options have decided", () => {
    const text = `#ifndef K\n#define K 3\n#endif\n${inFunction(COPY)}`;
    expect(rewritten(text).code).toMatch(/^#if !defined\(K\)\n#define (\w+)\n[^]*#if defined\(\1\)\n +\/\/ loopshift/);
    expect(rewritten(text, { define: ["K=4"] }).code).toMatch(/^#if defined\(K\)\n[^]*SPELL\(K\)/);
    expect(rewritten(`const int K = 3\n#ifdef X\n+ 1\n#endif\n;${inFunction(COPY)}`).code).toContain(
      "#if !(defined(X))",
    );
    expect(rewritten(`#ifdef X\nint other;\n#endif\n#define K 3\n${inFunction(COPY)}`).code).not.toContain("ASSUMED");
  });

  test("refuses a loop whose -D is gone before its value can be tested", () =>
    expect(
      rewritten(`const float K = GAIN;\n#undef GAIN\n${inFunction(COPY)}`, { define: ["GAIN=2.5"] }).loops[0].reason,
    ).toMatch(/cannot be tested/));

  test("a name that is a macro only before or after the loop has one meaning there", () => {
    const loop = inFunction("for (int i = 0; i < n; i++) y[i] = z[i][0];");
    const text = `#define byte char\n#undef byte\ntypedef signed char byte;\nbyte **z;\n${loop}\n#define y 1`;
    expect(rewritten(text).loops[0].status).toBe("pipelined");
  });

  test("tests an #if that follows the loop ahead of it", () =>
    expect(rewritten(inFunction(`${COPY}\n#ifdef TRACE\nn++;\n#endif`), { define: ["K=2"] }).code).toMatch(
      /#if !\(defined\(TRACE\)\)\n *#define (\w+)\n *#endif\n *#if .*defined\(\1\)/,
    ));

  test.each([
    ["defined(__x86_64__)", { machine: "x86-64" }, "2.0f", /^__x86_64__ was taken as defined\. .*-D and -U/],
    ["defined(__x86_64__)", {}, "3.0f", /^__x86_64__ was taken as undefined/],
    ["defined(__x86_64__)", { define: ["__x86_64__"] }, "2.0f", /^$/],
    ["defined(__x86_64__) || __LP64__", { machine: "x86-64" }, "2.0f", /^__x86_64__, __LP64__ were taken as defined/],
    ["__LP64__", { undefine: ["__LP64__"] }, "3.0f", /^$/],
    ["defined(USE_NEON) && defined(__aarch64__)", {}, "3.0f", /^$/],
  ])("warns where #if %s hangs on a guess, with %j", (condition, options, factor, warning) => {
    const warnings = [];
    const head = `#if ${condition}\n#define K 2\n#else\n#define K 3\n#endif`;
    expect(factorOf(head, { ...options, onWarning: ({ message }) => warnings.push(message) })).toBe(factor);
    expect(warnings.join()).toMatch(warning);
  });

  test("refuses a loop whose condition held only inside a header", () => {
    const text = "#include <limits.h>\n#ifndef INT_MAX\n#define INT_MAX 32767\n#define K 1\n#else\n#define K 2\n#endif";
    const readImport = (specifier) => (specifier === '"k.h"' ? { filename: "k.h", text } : undefined);
    expect(rewritten(`#include "k.h"\n${inFunction(COPY)}`, { readImport }).loops[0].reason).toMatch(
      /cannot be tested/,
    );
  });

  test("keeps a macro off the functions and the names that it prints", () => {
    const loop = "for (int i = 0; i < n; i++) y[i] = log(x[i]) * NAME(x);";
    const { code } = rewritten(
      `#define log(v) log((v) + 1)\n#define NAME(a) a ## _1\nfloat NAME(x);\n${inFunction(loop)}`,
    );
    expect(code).toContain("(log)(");
    expect(code).not.toMatch(/float x_1 =/);
  });

  test("reads headers, with -I and -D", () => {
    const root = folder({
      "a.c": `#include "b.h"\n#include "gone.h"\n${inFunction(COPY, "real *x, real *y")}`,
      "b.h": "#include <c.h>",
    });
    mkdirSync(`${root}/more`);
    writeFileSync(`${root}/more/c.h`, "#pragma once\ntypedef short real;");
    const { stdout, stderr } = loopshift("schedule a.c --machine c62x -I more -DK=3", { cwd: root });
    expect(stdout).toContain("II 1");
    expect(stderr).toMatch(/a\.c:2:1: warning: "gone.h" is not found/);
    expect(loopshift("schedule a.c", { cwd: root }).stdout).toMatch(/the type real, which is not declared.*-I/);
  });

  test("passes over the loops of system headers in a preprocessed file", () => {
    const loop = inFunction(COPY.replace("K", "2"));
    const text = `# 1 "/usr/include/a.h" 1 3 4\nextern int g(int *__restrict) __attribute__((__nothrow__)) __asm__("h");\n${loop}\n# 2 "a.c" 2\n${loop}`;
    expect(schedule(text, { filename: "a.i" }).loops).toMatchObject([{ line: 8, status: "pipelined" }]);
  });
});

test.each([
  ["for (int i = 0; i < n; i++) y[i] = g(x[i]);", /calls g\(\)/],
  ["for (int i = 0; i < n; i++) if (x[i] < 0) break;", /exit early/],
  ["for (int i = 0; i < N; i++) y[i] = 0;", /N, which is not declared/],
  ["volatile float *v = x; for (int i = 0; i < n; i++) y[i] = *v;", /volatile/],
  ["union { float f; int i; } u; for (int i = 0; i < n; i++) { u.f = x[i]; y[i] = u.i; }", /a union/],
  ["for (int i = 0; i < n; i++) y[i] = ((int *)x)[i];", /casts a pointer/],
  ["for (float t = 0; t < n; t++) y[0] += t;", /trip count/],
  ["long double s = 0; for (int i = 0; i < n; i++) y[i] = s += x[i];", /long double/],
  ["float (*a)[n] = (void *)x; n--; for (int i = 0; i < n; i++) y[i] = a[i][0];", /may have changed/],
  ["#pragma omp parallel for\nfor (int i = 0; i < n; i++) y[i] = x[i];", /parallel pragma/],
  ["#define EACH for (int i = 0; i < n; i++)\nEACH y[i] = x[i];", /a macro makes it/],
  ["for (int i = 0; i < n; i++) {\n#ifdef X\ny[i] = 0;\n#endif\ny[i] += x[i]; }", /directive inside/],
  ["#ifdef _OPENMP\n#pragma omp simd\n#endif\nfor (int i = 0; i < n; i++) y[i] = x[i];", /depends on an #if/],
  ["#ifdef __GNUC__\n#pragma GCC ivdep\n#endif\nfor (int i = 0; i < n; i++) y[i] = x[i];", /depends on an #if/],
  ["for (int i = 0; i < n; i++) y[i] = x[i] * 7.038531e-26f;", /the constant/],
  ["FOR_EACH(i, n) { for (int k = 0; k < n; k++) y[k] = 0 0; }", /not understood/],
  ["/* @pipeline off */ for (int i = 0; i < n; i++) y[i] = x[i];", /off/],
])("%j is left as it is", (loop, reason) => {
  const text = inFunction(loop);
  expect(rewritten(text)).toMatchObject({ code: text, loops: [{ reason: expect.stringMatching(reason) }] });
});

test.each([
  ["#define BODY y[i] *= 2; n++;", "for (int i = 0; i < 99; i++) BODY", /a macro makes it/],
  ["int k;\n#define k (k + 1)", "for (int i = 0; i < n; i++) y[i] += k;", /k has two meanings/],
  ["typedef float real; real **z;", "int real = 1; for (int i = 0; i < n; i++) y[i] = z[i][0] * real;", /real has two/],
  [
    "static float g(float v) { return cos(v); }",
    "int cos = 1; for (int i = 0; i < n; i++) y[i] = g(x[i]);",
    /cos has two/,
  ],
  ["int s; static int g(void) { return ++s; }", "for (int i = 0; i < n; i++) y[i] = g() - g();", /order of its calls/],
  ["#pragma pack(1)\nstruct { char c; int v[99]; } s;", "for (int i = 0; i < n; i++) y[i] = s.v[i];", /packed/],
  ["", "for (int i = 0; i < n; i++) {\n#pragma omp atomic\ny[0] += x[i]; }", /omp atomic inside/],
  ["int k; static int g(void) { return ++k; }", "for (int i = 0; i < n; i++) y[k] = g();", /order of its calls/],
  ["#define double float", "for (int i = 0; i < n; i++) y[i] = x[i] * 0.1;", /double has two/],
  ["#include <tgmath.h>", "for (int i = 0; i < n; i++) y[i] = sqrt(x[i]);", /tgmath/],
  [
    "",
    "for (int i = 0; i < n; i++) { typedef float real; real *v = x + 1; y[i] = v + i == y; }",
    /the type real cannot be named/,
  ],
  [
    '#ifdef FAST\n#define UNROLL _Pragma("GCC unroll 4")\n#else\n#define UNROLL\n#endif',
    "UNROLL for (int i = 0; i < n; i++) y[i] = x[i];",
    /may be a _Pragma/,
  ],
  ["", "for (int i = 0; i < n; i++) y[i] = cbrt(i + 2.0) * x[i];", /in place of the library/],
  [
    "static int g(void);",
    "for (int i = 0; i < n; i++) y[i] = g(); }\nstatic int g(void) { return 1;",
    /after the loop/,
  ],
])("after %j, %j would be misread, and is left", (head, loop, reason) =>
  expect(rewritten(`${head}\n${inFunction(loop)}`).loops[0].reason).toMatch(reason),
);

describe("a variable that may have no value yet", () => {
  const LOOP = "for (int i = 0; i < n; i++) { if (i) y[i] *= last; last = x[i]; }";
  test.each([
    ["float last;", "float last = 0;"],
    ["float last, other; if (n > 9) last = 1;", "float last = 0, other;"],
    ["float last; while (*x > n) last = --*x;", "float last = 0;"],
    ["float last; switch (n) { case 1: last = 2; case 2: break; }", "float last = 0;"],
    ["float last; if (n > 9) last = 1; else if (n) last = 2; else return;", "float last;"],
    ["float last, other; other = last = 1;", "float last, other;"],
  ])("after %j is declared as %j", (before, declaration) => {
    const { code, loops } = rewritten(inFunction(`${before}\n${LOOP}`));
    expect(loops.at(-1).status).toBe("pipelined");
    expect(code).toContain(declaration);
  });

  test("stays so if the fast path does not name it", () =>
    expect(rewritten(inFunction("float last; while (n--) { last = x[n]; y[n] = last; }")).code).toContain(
      "float last;",
    ));

  test.each(["if (n) goto on; float last = 1; on:;", "float last __attribute__((unused));"])(
    "is refused after %j",
    (before) =>
      expect(rewritten(inFunction(`${before}\n${LOOP}`)).loops[0].reason).toBe("last may have no value when it starts"),
  );
});

test("a choice between a narrow integer and a uint64_t stays an integer", () => {
  const loop = "for (int i = 0; i < n; i++) { uint8_t c = x[i]; y[i] = c ? y[i] * c : c; }";
  expect(rewritten(inFunction(loop, "uint8_t *x, uint64_t *y")).code).not.toContain("double");
});

test.each([
  ["const float K = 0.0f / 0.0f;", /= K;/],
  ["const char K = 200;", /\(char\)-1 < 0/],
])("%j is not folded", (head, text) =>
  expect(
    rewritten(`${head}\n${inFunction(COPY)}`)
      .code.split("// loopshift")[1]
      .split("while (0)")[0],
  ).toMatch(text),
);

test("without a C compiler, verify says what it has done instead", () =>
  expect(verify(sample("iir.c"), { from: "c", trials: 4, cc: false }).loops[0]).toMatchObject({
    status: "identical",
    notBuilt: "no C compiler was to be used",
  }));

test("the length of an array keeps a variable live", () =>
  expect(rewritten(inFunction("int k = 1; for (int i = 0; i < n; i++) y[i] = k = i; char t[k];")).code).toMatch(
    /^ +k = /m,
  ));

test("members of an element that moves are kept in order", () => {
  const text = `struct s { float v[4]; };\n${inFunction("for (int i = 0; i < n; i++) p[i].v[k] += p[i].v[0];", "struct s *p, int k")}`;
  expect(rewritten(text).loops[0].status).toBe("pipelined");
});

test("compiling the output changes nothing", () => {
  const options = { define: ["K=0.5f"] };
  const { code } = rewritten(`${inFunction(COPY)}\n${sample("iir.c")}`, options);
  expect(rewritten(code, options).code).toBe(code);
});

test("a pragma stays with its loop", () => {
  const { code } = rewritten(inFunction("#pragma GCC unroll 4\nfor (int i = 0; i < n; i++) y[i] = x[i];"));
  expect(code).toMatch(/while \(0\);\n *#pragma GCC unroll 4\n *for \(; i < n/);
});

test("every command takes C", async () => {
  const text = sample("iir.c");
  expect((await explain(text, { machine: "c62x" })).page()).toContain("(short)");
  expect(explore(text, { from: "c", machine: "c62x", vary: { M: [1, 2] } }).points.map(({ ii }) => ii)).toEqual([4, 4]);
  expect(readGraph(text, { from: "c" }).nodes.map(({ unit }) => unit)).toContain("shift.int32");
  expect(compile(text, { from: "c", emit: "vliw", machine: "c62x" }).code).toContain("mul16.int32");
});

describe("files as they are saved", () => {
  const text = sample("iir.c");
  test.each([
    ["with CR LF", text.replaceAll("\n", "\r\n")],
    ["with CR", text.replaceAll("\n", "\r")],
    ["with a byte-order mark, tabs and no last line end", `\ufeff${text.replaceAll("  ", "\t").trimEnd()}`],
    ["with no-break spaces", text.replaceAll(" ", "\u00a0")],
  ])("%s", (_, saved) => expect(first(saved)).toMatchObject({ line: 3, ii: 4 }));

  test("the bytes of a legacy encoding are kept", () => {
    const bytes = Buffer.from(`const char *unit = "\xb5\x80";\n${text}`, "latin1");
    const root = folder({ "a.c": bytes });
    loopshift("compile a.c --machine c62x -o b.c", { cwd: root });
    expect(readFileSync(`${root}/b.c`).subarray(0, 24)).toEqual(bytes.subarray(0, 24));
  });
});

describe("bad input gets a message", () => {
  const doubling = Array.from({ length: 40 }, (_, k) => `#define A${k + 1} A${k} A${k}\n`).join("");
  test.each([
    ["void f(void) { /* ", /never ends/],
    ["void f(void) { for (;;) {", /never closed/],
    ["#if 1\nint x;", /no #endif/],
    ["#if 1 +\n#endif", /no integer expression/],
    ["#define F(a) a\nint x = F(1;", /no closing bracket/],
    [`int x = ${"(".repeat(100_000)}`, /nested too deeply/],
    [`void f(void) { ${"if (1) ".repeat(50_000)}; }`, /nested too deeply/],
    [`${doubling}int x = A40;`, /more than \d+ tokens/],
  ])("%#", (text, message) => expect(() => first(text)).toThrow(message));

  test("and so does a damaged file, if it is not read", () => {
    const { below, pick } = chooser(15);
    const pieces = KERNEL_FILES.flatMap(({ text }) =>
      text.split(/(?<=^\})\n/m).map((piece, k, all) => (k > 0 ? all[0] : "") + piece),
    );
    for (let run = 0; run < 150; run++) {
      const tokens = pick(...pieces).split(/\b/);
      for (let k = 0; k < 2; k++)
        tokens[tokens.length - 1 - below(Math.min(90, tokens.length))] = pick(
          "",
          "*",
          "&",
          "0",
          "n",
          ".",
          "[",
          "++",
          "\n#",
          pick(...tokens),
        );
      try {
        compile(tokens.join(""), { from: "c", force: true, machine: pick("vliw4", "x86-64") });
      } catch (error) {
        if (!(error instanceof LoopshiftError)) throw new Error(tokens.join(""), { cause: error });
      }
    }
  });
});
