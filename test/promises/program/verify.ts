/** `verify`, its options, and every field of its report. */
import assert from "node:assert/strict";
import { type VerifiedLoop, verify, type VerifyOptions, type VerifyReport } from "loopshift";
import { numbers, present, same } from "./check.js";
import { CODE, KERNEL } from "./inputs.js";

function verified(text: string, options?: VerifyOptions): VerifiedLoop {
  const report: VerifyReport = verify(text, options);
  same<1>(report.version, 1);
  same<boolean>(report.ok, true);
  const [loop] = report.loops;
  assert.ok(loop.status !== "skipped");
  same<"identical" | "different" | "untested">(loop.status, "identical");
  same<string | undefined>(loop.difference, undefined);
  return loop;
}

const plain = verified(CODE, { filename: "twice.js", emit: "js", machine: "vliw4", trials: 20, seed: 7 });
same<[string, number, number]>([plain.file, plain.line, plain.column], ["twice.js", 2, 3]);
assert.ok(0 < plain.pipelinedTrials && plain.pipelinedTrials <= plain.trials && plain.trials <= 20);
same<unknown>(plain.simulated, undefined);

const simulated = present(verified(KERNEL, { emit: "vliw", trials: 20 }).simulated);
numbers(simulated.iterations, simulated.cycles, simulated.unpipelinedCycles);

same<string>(verify(CODE).loops[1].status, "skipped");
