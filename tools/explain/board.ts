/** What the steps of an explanation draw and write with. */
import { GraphPicture, type Look } from "../figures/graph-picture.js";
import type { LayOut } from "../figures/layout.js";
import { type Content, type Markup, markup } from "../figures/markup.js";
import type { Figure } from "../figures/page.js";
import { edgesAt } from "../../src/graph/graph.js";
import { applyRetiming, criticalPath, retimedWeights, type Retiming } from "../../src/graph/retiming.js";
import { isLarge, type Lesson } from "./lesson.js";

const MOST_IN_PART = 16;
const MOST_NAMES = 12;

export class Board {
  #whole?: GraphPicture;
  readonly isLarge: boolean;

  constructor(
    private readonly lesson: Lesson,
    readonly layOut: LayOut,
  ) {
    this.isLarge = isLarge(lesson.graph);
  }

  /** The lesson's graph; of a large one, only the first nodes of `part`. */
  figure(name: string, caption: string, look: Look, part: readonly number[] = []): Figure | undefined {
    const { graph } = this.lesson;
    if (!this.isLarge)
      return { name, caption, ...(this.#whole ??= new GraphPicture(graph, this.layOut)).draw(caption, look) };
    const nodes = [...new Set(part)].slice(0, MOST_IN_PART);
    if (nodes.length === 0) return undefined;
    const picture = new GraphPicture(graph, this.layOut, nodes);
    return { name, caption: `${caption} (${nodes.length} of ${graph.size} nodes)`, ...picture.draw(caption, look) };
  }

  /** The graph under a retiming of `timed`, with its lags, and with a critical path marked. */
  retimed(name: string, caption: string, retiming?: Retiming): Figure | undefined {
    const { timed, graph } = this.lesson;
    const lags = retiming ?? new Int32Array(timed.size);
    const path = criticalPath(applyRetiming(timed, lags));
    const owners = path.map((v) => this.owner(v));
    const weight = retimedWeights(timed, lags);
    const onPath = (e: number): boolean =>
      weight[e] === 0 && path.some((v, k) => v === timed.from[e] && path[k + 1] === timed.to[e]);
    const node: Look["node"] = (v) => ({ marked: owners.includes(v), note: retiming && `r = ${lags[v]}` });
    // A register inside a pipelined operation is drawn on the edges that leave it.
    const look = { weight: retimedWeights(graph, lags), node, edge: (e: number) => ({ marked: onPath(e) }) };
    return this.figure(name, caption, look, owners);
  }

  /** The operation that a node of `timed` is, or is a piece of. */
  owner(v: number): number {
    const { timed, graph } = this.lesson;
    while (v >= graph.size) v = timed.from[edgesAt(timed.entering, v)[0]];
    return v;
  }

  /** The id of a node of `timed`. It lights up with its operation. */
  name(v: number): Markup {
    return markup`<code data-node="${this.owner(v)}">${this.lesson.timed.ids[v]}</code>`;
  }

  names(nodes: readonly number[], separator = ", "): Content {
    const shown = nodes.slice(0, MOST_NAMES).map((v, k) => [k > 0 && separator, this.name(v)]);
    return [shown, nodes.length > MOST_NAMES && `${separator}… (${nodes.length} in all)`];
  }
}
