/** Berkeley's ABC, from Debian's `berkeley-abc`. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs commands in a folder that holds these files. */
export function abc(commands, files) {
  const cwd = mkdtempSync(join(tmpdir(), "loopshift-abc-"));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    return execFileSync("berkeley-abc", ["-c", commands], { cwd, encoding: "utf8" });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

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
