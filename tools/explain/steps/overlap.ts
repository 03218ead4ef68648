/** The iterations in time, pipelined and not. */
import { markup } from "../../figures/markup.js";
import type { Section } from "../../figures/page.js";
import { iterationsShown, timeline } from "../../figures/timeline.js";
import { plural } from "../../../src/diagnostic.js";
import { stageCount } from "../../../src/schedule/schedule.js";
import type { Scheduled } from "../lesson.js";

export function overlap({ solution, plain }: Scheduled): Section {
  const { problem, schedule, unroll } = solution;
  const stages = stageCount(schedule);
  const caption = `${iterationsShown(schedule)} iterations, one colour each`;
  return {
    id: "timeline",
    title: "Overlapping iterations",
    text: [
      markup`One after another, an iteration starts every ${plural(plain.ii, "cycle")}. Pipelined, <b>one starts every ${plural(schedule.ii, "cycle")}</b>. ${
        stages > 1
          ? `Each has ${stages} stages: the prologue starts ${plural(stages - 1, "iteration")}, each pass of the kernel runs a different stage of ${stages} iterations, and the epilogue finishes those that are left.`
          : "Each has one stage, so the kernel needs no prologue."
      }`,
    ],
    exhibits: [
      { name: "timeline", caption, svg: timeline(problem.graph, plain, schedule, unroll > 1 ? "round" : undefined) },
    ],
  };
}
