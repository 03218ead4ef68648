/** Compiles C for a processor that is not this one. */
import { spawnSync } from "node:child_process";

/** There is no C library for the other processor here. */
const MATH = "double fabs(double); float fabsf(float); float fmaxf(float, float);";

/** Gives clang's remarks. Lines keep their numbers. */
export function clang(text, flags, output) {
  const all = `${flags} -ffp-contract=off -fno-math-errno -nostdlibinc -gline-tables-only -w -x c -`.split(" ");
  const input = text.replace("#include <math.h>", MATH);
  const { stderr, status, error } = spawnSync("clang-19", [...all, "-o", output], { input, encoding: "utf8" });
  if (status !== 0) throw error ?? new Error(stderr);
  return stderr;
}
