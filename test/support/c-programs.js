/** Builds C files with a driver that calls each of their functions on made-up data, and prints a hash of all that it leaves. */
import { deepStrictEqual } from "node:assert";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "./samples.js";

export const KERNEL_FILES = readdirSync(`${ROOT}bench/c`).map((filename) => ({
  filename,
  text: readFileSync(`${ROOT}bench/c/${filename}`, "utf8"),
}));

/** The functions that are not static. A parameter named `n` or `m` is a size. */
export function functionsIn(text) {
  return Array.from(
    text.matchAll(/^(?!static)(\w[\w ]*?) (\w+)\((.*)\) \{$/gm),
    ({ 1: result, 2: name, 3: list, index }) => ({
      result,
      name,
      line: text.slice(0, index).split("\n").length,
      parameters: list.split(", ").map((parameter) => {
        const [, type, star, own, brackets] = /^(?:const )?(.*?) (\*?)(?:restrict )?(\w+)(\[.*)?$/.exec(parameter);
        return { type, name: own, isPointer: !!(star || brackets), mayOverlap: !parameter.includes("restrict") };
      }),
    }),
  );
}

const isFloat = (type) => /float|double|DATA_TYPE|complex/.test(type);

/** Statements that set up the arguments of a function, for the sizes `n` and `m`, and the call. With `shift`, the pointers overlap. */
export function callOf({ name, parameters }, elements) {
  const setup = [];
  const args = parameters.map(({ type, name, isPointer, mayOverlap }, k) => {
    const scalar = type === "complex_t" ? "float" : type;
    const random = isFloat(type) ? "uniform()" : "(long long)(uniform() * 30000)";
    if (!isPointer)
      return /^[nm]$/.test(name) ? `(${type})${name}` : (setup.push(`${type} a${k} = (${type})${random};`), `a${k}`);
    setup.push(`${scalar} *a${k} = keep(2 * (${elements}) * sizeof *a${k});`);
    setup.push(`for (long e = 0; e < 2 * (${elements}); e++) { a${k}[e] = (${scalar})${random}; }`);
    const first = parameters.findIndex((other) => other.isPointer && other.mayOverlap && other.type === type);
    return mayOverlap && first < k ? `(void *)(shift ? a${first} + (shift - 1) * ${k} : a${k})` : `(void *)a${k}`;
  });
  return { setup: setup.join("\n"), call: `${name}(${args.join(", ")})` };
}

export const RUNTIME = `
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static unsigned long long random_state = 1, hash;
static double uniform(void) {
  random_state = random_state * 6364136223846793005ull + 1442695040888963407ull;
  return (double)(random_state >> 11) * 0x1p-52 - 1;
}
static void *kept[16];
static size_t sizes[16], count;
static void *keep(size_t size) { sizes[count] = size; return kept[count++] = malloc(size); }
static void mix(const void *bytes, size_t size) {
  for (size_t k = 0; k < size; k++) hash = hash * 1099511628211ull + ((const unsigned char *)bytes)[k];
}
static void release(void) { while (count--) { mix(kept[count], sizes[count]); free(kept[count]); } count = 0; }
`;

export function driverFor(functions) {
  const runs = functions.map((each) => {
    const { setup, call } = callOf(each, "(n + 16) * (n + m + 4)");
    const use =
      each.result === "void"
        ? `${call};`
        : `${each.result} result = ${call}; if (result == result) { mix(&result, sizeof result); }`;
    return `for (int run = 0; run < 24; run++) {
      int n = lengths[run / 3], m = run % 7 + 1 + run / 20 * 30, shift = run % 3; (void)n; (void)m; (void)shift;
      hash = 0; ${setup} ${use} release(); printf("${each.name} %d %llx\\n", run, hash); }`;
  });
  return `${RUNTIME}\nint main(void) { static const int lengths[] = { 0, 1, 2, 5, 13, 32, 41, 70 };\n${runs.join("\n")}\nreturn 0; }\n`;
}

/** Compiles and runs a program. Returns what it prints, and the compiler's warnings by function and flag. */
export function build(program, flags, compiler = "gcc") {
  const folder = mkdtempSync(join(tmpdir(), "loopshift-c-"));
  try {
    writeFileSync(join(folder, "all.c"), program);
    const options = { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28 };
    const compiled = spawnSync(compiler, `${flags} -ffp-contract=off all.c -o all -lm`.split(" "), options);
    if (compiled.status !== 0) throw compiled.error ?? new Error(compiled.stderr.slice(0, 3000));
    const { stdout, stderr, status } = spawnSync(join(folder, "all"), options);
    const warnings = compiled.stderr.split(/(?=all\.c: In function)/).flatMap((part) => {
      const [, name] = /In function .(\w+)/.exec(part) ?? [];
      return Array.from(part.matchAll(/warning: .*?(\[-W.*\])/g), ([, flag]) => `${name} ${flag}`);
    });
    return { lines: stdout.split("\n"), faults: stderr, status, warnings };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const SANITIZED = "-std=c99 -O1 -Wall -Wextra -pedantic -Wno-unknown-pragmas -fsanitize=address,undefined";

/** Throws unless both leave the same bytes, with no fault under gcc's sanitizers, and the second has no new kind of warning. */
export function assertSameInC(source, code) {
  const driver = driverFor(functionsIn(source));
  const [original, rewritten] = [source, code].map((program) => build(program + driver, SANITIZED));
  deepStrictEqual([original.status, original.faults], [0, ""]);
  deepStrictEqual([rewritten.status, rewritten.faults], [0, ""]);
  deepStrictEqual(rewritten.lines.filter((line, k) => line !== original.lines[k]).slice(0, 5), []);
  deepStrictEqual(
    [...new Set(rewritten.warnings)].filter((warning) => !original.warnings.includes(warning)),
    [],
  );
}
