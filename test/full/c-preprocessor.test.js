/** A fast path is built where the macros are those that it was made for, and only there. gcc is the judge. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile, loadCReader } from "../../driver/index.ts";
import { build } from "../support/c-programs.js";
import { folder } from "../support/cli.js";

await loadCReader();

const scale = (after = "", factor = "K") =>
  `float scale(float *y, int n) {\n  float s = 0;\n  for (int i = 0; i < n; i++) y[i] = s = y[i] * ${factor} + 1;\n${after}\n  return 0;\n}\n`;
const EITHER = (condition) => `#if ${condition}\n#define K 0.5f\n#else\n#define K 0.25f\n#endif\n`;
const IN_HEADER = `#include "k.h" /* two\n lines */\n${scale()}`;
const MAIN = `int printf(const char *, ...);
int main(void) { float y[64] = { [40] = 3 }, s = scale(y, 64); printf("%a %a\\n%d", y[41], s, entered); }`;

/** Each case has the flags under which the fast path must run, and those under which it must not. */
test.each([
  ["a limit in a header", IN_HEADER, { "k.h": `#include <limits.h>\n${EITHER("INT_MAX > 32767")}` }, [""], []],
  ["a macro of an unread header", IN_HEADER, { "k.h": `#include <stdio.h>\n${EITHER("defined(EOF)")}` }, [], [""]],
  ["the size of long", IN_HEADER, { "k.h": `#include <limits.h>\n${EITHER("LONG_MAX > INT_MAX")}` }, [""], []],
  [
    "a call of the library's macro",
    IN_HEADER,
    { "k.h": `#include <math.h>\n${EITHER("__GNUC_PREREQ(3, 4)")}` },
    [""],
    [],
  ],
  [
    "a default in a header",
    IN_HEADER,
    { "k.h": "#include <math.h>\n#ifndef K\n#define K 0.5f\n#endif\nint k;" },
    [""],
    ["-DK=2"],
  ],
  [
    "a default that an unread header forestalls",
    IN_HEADER,
    { "k.h": "#include <stdio.h>\n#ifndef EOF\n#define EOF 2\n#endif\n#define K EOF" },
    [],
    [""],
  ],
  [
    "a default for a standard macro",
    `#include <math.h>\n#ifndef M_PI\n#define M_PI 3.14159265358979323846\n#endif\n${scale("", "M_PI")}`,
    {},
    ["", "-std=c99"],
    [],
  ],
  [
    "a rough default for one, in a header",
    IN_HEADER,
    { "k.h": "#include <math.h>\n#ifndef M_PI\n#define M_PI 3.14\n#endif\n#define K M_PI" },
    [""],
    ["-std=c99"],
  ],
  [
    "what looks like the guard of a header",
    IN_HEADER,
    { "k.h": "#ifndef SLOW\n#define SLOW\n#define K 2\n#else\n#define K 3\n#endif" },
    [""],
    ["-DSLOW"],
  ],
  [
    "a header that is skipped",
    `#define K 2\n#ifdef TUNED\n#include "tuned.h"\n#endif\n${scale()}`,
    { "tuned.h": "#undef K\n#define K 3" },
    [""],
    ["-DTUNED"],
  ],
  ["an #if after the loop", scale("#ifdef TRACE\n  return s;\n#endif", "2"), {}, [""], ["-DTRACE"]],
  ["an #if around the loop", `${EITHER("defined(FINE)")}#ifdef K\n${scale()}#endif\n`, {}, [""], ["-DFINE"]],
  ["the compiler's version", EITHER("__GNUC__ >= 5 && defined(__LP64__)") + scale(), {}, [""], ["-U__LP64__"]],
  ["a -D of an integer", scale("", "(7 / K)"), {}, ["-DK=2"], ["-DK=2.5", "-DK=2.0", "-DK=1+1"], ["K=2"]],
  ["a -D of 0", `enum { ONE = 1 };\n${scale()}`, {}, ["-DK=0"], ["-DK=ONE"], ["K=0"]],
  ["a -D of nothing", scale("", "K 2"), {}, ["-DK="], ["-DK=-"], ["K="]],
  ["a -D that is compared", EITHER("LEVEL > 1") + scale(), {}, ["-DLEVEL=2"], ["-DLEVEL=1"], ["LEVEL=2"]],
  ["a -D that is only asked for", EITHER("defined(FINE)") + scale(), {}, ["-DFINE", "-DFINE=2.5"], [""], ["FINE"]],
])("%s", (_, source, headers, taking, leaving, define = []) => {
  const root = folder(headers);
  const readImport = (specifier) => {
    const filename = join(root, specifier.slice(1, -1));
    return existsSync(filename) ? { filename, text: readFileSync(filename, "utf8") } : undefined;
  };
  const { code, loops } = compile(source, { from: "c", machine: "vliw4", force: true, readImport, define });
  expect(loops[0].status).toBe("pipelined");
  for (const flags of [...taking, ...leaving]) {
    const [original, rewritten] = [source, code].map((text) => {
      const program = `int entered;\n${text.replace("// epilogue", "entered = 1;")}${MAIN}`;
      return build(program.replace(/"(\w+\.h)"/, `"${root}/$1"`), `-Werror ${flags}`.trim()).lines;
    });
    expect(rewritten, flags).toEqual([original[0], taking.includes(flags) ? "1" : "0"]);
  }
});
