/**
 * Times C functions for a Cortex-A53. A compiler makes several versions of a loop, and picks one at run time. So QEMU runs
 * each function, and llvm-mca times the very instructions that ran, in their order.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { callOf } from "../../test/support/c-programs.js";
import { clang } from "./clang.js";

/** clang may name `memset` on a path that is not taken. A call that is made would crash, and not go untimed. */
const LINKING = "-nostdlib -static -fuse-ld=lld -Wl,--unresolved-symbols=ignore-all";
const TARGET = `--target=aarch64-linux-gnu -mcpu=cortex-a53 ${LINKING}`;
const run = (tool, args, input) => execFileSync(tool, args, { input, encoding: "utf8", maxBuffer: 2 ** 28 });

/** Calls each function once, on arrays of random numbers that do not overlap. It does so through a volatile pointer, so that none is inlined. */
function driverFor(calls) {
  const blocks = calls.map((each) => {
    const { setup, call } = callOf(each, `${each.elements ?? (each.n + 8) * (each.m + 2)}`);
    return `{ int n = ${each.n}, m = ${each.m}, shift = 0; ${setup}
      __typeof__(${each.name}) *volatile opaque = ${each.name}; ${call.replace(each.name, "opaque")}; }`;
  });
  return `
    static _Alignas(64) char arena[1 << 26];
    static unsigned long arena_used, random_state = 1;
    #define KEEP(type, length) ({ \\
      type *array = (type *)(arena + arena_used); \\
      arena_used += ((length) * sizeof(type) + 63) & ~63; \\
      for (long e = 0; e < (length); e++) array[e] = (type)0.5 ? (type)uniform() : (type)(long)(uniform() * 30000); \\
      array; })
    #define uniform() ((double)((random_state = random_state * 6364136223846793005ul + 1) >> 11) * 0x1p-52 - 1)
    __attribute__((section(".driver"))) void _start(void) {
      ${blocks.join("\n")}
      __asm__ volatile("mov x0, 0; mov x8, 93; svc 0");
    }`;
}

/** The instructions of all but the driver, by address, with calls and returns as the plain branches that llvm-mca can time; and the addresses of the functions. */
function disassemble(binary) {
  const listing = run("llvm-objdump-19", ["-d", "--no-show-raw-insn", "--section=.text", binary]);
  const instructions = new Map();
  for (const [, address, text] of listing.matchAll(/^ +([\da-f]+): +\t([^/\n]*)/gm))
    instructions.set(
      parseInt(address, 16),
      text
        .replace(/0x\w+ <.*>/, "0")
        .replace(/^bl\t/, "b\t")
        .replace(/^ret\b/, "br x30"),
    );
  const labels = Array.from(listing.matchAll(/^([\da-f]+) <(\w+)>:/gm), ([, at, name]) => [name, parseInt(at, 16)]);
  return { instructions, entries: new Map(labels) };
}

/** The addresses from `first` to `last` that a binary runs, in order. */
function addressesRun(binary, first, last) {
  const log = `${binary}.log`;
  const oneByOne = run("qemu-aarch64", ["-h"]).includes("-one-insn-per-tb") ? "-one-insn-per-tb" : "-singlestep";
  run("qemu-aarch64", [oneByOne, "-d", "exec,nochain", "-dfilter", `${first}..${last}`, "-D", log, binary]);
  return Array.from(readFileSync(log, "utf8").matchAll(/\[\w+\/(\w+)\//g), ([, address]) => parseInt(address, 16));
}

/** For each call, which is one of `functionsIn` with its sizes `n` and `m`, and `elements` if an array has more than n × m: what it runs, as `{ address, text }`. */
export function tracesOf(text, flags, calls) {
  const folder = mkdtempSync(join(tmpdir(), "loopshift-a53-"));
  try {
    const binary = join(folder, "kernels");
    clang(text + driverFor(calls), `${TARGET} ${flags}`, binary);
    const { instructions, entries } = disassemble(binary);
    const all = [...instructions.keys()];
    const addresses = addressesRun(binary, all[0], all.at(-1));
    const starts = calls.map(({ name }) => addresses.indexOf(entries.get(name)));
    if (starts.includes(-1)) throw new Error(`${calls[starts.indexOf(-1)].name} did not run`);
    return starts.map((start, k) =>
      addresses.slice(start, starts[k + 1]).map((address) => ({ address, text: instructions.get(address) })),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** How often a trace runs the instruction that it runs most. */
export function busiestCount(trace) {
  const counts = new Map();
  for (const { address } of trace) counts.set(address, (counts.get(address) ?? 0) + 1);
  return Math.max(...counts.values());
}

export function cyclesOnA53(trace) {
  const flags = ["-mtriple=aarch64", "-mcpu=cortex-a53", "-iterations=1", "-all-views=false", "-summary-view"];
  const report = run("llvm-mca-19", flags, trace.map(({ text }) => text).join("\n"));
  return Number(/Total Cycles: +(\d+)/.exec(report)[1]);
}
