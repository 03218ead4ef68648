/** What clang makes of a C file, for a processor that is not this one; and the loops of AArch64 code, timed by llvm-mca. */
import { execFileSync, spawnSync } from "node:child_process";

/** There is no C library for the other processor here. */
const MATH = "double fabs(double); float fabsf(float); float fmaxf(float, float);";

/** Lines keep their numbers. */
export function clang(text, flags) {
  const all = `${flags} -ffp-contract=off -fno-math-errno -nostdlibinc -gline-tables-only -w -S -o - -x c -`;
  const input = text.replace("#include <math.h>", MATH);
  const { stdout, stderr, status, error } = spawnSync("clang-19", all.split(" "), { input, encoding: "utf8" });
  if (status !== 0) throw error ?? new Error(stderr);
  return { assembly: stdout, remarks: stderr };
}

/** The innermost loops, as clang's comments mark them, each with its instructions and their source lines. */
export function loopsOf(assembly) {
  const loops = new Map();
  const headers = new Set();
  let [header, line] = [undefined, 0];
  for (const block of assembly.split(/^(?=\.LBB|\/\/ %bb|\.Lfunc_end)/m)) {
    const label = /^\.L(BB\w+)/.exec(block)?.[1];
    if (block.includes("Inner Loop Header")) headers.add((header = label));
    else header = /in Loop: Header=(\w+)/.exec(block)?.[1];
    const loop = loops.get(header) ?? { instructions: [], lines: [] };
    loops.set(header, loop);
    for (const [, place, instruction] of block.matchAll(/^\t(?:\.loc\t\d+ (\d+)|([a-z][^/\n]*))/gm)) {
      if (place) line = Number(place);
      else [loop.instructions.push(instruction.replace(/\.LBB\w+/, "0")), loop.lines.push(line)];
    }
  }
  return Array.from(headers, (each) => loops.get(each));
}

const BYTES = { b: 1, h: 2, s: 4, w: 4, d: 8, x: 8, q: 16 };

/** What a loop stores, or loads, in a round; but not to its own stack. */
export function bytesMoved({ instructions }, prefix) {
  let bytes = 0;
  for (const text of instructions.filter((each) => each.startsWith(prefix) && !each.includes("[sp"))) {
    const [, mnemonic, registers] = /^(\w+)\s+(.*?), \[/.exec(text);
    const lanes = Array.from(registers.matchAll(/v\d+\.(\d*)(\w)/g), ([, count, size]) => (count || 1) * BYTES[size]);
    const size = BYTES[/r(?:s?([bh])|s(w))$/.exec(mnemonic)?.slice(1).join("") ?? registers[0]];
    bytes += lanes.length > 0 ? lanes.reduce((a, b) => a + b) : size * registers.split(",").length;
  }
  return bytes;
}

export function cyclesOnA53({ instructions }) {
  const flags = ["-mtriple=aarch64", "-mcpu=cortex-a53", "-iterations=200", "-all-views=false", "-summary-view"];
  const report = execFileSync("llvm-mca-19", flags, { input: instructions.join("\n"), encoding: "utf8" });
  return Number(/Total Cycles: +(\d+)/.exec(report)[1]) / 200;
}
