/**
 * The C kernels of bench/c. `node bench/c.js TABLE [PATTERN]`: `a53` has llvm-mca time them for a Cortex-A53; `here` runs them
 * under gcc; `hexagon` sets our II beside that of clang's pipeliner. The pattern picks kernels by name.
 */
import { compile, loadCReader, schedule } from "../dist/index.js";
import { build, callOf, functionsIn, KERNEL_FILES, RUNTIME } from "../test/support/c-programs.js";
import { bytesMoved, clang, cyclesOnA53, loopsOf } from "./support/assembly.js";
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

const A53 = "--target=aarch64-linux-gnu -mcpu=cortex-a53";
const SCALAR = `${A53} -O2 -fno-vectorize -fno-slp-vectorize`;

/** By kernel: the longest loop that clang makes of it; or, where it has been rewritten, of the kernel of its fast path. */
function mainLoops(text, flags) {
  // A static function would be inlined, and its loop specialised.
  const loops = loopsOf(clang(text.replace(/^static void/gm, "void"), flags).assembly);
  const lines = text.split("\n");
  return new Map(
    kernelsIn(text).map(({ name, first, last }) => {
      const start = lines.findIndex((line, k) => k >= first && k < last && line.includes("// kernel"));
      const [from, to] =
        start < 0 ? [first, last] : [start, lines.findIndex((line, k) => k > start && line.includes("// epilogue"))];
      const own = loops.filter(
        (loop) => loop.lines.filter((line) => from < line && line <= to).length > loop.lines.length / 3,
      );
      return [name, own.reduce((a, b) => (b.instructions.length > a.instructions.length ? b : a))];
    }),
  );
}

function onA53({ filename, text }) {
  const { code } = compile(text, { filename, machine: "cortex-a53" });
  const plain = mainLoops(text, `${SCALAR} -fno-unroll-loops`);
  const builds = [mainLoops(text, SCALAR), mainLoops(text, `${A53} -O3`), mainLoops(code, SCALAR)];
  return Array.from(plain, ([name, once]) => {
    // A round makes as many iterations as it stores their worth of bytes; or loads, if it stores nothing.
    const kind = bytesMoved(once, "st") > 0 ? "st" : "ld";
    const [scalar, best, ours] = builds.map((loops) => {
      const loop = loops.get(name);
      return cyclesOnA53(loop) / Math.max(1, Math.round(bytesMoved(loop, kind) / bytesMoved(once, kind)));
    });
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
  const { remarks } = clang(text, "--target=hexagon -O2 -fno-unroll-loops -Rpass-analysis=pipeliner");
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
