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

/** The innermost loops, each with its instructions and the source lines that most of those come from. */
export function loopsOf(assembly) {
  const loops = [];
  let open = [];
  let line = 0;
  for (const text of assembly.split("\n")) {
    const [, label, place, instruction] = /^(\.LBB\w+):|^\t\.loc\t\d+ (\d+)|^\t([a-z][^/]*)/.exec(text) ?? [];
    if (label) open.push({ label, instructions: [], lines: [] });
    if (place) line = Number(place);
    if (!instruction) continue;
    for (const loop of open) [loop.instructions.push(instruction.replace(/\.LBB\w+/, "0")), loop.lines.push(line)];
    const closed = open.find(({ label }) => instruction.trimEnd().endsWith(label));
    if (closed) [open] = [[], loops.push(closed)];
  }
  return loops;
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
