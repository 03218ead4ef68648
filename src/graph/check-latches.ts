/** The checker of a spread of latches: it counts them on the retimed graph, and tries each single move. */
import { edgesAt, type Graph } from "./graph.js";

export interface LatchCounts {
  /** On all edges, each edge with its own. */
  readonly latches: number;
  /** Those that directly follow another, and so need an inverter. */
  readonly stacked: number;
}

export function countLatches({ weight, kind }: Graph): LatchCounts {
  const counts = weight.filter((_, e) => kind[e] === "value");
  return {
    latches: counts.reduce((sum, w) => sum + w, 0),
    stacked: counts.reduce((sum, w) => sum + Math.max(0, w - 1), 0),
  };
}

/** What is wrong with a spread that is meant to be the best under no period; undefined if no single move shows it. */
export function checkLatches(graph: Graph): string | undefined {
  const { from, to, weight, kind } = graph;
  for (let v = 0; v < graph.size; v++) {
    const edges = [...edgesAt(graph.entering, v), ...edgesAt(graph.leaving, v)].filter((e) => from[e] !== to[e]);
    for (const by of [1, -1]) {
      const moved = (e: number): number => weight[e] + (to[e] === v ? by : -by);
      const change = (count: (w: number) => number): number =>
        edges.reduce((sum, e) => sum + (kind[e] === "value" ? count(moved(e)) - count(weight[e]) : 0), 0);
      const gains = (change((w) => Math.max(0, w - 1)) || change((w) => w)) < 0;
      if (gains && edges.every((e) => moved(e) >= 0)) return `moving a latch across ${graph.ids[v]} would be better`;
    }
  }
  return undefined;
}
