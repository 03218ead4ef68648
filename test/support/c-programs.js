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

/** Statements that set up the arguments of a function, for the sizes `n` and `m`, and the call. With `shift`, the pointers overlap. */
export function callOf({ name, parameters }, elements) {
  const setup = [];
  const args = parameters.map(({ type, name, isPointer, mayOverlap }, k) => {
    if (!isPointer && /^[nm]$/.test(name)) return `(${type})${name}`;
    const scalar = type === "complex_t" ? "float" : type;
    setup.push(`${scalar} *a${k} = KEEP(${scalar}, ${isPointer ? `2 * (${elements})` : 1});`);
    if (!isPointer) return `*a${k}`;
    const first = parameters.findIndex((other) => other.isPointer && other.mayOverlap && other.type === type);
    return mayOverlap && first < k ? `(void *)(shift ? a${first} + (shift - 1) * ${k} : a${k})` : `(void *)a${k}`;
  });
  return { setup: setup.join("\n"), call: `${name}(${args.join(", ")})` };
}

/** `KEEP` makes an array of random numbers. `release` adds all of them to the hash, in which every NaN is the same. */
export const RUNTIME = `
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define UNCHECKED __attribute__((no_sanitize("address", "undefined"), noinline))
#define KEEP(type, length) keep(length, sizeof(type), (int)(2 * (type)0.5))
enum { INTEGER, REAL, BOOLEAN };
static unsigned long long random_state = 1, hash;
/* Whether integers take all the bits of their type. Otherwise they stay within 30,000. */
static int is_wide;
static struct { char *bytes; size_t length, size; int kind; } kept[32];
static size_t count;
UNCHECKED static long long random_bits(void) {
  random_state = random_state * 6364136223846793005ull + 1442695040888963407ull;
  return (long long)(random_state ^ random_state >> 32);
}
UNCHECKED static void *keep(size_t length, size_t size, int kind) {
  char *bytes = malloc(length * size);
  for (size_t k = 0; k < length; k++) {
    long long bits = random_bits(), narrow = kind == BOOLEAN ? bits & 1 : bits % 30000;
    long long whole = is_wide && kind != BOOLEAN ? bits >> (random_bits() & 1 ? bits & 63 : 0) : narrow;
    if (kind == REAL && size == 4) ((float *)bytes)[k] = (float)bits * 0x1p-63f;
    else if (kind == REAL) ((double *)bytes)[k] = (double)bits * 0x1p-63;
    else for (size_t byte = 0; byte < size; byte++) bytes[k * size + byte] = (char)(whole >> 8 * byte);
  }
  kept[count].bytes = bytes, kept[count].length = length, kept[count].size = size, kept[count++].kind = kind;
  return bytes;
}
UNCHECKED static void mix(const void *bytes, size_t length, size_t size, int kind) {
  for (size_t k = 0; k < length; k++) {
    if (kind == REAL && __builtin_isnan(size == 4 ? ((const float *)bytes)[k] : ((const double *)bytes)[k])) hash++;
    else for (size_t byte = 0; byte < size; byte++) hash = hash * 1099511628211ull + ((const unsigned char *)bytes)[k * size + byte];
  }
}
UNCHECKED static void release(void) {
  while (count--) { mix(kept[count].bytes, kept[count].length, kept[count].size, kept[count].kind); free(kept[count].bytes); }
  count = 0;
}
`;

/** After each function, it prints whether that has set `took_fast_path`. */
function driverFor(functions, isWide) {
  const runs = functions.map((each) => {
    const { result, name } = each;
    const { setup, call } = callOf(each, isWide ? "(n + 8) * (m + 4) / 2" : "(n + 16) * (n + m + 4)");
    const use = result === "void" ? call : `${result} *result = KEEP(${result}, 1); *result = ${call}`;
    return `UNCHECKED static void drive_${name}(int n, int m, int shift) { (void)n; (void)m; (void)shift; ${setup} ${use}; }`;
  });
  return `${RUNTIME}\n${runs.join("\n")}
int main(void) {
  static const int lengths[] = { 0, 1, 2, 5, 13, 32, 41, 70 };
  static const struct { const char *name; void (*run)(int, int, int); } all[] = { ${functions.map(({ name }) => `{ "${name}", drive_${name} }`).join(", ")} };
  is_wide = ${Number(isWide)};
  for (size_t k = 0; k < sizeof all / sizeof *all; k++) {
    hash = took_fast_path = 0;
    for (int run = 0; run < 24; run++) { all[k].run(lengths[run / 3], run % 7 + 1 + run / 20 * 30, run % 3); release(); }
    printf("%s %llx %d\\n", all[k].name, hash, took_fast_path);
    fflush(stdout);
  }
  return 0;
}
`;
}

/** A compiler's warnings, by function and flag. */
function warningsIn(messages) {
  return messages.split(/(?=^\S+: In function)/m).flatMap((part) => {
    const [, name] = /In function .(\w+)/.exec(part) ?? [];
    return Array.from(part.matchAll(/warning: .*?(\[-W.*\])/g), ([, flag]) => `${name} ${flag}`);
  });
}

/** Compiles and runs a program. Returns what it prints, and the compiler's warnings. */
export function build(program, flags, compiler = "gcc") {
  const folder = mkdtempSync(join(tmpdir(), "loopshift-c-"));
  try {
    writeFileSync(join(folder, "all.c"), program);
    const options = { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28 };
    const compiled = spawnSync(compiler, `${flags} -ffp-contract=off all.c -o all -lm`.split(" "), options);
    if (compiled.status !== 0) throw compiled.error ?? new Error(compiled.stderr.slice(0, 3000));
    const { stdout, stderr, status } = spawnSync(join(folder, "all"), options);
    return { lines: stdout.split("\n"), faults: stderr, status, warnings: warningsIn(compiled.stderr) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** No sanitizer of gcc sees a read of a variable that has no value, but its optimiser warns of one. */
export function assertNoNewUnsetReads(source, code) {
  const [original, rewritten] = [source, code].map((input) => {
    const flags = "-O1 -Wuninitialized -Wmaybe-uninitialized -S -o - -x c -".split(" ");
    const { status, stderr } = spawnSync("gcc", flags, {
      input,
      encoding: "utf8",
      stdio: ["pipe", "ignore", "pipe"],
      maxBuffer: 2 ** 28,
    });
    deepStrictEqual(status, 0, stderr);
    return warningsIn(stderr).filter((warning) => warning.includes("uninitialized"));
  });
  deepStrictEqual(
    [...new Set(rewritten)].filter((warning) => !original.includes(warning)),
    [],
  );
}

const SANITIZED =
  "-std=c99 -Wall -Wextra -pedantic -Wno-unknown-pragmas -fsanitize=address,undefined,float-cast-overflow";

/** Random code is full of comparisons and calls that its types make pointless. Whether gcc sees one depends on how it is spelt. */
const POINTLESS = "-Wno-type-limits -Wno-bool-compare -Wno-tautological-compare -Wno-sign-compare -Wno-absolute-value";

/** For generated functions, which are many: these flags build four times as fast, and no fault is optimised away. */
const IN_BULK = `-O0 -fsanitize-undefined-trap-on-error --param asan-instrumentation-with-call-threshold=0 ${POINTLESS}`;

/**
 * Throws unless both leave the same bytes, with no fault under gcc's sanitizers, and the second has no new kind of warning.
 * Returns how many functions have run a pipeline. Those that are generated get integers that take all the bits of their type.
 */
export function assertSameInC(source, code, { isGenerated = false } = {}) {
  const functions = functionsIn(source);
  const driver = driverFor(functions, isGenerated);
  const [original, rewritten] = [source, code.replaceAll("// epilogue", "took_fast_path = 1;")].map((program) =>
    build(`static int took_fast_path;\n${program}${driver}`, `${SANITIZED} ${isGenerated ? IN_BULK : "-O1"}`),
  );
  const faultsOf = ({ status, faults, lines }) =>
    status === 0 && !faults ? [] : [`${functions[lines.length - 1]?.name} fails: ${faults.slice(0, 1000)}`];
  deepStrictEqual(faultsOf(original), [], "the original has a fault");
  const differing = rewritten.lines.filter((line, k) => line && line.replace(/1$/, "0") !== original.lines[k]);
  const warnings = new Set(rewritten.warnings.filter((warning) => !original.warnings.includes(warning)));
  deepStrictEqual(
    [...faultsOf(rewritten), ...differing.map((line) => `${line.split(" ")[0]} differs`), ...warnings],
    [],
  );
  return rewritten.lines.filter((line) => line.endsWith(" 1")).length;
}
