/** Draws every step of a lesson. */
import { loadLayout } from "../figures/layout.js";
import { type Markup, markup } from "../figures/markup.js";
import { figuresOf, printPage, printSections, STYLE } from "../figures/page.js";
import { describePlan } from "../../passes/plan/description.js";
import { describeKernel } from "../../passes/plan/vector-description.js";
import { LoopshiftError, plural, unknownName } from "../../src/diagnostic.js";
import { applyRetiming, measure } from "../../src/graph/retiming.js";
import { Refusal } from "../../src/ir/refusal.js";
import { stageCount } from "../../src/schedule/schedule.js";
import { Board } from "./board.js";
import { type HandRetiming, retimeByHand } from "./by-hand.js";
import type { Lesson } from "./lesson.js";
import { bounds } from "./steps/bounds.js";
import { dependences } from "./steps/dependences.js";
import { lanes } from "./steps/lanes.js";
import { list } from "./steps/list.js";
import { overlap } from "./steps/overlap.js";
import { period } from "./steps/period.js";
import { result } from "./steps/result.js";
import { fusion, interleaving } from "./steps/skew.js";
import { zeroEdges } from "./steps/zero-edges.js";

export interface Explanation {
  /** The result in one line. */
  readonly summary: string;
  /** The figures as files, such as `graph.svg` and `graph.dot`. */
  readonly files: readonly string[];
  file(name: string): string;
  /** One self-contained HTML page. */
  page(): string;
  /**
   * The steps for another page to hold. What belongs to `nodes[k]` has `data-node="k"`, and the button that saves a
   * figure has its file's name in `data-file`.
   */
  fragment(): { readonly html: string; readonly css: string };
  /** For code, each node has the offsets of its source. */
  readonly nodes: readonly { readonly id: string; readonly start?: number; readonly end?: number }[];
  retimeByHand(lags: Readonly<Record<string, number>>): HandRetiming;
}

export async function explainLesson(lesson: Lesson): Promise<Explanation> {
  const { input, graph, loop, scheduled } = lesson;
  const board = new Board(lesson, await loadLayout());
  const { members } = loop?.site ?? {};
  const sections = [
    ...(loop?.scheduled.skew
      ? [
          members
            ? fusion(lesson, members, loop.scheduled, loop.scheduled.skew)
            : interleaving(loop.scheduled, loop.scheduled.skew),
        ]
      : []),
    ...[dependences, bounds, period, zeroEdges].map((step) => step(lesson, board)),
    ...(scheduled ? [list(lesson, scheduled, board), overlap(scheduled)] : []),
    result(lesson, board),
    ...(loop?.vectors ? [lanes(loop.vectors)] : []),
  ];

  const files = new Map<string, () => string>();
  for (const { name, svg, dot } of figuresOf(sections)) {
    files.set(`${name}.svg`, () => `${svg.text}\n`);
    if (dot) files.set(`${name}.dot`, dot);
  }
  const file = (name: string): string => {
    if (!files.has(name)) throw new LoopshiftError(unknownName("figure", name, files.keys()));
    return files.get(name)!();
  };
  const link = (name: string, type: string): Markup =>
    markup`<a download="${name}" href="data:application/octet-stream,${encodeURIComponent(file(name).replace(/\p{Cs}/gu, "�"))}">${type}</a>`;
  const button = (name: string, type: string): Markup => markup`<button data-file="${name}">${type}</button>`;

  const { source } = input;
  const title = source.file + (loop ? `, line ${source.position(loop.innermost.span.start).line}` : "");
  const spans = loop?.scheduled.spans.map(({ start, end }) => ({ start, end }));
  const summary = summarize(lesson);
  return {
    summary,
    files: [...files.keys()],
    file,
    page: () => printPage(title, summary, printSections(sections, link)),
    fragment: () => ({ html: printSections(sections, button).text, css: STYLE }),
    nodes: graph.ids.map((id, v) => ({
      id,
      ...(spans && v < spans.length * (scheduled?.solution.unroll ?? 1) && spans[v % spans.length]),
    })),
    retimeByHand: (lags) => retimeByHand(lesson, board, lags),
  };
}

function summarize({ graph, final, scheduled, loop }: Lesson): string {
  if (!scheduled)
    return `Clock period ${measure(graph).period}, retimed to ${measure(applyRetiming(graph, final)).period}.`;
  const { machine, solution, plain } = scheduled;
  if (loop && !loop.scheduled.target.issuesInOrder) {
    const { vectors } = loop;
    const kernel = vectors && !(vectors instanceof Refusal) && `In WebAssembly: ${describeKernel(vectors.plan)}.`;
    if (loop.refusal) return kernel || `Left as it is: ${loop.refusal}.`;
    const { before, after } = loop.scheduled.cycles;
    return `On ${machine.name}: ${describePlan(loop.scheduled)}; modelled gain ${(before / after).toFixed(1)}×.${kernel ? ` ${kernel}` : ""}`;
  }
  const { schedule, provenBound } = solution;
  const verdict = schedule.ii <= provenBound ? "optimal" : `at most ${schedule.ii - provenBound} above optimal`;
  return `II ${schedule.ii} in ${plural(stageCount(schedule), "stage")} on ${machine.name}, ${verdict}; ${plural(plain.ii, "cycle")} without pipelining.`;
}
