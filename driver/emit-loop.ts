/** Hands plans to the printer of the loop language. */
import type { TitledPipeline } from "../codegen/loop/file.js";
import { pipelineOf } from "../passes/textbook/pipeline.js";
import { plural } from "../src/diagnostic.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import { stageCount } from "../src/schedule/schedule.js";
import type { Planner, SitePlan } from "./plan.js";

/** Throws a `Refusal` if the plan has no such form. */
export function textbookForm(code: KernelFile, { options }: Planner, plan: SitePlan): TitledPipeline {
  const { schedule } = plan.solution;
  const title = `II ${schedule.ii} in ${plural(stageCount(schedule), "stage")}, on ${plan.target.machine.name}`;
  return { title, ...pipelineOf(plan, code.kernel, code.own(plan.site).statement, options.grain === "statement") };
}
