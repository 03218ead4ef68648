/**
 * The C kernels of bench/c. `node bench/c.js TABLE [PATTERN]`: `a53` has llvm-mca time them for a Cortex-A53; `here` runs them
 * under gcc; `hexagon` sets our II beside that of clang's pipeliner. The pattern picks kernels by name.
 * `hexagon` needs clang-19, and `a53` also lld-19, llvm-19 and qemu-user.
 */
import { compile, loadCReader, schedule } from "../dist/index.js";
import { build, callOf, functionsIn, KERNEL_FILES, RUNTIME } from "../test/support/c-programs.js";
import { clang } from "./support/clang.js";
import { busiestCount, cyclesOnA53, tracesOf } from "./support/cortex-a53.js";
import { geometricMean, printTable } from "./support/measure.js";

const [table = "here", pattern = ""] = process.argv.slice(2);
const ratio = (value) => value.toFixed(2);

/** The functions that have loops, each with the lines that it takes. */
function kernelsIn(text) {
  const heads = Array.from(text.matchAll(/^\w[^\n(=]* \*?(\w+)\(.*\{$/gm), ({ 1: name, index }) => {
    const lineOf = (offset) => text.slice(0, offset).split("\n").length;
    const end = text.indexOf("\n}", index);
    return { name, first: lineOf(index), last: lineOf(end), hasLoop: /\b(for|while) \(/.test(text.slice(index, end)) };
  });
  return heads.filter(({ name, hasLoop }) => hasLoop && new RegExp(pattern).test(name));
}

const SCALAR = "-O2 -fno-vectorize -fno-slp-vectorize";

/** The sizes that make each kernel's innermost loop long, and its trace short. */
const SIZES = {
  others: { n: 512, m: 4 },
  fir_f32: { n: 4, m: 512 },
  product_by_columns: { n: 4, m: 512 },
  scaled_product: { n: 128, m: 1, elements: 128 * 128 },
  forward_substitution: { n: 256, m: 256 },
};

/** A whole call is timed, with its guard, prologue and epilogue, and divided by the rounds of the loop as it is written. */
function onA53({ filename, text }) {
  const { code } = compile(text, { filename, machine: "cortex-a53" });
  const calls = functionsIn(text)
    .filter(({ name }) => new RegExp(pattern).test(name))
    .map((each) => ({ ...each, ...(SIZES[each.name] ?? SIZES.others) }));
  const asWritten = tracesOf(text, `${SCALAR} -fno-unroll-loops`, calls);
  const builds = [tracesOf(text, SCALAR, calls), tracesOf(text, "-O3", calls), tracesOf(code, SCALAR, calls)];
  return calls.map(({ name }, k) => {
    const [scalar, best, ours] = builds.map((traces) => cyclesOnA53(traces[k]) / busiestCount(asWritten[k]));
    return [name, scalar, best, ours, scalar / ours, best / ours];
  });
}

/** The versions take turns in one process. A second copy of the original gives the noise. */
function here({ filename, text }) {
  const { code, loops } = compile(text, { filename });
  const functions = functionsIn(text).filter(({ name }) => new RegExp(pattern).test(name));
  const globals = [
    ...new Set(
      Array.from(
        text.matchAll(/^\w[^\n(=;]*? \*?(\w+)[[(]|^(?:\}|double) (\w+)[ ;]|^typedef .* (\w+);/gm),
        (match) => match[1] ?? match[2],
      ),
    ),
  ];
  const copies = [text, code, text].map((source, k) =>
    source
      .replace(new RegExp(`\\b(${globals.filter(Boolean).join("|")})\\b`, "g"), `$1_${k}`)
      .replace(/^(?!static|typedef)(?=\w.*\) \{$)/gm, "__attribute__((noipa, aligned(64))) "),
  );
  const runs = functions.map((each) => {
    const { setup, call } = callOf(each, "(n + 16) * (n + m + 4)");
    const turns = copies.map((_, k) => `TURN(${k}, ${call.replace("(", `_${k}(`)});`).join(" ");
    return `{ int n = 250, m = 16, shift = 0; (void)m; (void)shift; ${setup} double best[3] = { 1e9, 1e9, 1e9 };
      for (int turn = 0; turn < 60; turn++) { ${turns} } release(); printf("%s %g %g\\n", "${each.name}", best[0] / best[1], best[0] / best[2]); }`;
  });
  const timer = `#include <time.h>
    static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + 1e-9 * t.tv_nsec; }
    // Repeated calls drive some kernels' data to subnormals, whose traps would be all that is timed.
    #ifdef __SSE__
    __attribute__((constructor)) static void flush_subnormals(void) { __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040); }
    #endif
    #define TURN(k, call) { double start = now(); for (int r = 0; r < 20; r++) call; start = now() - start; if (start < best[k]) best[k] = start; }`;
  const { lines } = build(
    `${copies.join("\n#undef DATA_TYPE\n")}${RUNTIME}\n${timer}\nint main(void) { ${runs.join("\n")} }`,
    "-O3 -w -falign-loops=64",
  );
  const rewritten = loops.filter(({ status }) => status === "pipelined");
  return lines.filter(Boolean).map((line) => {
    const [name, speed, noise] = line.split(" ");
    const isOwn = (kernel) => kernel.name === name || kernel.name === `run_${name}`;
    const isRewritten = kernelsIn(text)
      .filter(isOwn)
      .some(({ first, last }) => rewritten.some(({ line }) => first <= line && line <= last));
    return [name, isRewritten ? "yes" : "no", Number(noise), Number(speed)];
  });
}

/** Hexagon V60 has no instructions for doubles. */
function onHexagon({ filename, text: written }) {
  const text = written
    .replace(/\bdouble\b/g, "float")
    .replace(/\b\d+\.\d+\b(?!f)/g, "$&f")
    .replace(/\bfabs\(/g, "fabsf(")
    .replace(/\blong\b/g, "int")
    .replace(/^static void/gm, "void");
  const remarks = clang(text, "--target=hexagon -O2 -fno-unroll-loops -Rpass-analysis=pipeliner -S", "-");
  const { loops } = schedule(text, { filename, machine: "hexagon" });
  return kernelsIn(text).flatMap(({ name, first, last }) => {
    const { ii, bounds } = loops.find(({ line }) => first <= line && line <= last);
    const own = remarks
      .split("\n")
      .filter((remark) => ((line) => first <= line && line <= last)(Number(/^<stdin>:(\d+)/.exec(remark)?.[1])));
    const theirs = /Unable/.test(own.join())
      ? undefined
      : /found with Initiation Interval: (\d+)/.exec(own.join())?.[1];
    return [[name, theirs ?? "none", String(ii), String(bounds.resource), String(bounds.recurrence)]];
  });
}

const TABLES = {
  a53: [onA53, ["clang, scalar", "clang -O3", "ours", "gain over scalar", "gain over -O3"], 2],
  here: [here, ["rewritten", "noise", "speed"], 2],
  hexagon: [onHexagon, ["clang's II", "our II", "resource bound", "recurrence bound"], 0],
};

await loadCReader();
const [measure, headings, ratios] = TABLES[table];
const rows = KERNEL_FILES.flatMap(measure);
const summary = (label, summarize) => [
  label,
  ...headings.map((_, k) => (k >= headings.length - ratios ? summarize(rows.map((row) => row[k + 1])) : "")),
];
const summaries =
  ratios > 0
    ? [summary("**geometric mean**", geometricMean), summary("**lowest**", (values) => Math.min(...values))]
    : [];
printTable(
  ["kernel", ...headings],
  [...rows, ...summaries].map((row) => row.map((cell) => (typeof cell === "number" ? ratio(cell) : cell))),
);
