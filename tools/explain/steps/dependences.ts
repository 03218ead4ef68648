/** The source, and its graph. */
import { markup, shortened } from "../../figures/markup.js";
import { listing, type Section, table } from "../../figures/page.js";
import type { ScheduledLoop } from "../../../passes/plan/scheduling.js";
import { plural } from "../../../src/diagnostic.js";
import { criticalPath } from "../../../src/graph/retiming.js";
import { isCode } from "../../../src/read/input.js";
import type { Board } from "../board.js";
import type { Lesson } from "../lesson.js";

const MOST_LINES = 40;

export function dependences(lesson: Lesson, board: Board): Section {
  const { input, graph, loop, scheduled } = lesson;
  const count = (test: (e: number) => boolean): number => graph.kind.filter((_, e) => test(e)).length;
  const [tight, memory] = [count((e) => graph.weight[e] === 0), count((e) => !/value|block/.test(graph.kind[e]))];
  const sizes = `${plural(graph.size, "node")} and ${plural(graph.from.length, "edge")}`;
  const given = scheduled && !isCode(input) ? input.graph : undefined;
  const labelled = !board.isLarge && graph.nodes.some(({ label }) => label);
  return {
    id: "graph",
    title: scheduled ? "The dependence graph" : "The circuit as a graph",
    text: [
      scheduled
        ? `The graph has ${sizes}. A node takes d cycles. An edge u → v says that v must wait for u, and its number is the distance: how many iterations earlier that u ran. Edges of distance 0 keep their order within one iteration; there ${tight === 1 ? "is" : "are"} ${tight} here.`
        : `The graph has ${sizes}. A node is a gate of delay d, and the number on an edge counts the registers on that wire.${graph.host >= 0 ? " The host stands for the world outside, where paths stop." : ""}`,
      loop && describeRows(loop.scheduled),
      graph.kind.includes("block") && "An edge marked “block” lies inside a block, and can hold no register.",
      given &&
        given.host >= 0 &&
        "In a schedule the host is a node like any other: paths run through it, where retiming alone would stop them.",
      given &&
        [...given.delay, ...given.edgeDelay].some((delay) => !Number.isInteger(delay)) &&
        "A schedule has whole cycles, so the file's delays are rounded up.",
      memory > 0 &&
        `Solid edges carry a value. Dashed edges, ${memory} here, order two accesses to memory: flow is a read after a write, anti a write after a read, and output a write after a write.`,
      scheduled &&
        scheduled.solution.unroll > 1 &&
        `The loop is unrolled: one iteration here is ${scheduled.solution.unroll} of the source.`,
    ],
    exhibits: [
      listing(loop ? "The loop" : "The file", sourceLines(lesson)),
      board.figure("graph", board.isLarge ? "Its critical path" : "The graph", {}, criticalPath(graph)),
      labelled &&
        table("The nodes", [
          ["node", "d", "computes"],
          ...graph.nodes.map(({ label }, v) => [board.name(v), graph.delay[v], markup`<code>${label}</code>`]),
        ]),
    ],
  };
}

function describeRows({ rows, skew }: ScheduledLoop): string | undefined {
  if (!skew || rows === 1) return undefined;
  const vectors = [...new Set(skew.dependences.map(({ distance }) => `(${distance.join(", ")})`))];
  const relation =
    vectors.length === 0
      ? "No row depends on another."
      : `The distance vectors between rows are ${vectors.join(", ")}. A retiming skews the rows so that none leads backwards: they trail by ${skew.lags.join(", ")} iterations.`;
  return `${rows} iterations of the outer loop run their inner loops as one, so the graph has the operations of ${rows} rows. ${relation}`;
}

function sourceLines({ input, loop: explained }: Lesson): { text: string }[] {
  const { source } = input;
  const loop = isCode(input) && input.language !== "loop" ? explained?.site.span : undefined;
  const start = loop ? source.lineStarts[source.position(loop.start).line - 1] : 0;
  const lines = source.text
    .slice(start, loop?.end)
    .trimEnd()
    .split(/\r\n?|\n/, MOST_LINES + 1);
  const margin = new RegExp(`^\\s{0,${lines[0].search(/\S|$/)}}`);
  return lines.map((text, k) => ({ text: k === MOST_LINES ? "…" : shortened(text.replace(margin, ""), 160) }));
}
