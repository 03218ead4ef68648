/** How loops are shifted so that they can be one: those that follow each other, or the rows of a nest. */
import type { Skew } from "../../../passes/transform/fusion.js";
import type { ScheduledLoop } from "../../../passes/plan/scheduling.js";
import { sliceOf, type Value } from "../../../src/ir/ir.js";
import type { Site } from "../../../src/site.js";
import { type Arrow, type Space, spacePicture } from "../../figures/iteration-space.js";
import type { Figure, Section } from "../../figures/page.js";
import type { Lesson } from "../lesson.js";

export function fusion({ input }: Lesson, members: readonly Site[], scheduled: ScheduledLoop, skew: Skew): Section {
  const labels = members.map(({ span }) => `line ${input.source.position(span.start).line}`);
  const areNests = members.some(({ inner }) => inner.length > 0);
  return {
    id: "fusion",
    title: "Fusion by retiming",
    text: [
      `These ${labels.length} loops become one. A loop may need an iteration of an earlier one that lies ahead of its own, so each gets a lag r, and runs its iteration k in round k + r. A dependence of distance d then has the distance d + r(later) − r(earlier), which must not be negative: the lags are a retiming.`,
      `The lags are ${skew.lags.join(", ")}. Where they can make every distance 0, they do, and loops that were parallel stay so. Of two nests, it is the rows that are shifted. The steps below are those of the fused loop.`,
    ],
    exhibits: beforeAndAfter(
      "shifts",
      areNests ? "row" : "iteration",
      labels,
      skew,
      areNests ? [] : recurrencesOf(scheduled),
    ),
  };
}

export function interleaving(scheduled: ScheduledLoop, skew: Skew): Section {
  const { routine, counters } = scheduled.recurrences;
  const outer = routine.root.phis.find(({ name, type }) => name && type === "integer")?.name ?? "row";
  const labels = skew.lags.map((_, k) => (k === 0 ? outer : `${outer} + ${k}`));
  const isSkewed = skew.lags.some((lag) => lag > 0);
  return {
    id: "interleaving",
    title: isSkewed ? "Skewing the nest" : "Interleaving the nest",
    text: [
      `${labels.length} iterations of the outer loop run side by side, so that their recurrences overlap. A distance vector says how many outer and how many inner iterations later a result is needed.`,
      isSkewed
        ? `Each row gets a lag, here ${skew.lags.join(", ")}, so that every arrow between rows points to the right: the lags are a retiming. The steps below are those of the loop over the columns.`
        : "No arrow leads from one row to another, so none needs a lag. The steps below are those of the loop over the columns.",
    ],
    exhibits: beforeAndAfter(
      "skew",
      counters.find(({ name }) => name && name !== "at")?.name ?? "iteration",
      labels,
      skew,
      recurrencesOf(scheduled),
    ),
  };
}

function beforeAndAfter(
  name: string,
  across: string,
  labels: readonly string[],
  skew: Skew,
  own: readonly Arrow[],
): Figure[] {
  const between = skew.dependences.map(({ from, to, distance }) => ({
    from: from.strand,
    to: to.strand,
    distance: distance[1],
  }));
  const arrows = [...new Map([...own, ...between].map((arrow) => [Object.values(arrow).join(), arrow])).values()];
  const before: Space = {
    title: "The iterations as written",
    across,
    arrows,
    rows: labels.map((label) => ({ label, lag: 0 })),
  };
  const after: Space = {
    title: "The iterations, shifted",
    across: "round",
    arrows,
    rows: labels.map((label, k) => ({ label, lag: skew.lags[k] })),
    together: { rows: labels.length, columns: 1 },
  };
  const peeled = skew.lags.some((lag) => lag > 0) ? "; grey ones are peeled" : "";
  return [
    { name: `${name}-before`, caption: "Before: one row runs after another.", svg: spacePicture(before) },
    { name, caption: `After: a column is a round${peeled}.`, svg: spacePicture(after) },
  ];
}

/** What a row needs of its own earlier iterations: a value that goes into its own successor, through a local or through memory. */
function recurrencesOf({ recurrences, graph, nodeOf }: ScheduledLoop): Arrow[] {
  const { operations } = recurrences;
  const strandOf = (node: number): number => operations[nodeOf.indexOf(node)].strand;
  const arrows = graph.kind.flatMap((kind, e) => {
    const [from, to] = [strandOf(graph.from[e]), strandOf(graph.to[e])];
    return kind !== "value" && from === to && graph.weight[e] > 0 ? { from, to, distance: graph.weight[e] } : [];
  });
  for (const [operation, phis] of recurrences.delays) {
    const value: Value = operations[operation];
    const slice = sliceOf([value]);
    for (const [k, phi] of phis.entries())
      if (slice.has(phi)) arrows.push({ from: value.strand, to: value.strand, distance: k + 1 });
  }
  return arrows;
}
