/** What a graph that was drawn for people, or for another tool, says without our attributes. */
import { distance } from "fastest-levenshtein";
import { createNetwork, type EdgeSpec, type GraphSpec, type NodeSpec } from "../graph/graph.js";
import { isPhi, operationCalled } from "../graph/opcodes.js";
import { components } from "../graph/order.js";
import { plainPunctuation } from "./text.js";

export type Note = (message: string, list: "nodes" | "edges", place: number) => void;

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** The k of `z^-k`, however that is typeset. */
function exponentOf(label: string): number | undefined {
  const plain = plainPunctuation(label.slice(0, 80))
    .replace(/<\/?sup>|[\s${}()^*]/gi, "")
    .replace(/[⁻⁰¹²³⁴-⁹]/g, (c) => (c === "⁻" ? "-" : String(SUPERSCRIPTS.indexOf(c))));
  const digits = /^z-(\d+)$/i.exec(plain)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Textbooks label an edge with its registers: `2`, `2D`, `D` or `z^-2`. */
export function weightInLabel(label = ""): number | undefined {
  const text = plainPunctuation(label).trim();
  const digits = /^(-?\d+)\s*D?$/i.exec(text)?.[1];
  return text === "D" ? 1 : digits === undefined ? exponentOf(text) : Number(digits);
}

/** A node may be a box of registers: `z^-2` or `2D`. A bare `D` is more often a name. */
function registersInBox(label: string): number | undefined {
  return /^\d+\s*D$/.test(label) ? parseInt(label) : exponentOf(label);
}

export const REVERSED = "this edge is drawn with its arrow at its source; it is read from its source to its target";

export function unreadLabel(label: string): string {
  return `ignored: the label "${label.slice(0, 80)}"; a distance is written 2, 2D or z^-2`;
}

/** A label is an opcode only if it is a known one. */
export function opcodeOf(opcode: string | undefined, label: string | undefined): Pick<NodeSpec, "opcode"> {
  const written =
    opcode?.trim() || (label && (operationCalled(label) || registersInBox(label)) ? label.trim() : undefined);
  return written ? { opcode: written } : {};
}

/** Other words for a delay or a distance, which might mean either. */
const SUGGESTIVE = /^(dist|dd|iterations?|cycles?|time|duration|lat|latency|regs?|registers?|delays|distance|[dw])$/;

/** Whether an attribute that is ignored looks as if it were meant to count. */
export function looksMeant(name: string, known: readonly string[]): boolean {
  const isNear = (other: string): boolean => distance(name, other) <= (other.length > 4 ? 2 : 1);
  return (
    !known.includes(name) &&
    !/^(height|.*label|date|relay)$/.test(name) &&
    (SUGGESTIVE.test(name) || known.some(isNear))
  );
}

/** Adds the weights that the nodes imply: a box labelled `z^-1`, and the cycles of a data-flow graph that states no distance. */
export function withImpliedWeights(spec: GraphSpec, note: Note): GraphSpec {
  if (spec.nodes.every(({ opcode }) => opcode === undefined)) return spec;
  const places = new Map(spec.nodes.map(({ id }, v) => [id, v]));
  if (spec.edges.some(({ from, to }) => !places.has(from) || !places.has(to))) return spec;
  const delays = spec.nodes.map(({ opcode = "" }) => registersInBox(opcode));
  // In ExPRESS, `exp` goes with `imp`, and is an output.
  const hasImports = spec.nodes.some(({ opcode = "" }) => /^imp$/i.test(opcode));
  const nodes = spec.nodes.map((node, v): NodeSpec => {
    if (delays[v] !== undefined) return { ...node, opcode: "nop", delay: node.delay ?? 0 };
    return hasImports && /^exp$/i.test(node.opcode ?? "") ? { ...node, opcode: "output" } : node;
  });
  const ends = (end: "from" | "to"): Int32Array => Int32Array.from(spec.edges, (edge) => places.get(edge[end]) ?? 0);
  const [from, to] = [ends("from"), ends("to")];
  const weights = spec.edges.map(({ weight }, e) => weight ?? delays[from[e]]);
  const statesDistances = weights.some((weight) => weight !== undefined);

  /** The edges that are left on cycles of weight 0. */
  function onCycles(): number[] {
    const open = Int32Array.from(weights.flatMap((weight, e) => (weight ? [] : e)));
    const { of } = components(
      createNetwork(
        nodes.length,
        open.map((e) => from[e]),
        open.map((e) => to[e]),
        open,
      ),
    );
    return Array.from(open).filter((e) => of[from[e]] === of[to[e]] && weights[e] === undefined);
  }

  // The φ at the head of a loop has its first value from outside the cycle, or has none drawn. Another φ only merges two arms.
  const cyclic = onCycles();
  const inner = new Int32Array(nodes.length);
  for (const e of cyclic) inner[to[e]]++;
  for (const e of cyclic) if (isPhi(nodes[to[e]].opcode) && inner[to[e]] === 1) weights[e] = 1;

  if (!statesDistances && spec.host === undefined) {
    const left = onCycles();
    const closing = backEdges(nodes.length, left, from, to);
    for (const e of closing) weights[e] = 1;
    for (const e of closing.slice(0, 1)) {
      const more = closing.length > 1 ? `, and so do ${closing.length - 1} more` : "";
      note(
        `${spec.edges[e].from} → ${spec.edges[e].to} closes a cycle that states no distance, so it gets 1${more}`,
        "edges",
        e,
      );
    }
  }
  return { ...spec, nodes, edges: spec.edges.map((edge, e): EdgeSpec => ({ ...edge, weight: weights[e] })) };
}

/** Of a depth-first search among some edges, in the order of the file. */
function backEdges(size: number, edges: readonly number[], from: Int32Array, to: Int32Array): number[] {
  const leaving = Array.from({ length: size }, (): number[] => []);
  for (const e of edges.toReversed()) leaving[from[e]].push(e);
  const [UNSEEN, OPEN, DONE] = [0, 1, 2];
  const state = new Uint8Array(size);
  const back: number[] = [];
  for (let root = 0; root < size; root++) {
    for (const path = state[root] === UNSEEN ? [root] : []; path.length > 0;) {
      const v = path[path.length - 1];
      const e = leaving[v].pop();
      state[v] = e === undefined ? DONE : OPEN;
      if (e === undefined) path.pop();
      else if (state[to[e]] === OPEN) back.push(e);
      else if (state[to[e]] === UNSEEN) path.push(to[e]);
    }
  }
  return back;
}
