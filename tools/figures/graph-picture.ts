/** A graph, laid out once and then drawn in many states, so that the eye finds each node where it was. */
import { assembleGraph, edgeSpecs, type Graph } from "../../src/graph/graph.js";
import { flowOrder } from "../../src/graph/order.js";
import { writeDot } from "../../codegen/graphs/dot.js";
import type { LayOut, Placement, Point, Route, Size } from "./layout.js";
import { type Markup, markup, shortened, svg, textWidth } from "./markup.js";
import { ORANGE } from "./palette.js";

export interface NodeLook {
  /** The small line under the id. By default, the delay. */
  readonly note?: string;
  readonly marked?: boolean;
}

export interface EdgeLook {
  /** By default, the weight. */
  readonly label?: string;
  readonly colour?: string;
  readonly dash?: keyof typeof DASHES;
  readonly bold?: boolean;
  readonly marked?: boolean;
}

/** Nodes and edges are numbered as in the whole graph, also where only a part is drawn. */
export interface Look {
  readonly weight?: ArrayLike<number>;
  readonly node?: (v: number) => NodeLook;
  readonly edge?: (e: number) => EdgeLook;
  /** Edges that the layout does not know. They are drawn as arcs. */
  readonly more?: readonly (EdgeLook & { readonly from: number; readonly to: number })[];
}

export interface Drawing {
  readonly svg: Markup;
  dot?(): string;
}

const DASHES = { solid: "none", dashed: "7 4", dotted: "2 4" };
const LONGEST_ID = 18;

export class GraphPicture {
  readonly #nodes: readonly number[];
  readonly #edges: readonly number[];
  readonly #place: ReadonlyMap<number, number>;
  readonly #placement: Placement;
  readonly #drawn = new Map<string, Markup>();

  /** With `part`, only those nodes are drawn, and the edges among them. */
  constructor(
    private readonly graph: Graph,
    layOut: LayOut,
    part: readonly number[] = graph.ids.map((_, v) => v),
  ) {
    const { from, to, kind, ids } = graph;
    const place = (this.#place = new Map([...new Set(part)].map((v, k) => [v, k])));
    this.#nodes = [...place.keys()];
    this.#edges = kind.flatMap((each, e) => (each !== "bound" && place.has(from[e]) && place.has(to[e]) ? e : []));
    const rank = new Int32Array(graph.size);
    flowOrder(graph).forEach((v, k) => (rank[v] = k));
    this.#placement = layOut(
      this.#nodes.map((v) => ({ width: Math.max(52, textWidth(shortened(ids[v], LONGEST_ID)) + 20), height: 40 })),
      this.#edges.map((e) => ({
        from: place.get(from[e])!,
        to: place.get(to[e])!,
        backwards: rank[from[e]] > rank[to[e]],
        width: Math.max(24, textWidth(this.#label(e, graph.weight), 13)),
        height: 16,
      })),
    );
  }

  draw(title: string, look: Look = {}): Drawing {
    const { graph } = this;
    const { width, height, nodes, edges } = this.#placement;
    const weight = look.weight ?? graph.weight;
    const box = (v: number): Point & Size => nodes[this.#place.get(v)!];
    const edgeLook = (e: number): EdgeLook => ({
      label: this.#label(e, weight),
      dash: graph.kind[e] === "value" ? "solid" : "dashed",
      ...look.edge?.(e),
    });
    const more = (look.more ?? []).filter(
      ({ from, to }) => from !== to && this.#place.has(from) && this.#place.has(to),
    );
    const taken: Point[] = [...nodes, ...edges.map(({ label }) => label)];
    const drawArc = (each: (typeof more)[number]): Markup => {
      const route = arc(box(each.from), box(each.to), { width, height }, taken);
      taken.push(route.label);
      return drawEdge(route, each);
    };
    const content = [
      this.#edges.map((e, k) => {
        const each = edgeLook(e);
        return this.#once(`edge ${e}`, each, () => drawEdge(edges[k], each));
      }),
      more.map(drawArc),
      this.#nodes.map((v) => {
        const each = look.node?.(v) ?? {};
        return this.#once(`node ${v}`, each, () => drawNode(graph, v, box(v), each));
      }),
    ];
    return { svg: svg(title, width, height, content), dot: () => this.#dot(look, edgeLook, more) };
  }

  /** Most of a picture looks as it did in the one before. */
  #once(what: string, look: NodeLook | EdgeLook, draw: () => Markup): Markup {
    const key = what + JSON.stringify(look);
    if (!this.#drawn.has(key)) this.#drawn.set(key, draw());
    return this.#drawn.get(key)!;
  }

  #label(e: number, weight: ArrayLike<number>): string {
    const kind = this.graph.kind[e];
    return kind === "value" ? String(weight[e]) : `${weight[e]} ${kind}`;
  }

  #dot(look: Look, edgeLook: (e: number) => EdgeLook, more: NonNullable<Look["more"]>): string {
    const { graph } = this;
    const specs = edgeSpecs(graph);
    const edges = [
      ...this.#edges.map((e) => ({
        ...specs[e],
        delay: Math.max(0, specs[e].delay),
        weight: (look.weight ?? graph.weight)[e],
        look: edgeLook(e),
      })),
      ...more.map((each) => ({ from: each.from, to: each.to, kind: "bound" as const, look: each })),
    ];
    const part = assembleGraph(
      this.#nodes.map((v) => ({ ...graph.nodes[v], delay: graph.delay[v] })),
      edges.map((edge) => ({ ...edge, from: this.#place.get(edge.from)!, to: this.#place.get(edge.to)! })),
      this.#place.get(graph.host) ?? -1,
    );
    return writeDot(part, {
      node: (k) => (look.node?.(this.#nodes[k]).marked ? { style: "filled", fillcolor: `${ORANGE}60` } : {}),
      edge: (k) => {
        const { label, colour, dash, marked, bold } = edges[k].look;
        return { label, color: colour ?? (marked ? ORANGE : undefined), style: dash, penwidth: marked || bold ? 3 : 1 };
      },
    });
  }
}

function drawNode(graph: Graph, v: number, { x, y, width, height }: Point & Size, look: NodeLook): Markup {
  const { id, label } = graph.nodes[v];
  const { note = `d = ${graph.delay[v]}`, marked } = look;
  return markup`<g data-node="${v}"><title>${label ? `${id}: ${label}` : id}</title><rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="${v === graph.host ? 0 : 7}" stroke="currentColor" stroke-width="${marked ? 2 : 1.2}" fill="${marked ? ORANGE : "currentColor"}" fill-opacity="${marked ? 0.45 : 0.05}"/><text x="${x}" y="${note ? y - 2 : y + 5}" font-weight="600">${shortened(id, LONGEST_ID)}</text><text x="${x}" y="${y + 13}" font-size="11">${note}</text></g>`;
}

function drawEdge({ curve, tip, label: at }: Route, look: EdgeLook): Markup {
  const { label = "", colour = "currentColor", dash = "solid", bold, marked } = look;
  const path = curve.map(({ x, y }, k) => `${["M", "C"][k] ?? " "}${Math.round(x)} ${Math.round(y)}`).join("");
  const base = curve.at(-1)!;
  const [dx, dy] = [(tip.y - base.y) * 0.42, (base.x - tip.x) * 0.42];
  return markup`${marked && markup`<path d="${path}L${tip.x} ${tip.y}" fill="none" stroke="${ORANGE}" stroke-opacity=".4" stroke-width="11"/>`}<path d="${path}" fill="none" stroke="${colour}" stroke-width="${bold ? 3 : 1.4}" stroke-dasharray="${DASHES[dash]}"/><path d="M${tip.x} ${tip.y}L${base.x + dx} ${base.y + dy}L${base.x - dx} ${base.y - dy}z" fill="${colour}"/><text x="${at.x}" y="${at.y + 2}" font-size="13">${label}</text>`;
}

/** A route between two nodes that bends to where its label is furthest from all that is `taken`. */
function arc(from: Point & Size, to: Point & Size, { width, height }: Size, taken: readonly Point[]): Route {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const aside = (bend: number): Point => ({
    x: (from.x + to.x) / 2 + (bend * (to.y - from.y)) / length,
    y: (from.y + to.y) / 2 - (bend * (to.x - from.x)) / length,
  });
  const room = (bend: number): number => {
    const at = aside(bend);
    const inside = Math.min(at.x - 24, width - at.x - 24, at.y, height - at.y);
    return Math.min(34, 3 * inside, ...taken.map(({ x, y }) => Math.hypot((x - at.x) / 2, y - at.y)));
  };
  const bend = [50, -50, 80, -80, 110, -110].reduce((best, each) => (room(each) > room(best) ? each : best));
  const pull = aside(bend);
  const tip = border(to, pull);
  const share = 9 / Math.max(9, Math.hypot(pull.x - tip.x, pull.y - tip.y));
  const base = { x: tip.x + (pull.x - tip.x) * share, y: tip.y + (pull.y - tip.y) * share };
  return { curve: [border(from, pull), pull, pull, base], tip, label: aside(bend + Math.sign(bend) * 3) };
}

/** Where the way from the centre of a box to `to` leaves the box. */
function border({ x, y, width, height }: Point & Size, to: Point): Point {
  const share = Math.min(1, width / 2 / Math.abs(to.x - x), height / 2 / Math.abs(to.y - y));
  return { x: x + (to.x - x) * share, y: y + (to.y - y) * share };
}
