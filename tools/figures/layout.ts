/** Where the nodes and edges of a picture go. Graphviz decides, and is loaded only when a picture is wanted. */
import type { Viz } from "@viz-js/viz";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Route {
  /** A start, and three more points for each piece of a cubic Bézier curve. The arrow goes on from there to `tip`. */
  readonly curve: readonly Point[];
  readonly tip: Point;
  readonly label: Point;
}

export interface Placement extends Size {
  /** By their centres. */
  readonly nodes: readonly (Point & Size)[];
  readonly edges: readonly Route[];
}

/** An edge has the size of its label. One that runs `backwards` leads against the flow of the picture. */
export type LayOut = (
  nodes: readonly Size[],
  edges: readonly (Size & { readonly from: number; readonly to: number; readonly backwards: boolean })[],
) => Placement;

/** A picture flows from left to right, as suits a slide, unless that makes it wider than this. */
const WIDEST = 1150;
const MARGIN = 12;
const POINTS_PER_INCH = 72;

let graphviz: Promise<Viz> | undefined;

export async function loadLayout(): Promise<LayOut> {
  const viz = await (graphviz ??= import("@viz-js/viz").then(({ instance }) => instance()));
  return (nodes, edges) =>
    readPlacement(viz.renderJSON(describe(nodes, edges), { format: "json0" }) as Output, nodes, edges);
}

/** Only numbers go to Graphviz. A label is a run of digits of about the right width. */
function describe(...[nodes, edges]: Parameters<LayOut>): string {
  const across = breadth(nodes, edges) <= WIDEST;
  return [
    `digraph { rankdir=${across ? "LR" : "TB"}; ranksep=${across ? 0.25 : 0.2}; nodesep=0.28`,
    'node [shape=box, fixedsize=true, label=""]; edge [fontsize=13, fontname=Courier, arrowsize=0.85]',
    ...nodes.map(
      ({ width, height }, v) => `${v} [width=${width / POINTS_PER_INCH}, height=${height / POINTS_PER_INCH}]`,
    ),
    ...edges.map(({ from, to, backwards, width }, e) => {
      const attributes = `id=${e}, label="${"0".repeat(Math.ceil(width / 8))}"`;
      return backwards ? `${to} -> ${from} [dir=back, ${attributes}]` : `${from} -> ${to} [${attributes}]`;
    }),
    "}",
  ].join("\n");
}

interface Output {
  readonly bb: string;
  readonly objects?: readonly { pos: string }[];
  readonly edges?: readonly { id: string; pos: string; lp: string }[];
}

/** Graphviz counts y upwards, and gives the tip of an arrow before its curve, as `e,x,y` or `s,x,y`. */
function readPlacement(output: Output, ...[nodes, edges]: Parameters<LayOut>): Placement {
  const [, , width, height] = output.bb.split(",").map(Number);
  const point = (text: string): Point => {
    const [x, y] = text.split(",").slice(-2).map(Number);
    return { x: Math.round(MARGIN + x), y: Math.round(MARGIN + height - y) };
  };
  const routes: Route[] = [];
  for (const { id, pos, lp } of output.edges ?? []) {
    const [tip, ...curve] = pos.split(" ").map(point);
    routes[+id] = { curve: edges[+id].backwards ? curve.reverse() : curve, tip, label: point(lp) };
  }
  return {
    width: width + 2 * MARGIN,
    height: height + 2 * MARGIN,
    nodes: nodes.map((size, v) => ({ ...size, ...point(output.objects![v].pos) })),
    edges: routes,
  };
}

/** About how wide the longest chain would be, from left to right. */
function breadth(...[nodes, edges]: Parameters<LayOut>): number {
  const right = nodes.map(({ width }) => width);
  for (let round = 0; round < nodes.length; round++) {
    for (const { from, to, backwards, width } of edges) {
      const [u, v] = backwards ? [to, from] : [from, to];
      if (u !== v) right[v] = Math.max(right[v], right[u] + width + 20 + nodes[v].width);
    }
  }
  return Math.max(0, ...right);
}
