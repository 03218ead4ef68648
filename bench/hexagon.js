/** The II of clang's pipeliner for Hexagon beside ours, on the samples in single precision. Needs `clang-19`. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { compile, schedule } from "../dist/index.js";
import { printTable } from "./support/measure.js";

const SAMPLES = new URL("../samples/", import.meta.url);
const FLAGS = "--target=hexagon -O2 -fno-unroll-loops -Rpass-analysis=pipeliner -ffp-contract=off -S -o - -x c -";

/** The loops as written, on floats: Hexagon V60 has no instructions for doubles, nor a C library here. */
function plainC(source, filename) {
  return compile(source.replace(/^for/gm, "# @pipeline off\nfor"), { filename, emit: "c" })
    .code.replace("#include <math.h>", "#define fabs __builtin_fabsf")
    .replace("#include <stdint.h>", "")
    .replace(/\bdouble\b/g, "float")
    .replace(/\d+\.\d+/g, "$&f");
}

const rows = [];
// The checksum is on integers and uses `mod`, which becomes a call.
for (const filename of readdirSync(SAMPLES).filter((name) => name.endsWith(".loop") && name !== "checksum.loop")) {
  const source = readFileSync(new URL(filename, SAMPLES), "utf8");
  const code = plainC(source, filename);
  const { stderr, status, error } = spawnSync("clang-19", FLAGS.split(" "), { input: code, encoding: "utf8" });
  if (status !== 0) throw error ?? new Error(stderr);
  const lines = code.split("\n").flatMap((line, k) => (line.includes("for (") ? k + 1 : []));
  schedule(source, { filename, machine: "hexagon" }).loops.forEach(({ ii, bounds }, k) => {
    const remarks = stderr
      .split("\n")
      .filter((line) => line.startsWith(`<stdin>:${lines[k]}:`))
      .join("\n");
    const theirs = /Unable/.test(remarks) ? undefined : /found with Initiation Interval: (\d+)/.exec(remarks)?.[1];
    rows.push([
      filename.replace(".loop", lines.length > 1 ? `, loop ${k + 1}` : ""),
      theirs ?? "none",
      ii,
      bounds.resource,
      bounds.recurrence,
    ]);
  });
}
printTable(["kernel", "clang's II", "our II", "resource bound", "recurrence bound"], rows);
