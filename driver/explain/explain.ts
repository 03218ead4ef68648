/** `explain`: every step from a loop, a graph or a netlist to its result, drawn. */
import { loadLayout } from "../../codegen/figures/layout.js";
import { type Markup, markup } from "../../codegen/figures/markup.js";
import { figuresOf, printPage, printSections, STYLE } from "../../codegen/figures/page.js";
import { LoopshiftError, plural, unknownName } from "../../src/diagnostic.js";
import { applyRetiming, measure } from "../../src/graph/retiming.js";
import { spanOf } from "../../src/read/javascript/program.js";
import { stageCount } from "../../src/schedule/schedule.js";
import { type CodeInput, readInput } from "../input.js";
import { placeOf } from "../report.js";
import { Board } from "./board.js";
import { type HandRetiming, retimeByHand } from "./by-hand.js";
import { type ExplainOptions, type Lesson, prepareLesson } from "./lesson.js";
import { bounds } from "./steps/bounds.js";
import { dependences } from "./steps/dependences.js";
import { list } from "./steps/list.js";
import { overlap } from "./steps/overlap.js";
import { period } from "./steps/period.js";
import { result } from "./steps/result.js";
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

export async function explain(text: string, options: ExplainOptions = {}): Promise<Explanation> {
  const input = readInput(text, options);
  const lesson = input.source.blame(() => prepareLesson(input, options));
  const { graph, plan, scheduled } = lesson;
  const board = new Board(lesson, await loadLayout());
  const sections = [
    ...[dependences, bounds, period, zeroEdges].map((step) => step(lesson, board)),
    ...(scheduled ? [list(lesson, scheduled, board), overlap(scheduled)] : []),
    result(lesson, board),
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

  const code = input as CodeInput;
  const title = input.source.file + (plan ? `, line ${placeOf(code, spanOf(plan.site.node)).line}` : "");
  const summary = summarize(lesson);
  return {
    summary,
    files: [...files.keys()],
    file,
    page: () => printPage(title, summary, printSections(sections, link)),
    fragment: () => ({ html: printSections(sections, button).text, css: STYLE }),
    nodes: graph.ids.map((id, v) => ({ id, ...(plan && code.origin(plan.spans[v % plan.spans.length])) })),
    retimeByHand: (lags) => retimeByHand(lesson, board, lags),
  };
}

function summarize({ graph, final, scheduled }: Lesson): string {
  if (!scheduled)
    return `Clock period ${measure(graph).period}, retimed to ${measure(applyRetiming(graph, final)).period}.`;
  const { machine, solution, plain } = scheduled;
  const { schedule, provenBound } = solution;
  const verdict = schedule.ii <= provenBound ? "optimal" : `at most ${schedule.ii - provenBound} above optimal`;
  return `II ${schedule.ii} in ${plural(stageCount(schedule), "stage")} on ${machine.name}, ${verdict}; ${plural(plain.ii, "cycle")} without pipelining.`;
}
