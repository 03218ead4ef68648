/** The generated code, and the gain. */
import { type Content, type Markup, markup } from "../../figures/markup.js";
import { type ListedLine, listing, type Section, table } from "../../figures/page.js";
import { describePlan } from "../../../passes/plan/description.js";
import { plural } from "../../../src/diagnostic.js";
import { applyRetiming, measure } from "../../../src/graph/retiming.js";
import { stageCount, stageOf } from "../../../src/schedule/schedule.js";
import type { Board } from "../board.js";
import type { ExplainedLoop, Lesson, Scheduled } from "../lesson.js";

const MOST_LINES = 260;

export function result(lesson: Lesson, board: Board): Section {
  const { graph, final, loop, scheduled } = lesson;
  if (scheduled) {
    const exhibits = loop ? codeOf(loop) : [!board.isLarge && symbolic(lesson, scheduled)];
    return {
      id: "code",
      title: "The code, and the gain",
      text: [
        loop && !loop.scheduled.target.issuesInOrder ? gainInTime(loop) : gain(scheduled),
        loop?.refusal &&
          markup`<b><code>compile</code> leaves this loop as it is</b>${loop.vectors && "nest" in loop.vectors && " in JavaScript"}: ${loop.refusal}.`,
      ],
      exhibits,
    };
  }
  const [before, after] = [graph, applyRetiming(graph, final)].map(measure);
  return {
    id: "code",
    title: "The gain",
    text: [
      markup`The clock period goes from ${before.period} to <b>${after.period}</b>. <code>loopshift retime</code> writes the retimed circuit; it also finds the registers' initial values, and forgoes any move that would leave none.`,
    ],
    exhibits: [
      table("This retiming", [
        ["", "before", "after"],
        ["period", before.period, after.period],
        ["zero-weight edges", before.zeroEdges, after.zeroEdges],
        ["registers", before.registers, after.registers],
      ]),
    ],
  };
}

function gain({ machine, solution, plain }: Scheduled): Content {
  const [before, after] = [plain.ii, solution.schedule.ii].map((cycles) => cycles / solution.unroll);
  return markup`An iteration takes ${plural(Number(after.toFixed(3)), "cycle")} in place of ${before}: <b>a gain of ${(before / after).toFixed(2)}×</b> on ${machine.name}. These are modelled cycles of a machine that issues in order, and no measured time.`;
}

function gainInTime({ scheduled }: ExplainedLoop): Content {
  const { before, after } = scheduled.cycles;
  return markup`The plan: ${describePlan(scheduled)}. An iteration takes about ${after.toFixed(1)} cycles in place of ${before.toFixed(1)}: <b>a gain of ${(before / after).toFixed(2)}×</b> on ${scheduled.target.machine.name}. That is the estimate of a cost model, and no measured time.`;
}

/** The form that a book would print comes first, and the generated code is then shown on request. */
function codeOf(loop: ExplainedLoop): (Markup | undefined)[] {
  const code = generated(loop);
  if (!loop.textbook) return [code];
  const lines = loop.textbook.map(({ text, depth, node }) => ({ text: "  ".repeat(depth) + text, node }));
  return [
    listing(markup`The pipeline, as <code>compile --emit loop</code> prints it`, shortened(lines)),
    code && markup`<details id="generated"><summary>The generated JavaScript</summary>${code}</details>`,
    loop.inC &&
      markup`<details><summary>The generated C</summary>${listing("The whole function", shortened(loop.inC))}</details>`,
  ];
}

function shortened(lines: readonly ListedLine[]): readonly ListedLine[] {
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), { text: "…" }] : lines;
}

function generated({ lines, refusal }: ExplainedLoop): Markup | undefined {
  if (!lines) return undefined;
  const shown = lines.flatMap(({ text, depth, node, section }) =>
    section ? { text: "  ".repeat(depth - 1) + text, node, section } : [],
  );
  const pipeline = shown.filter(({ section }) => section !== "guard");
  return listing(
    `This ${refusal ? "would go" : "goes"} in front of the loop, which stays: it runs what is left, or everything if the guard fails.`,
    shortened(pipeline),
    {
      title: "The guard, which tests what could not be proved, and the invariants",
      lines: shown.filter(({ section }) => section === "guard"),
    },
  );
}

/** A graph has no code, so its kernel is written with the names of its nodes. */
function symbolic({ graph }: Lesson, { solution: { schedule } }: Scheduled): Markup {
  const cycleOf = (v: number): number => schedule.start[v] % schedule.ii;
  const nodes = graph.ids.map((_, v) => v).sort((a, b) => cycleOf(a) - cycleOf(b));
  const lines = nodes.map((v) => ({
    text: `  cycle ${cycleOf(v)}: ${graph.ids[v]}(k${stageOf(schedule, v) ? ` − ${stageOf(schedule, v)}` : ""})`,
    node: v,
  }));
  const ahead = stageCount(schedule) - 1;
  const caption = `The kernel. For ${plural(ahead, "round")} at each end it leaves out the iterations that do not exist: that is the prologue, and the epilogue.`;
  return listing(ahead > 0 ? caption : "The kernel", [
    { text: `for k = 0 to N − 1${ahead > 0 ? ` + ${ahead}` : ""}` },
    ...lines,
    { text: "end" },
  ]);
}
