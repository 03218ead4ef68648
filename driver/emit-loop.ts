/** Hands plans to the printer of the loop language. */
import type { TitledPipeline } from "../codegen/loop/file.js";
import { pipelineOf } from "../passes/textbook/pipeline.js";
import { plural } from "../src/diagnostic.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import { stageCount } from "../src/schedule/schedule.js";
import type { ScalarJob } from "./jobs.js";

/** Throws a `Refusal` if the plan has no such form. */
export function textbookForm(
  code: KernelFile,
  { site, loops: [scheduled], context: { options } }: ScalarJob,
): TitledPipeline {
  const { schedule } = scheduled.solution;
  const title = `II ${schedule.ii} in ${plural(stageCount(schedule), "stage")}, on ${scheduled.target.machine.name}`;
  return { title, ...pipelineOf(scheduled, code.kernel, code.own(site).statement, options.grain === "statement") };
}
