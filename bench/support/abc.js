/** Berkeley's ABC, from Debian's `berkeley-abc`; and Yosys. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs commands in a folder that holds these files. Returns what they print, or the file `result` that they write. */
export function abc(commands, files, result, program = ["berkeley-abc", "-c"]) {
  const cwd = mkdtempSync(join(tmpdir(), "loopshift-abc-"));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const printed = execFileSync(program[0], [...program.slice(1), commands], { cwd, encoding: "utf8" });
    return result ? readFileSync(join(cwd, result), "utf8") : printed;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export const yosys = (commands, files, result) => abc(commands, files, result, ["yosys", "-q", "-p"]);

/** Whether `dsec` proves that two netlists, by file name, behave alike from their initial states. */
export function equivalent(files) {
  return /Networks are equivalent/.test(abc(`dsec ${Object.keys(files).join(" ")}`, files));
}

/** The levels and the flip-flops that ABC counts in a BLIF file. */
export function statistics(blif) {
  const [, registers, period] = /lat =\s*(\d+).*lev =\s*(\d+)/.exec(
    abc("read a.blif; print_stats", { "a.blif": blif }),
  );
  return { period: Number(period), registers: Number(registers) };
}
