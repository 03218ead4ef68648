/**
 * The clocks of a multirate graph (Simon, Hofner and Nossek, "Retiming of Circuits Containing Multiplexers", §II, §IV).
 * The output of a multiplexer of rate k is clocked k times as fast as its inputs, and that of a demultiplexer k times
 * as slowly. The two ends of an edge have one clock.
 */
import { LoopshiftError } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { edgesAt, type Graph, type NodeSpec } from "./graph.js";
import type { Retiming } from "./retiming.js";
import { gcd } from "../numbers.js";

export function isMultirate({ nodes }: Graph): boolean {
  return nodes.some(({ type }) => type !== undefined);
}

/** For what cannot take rates into account. */
export function requireOneRate({ nodes }: Graph, what: string): void {
  const node = nodes.find(({ rate = 1 }) => rate > 1);
  if (node) throw new LoopshiftError(`${what} needs one clock, and node "${node.id}" has rate ${node.rate}`);
}

/** The clock periods at the inputs and at the output of each node, in ticks: whole numbers. */
export interface Clocks {
  readonly input: readonly number[];
  readonly output: readonly number[];
}

/** The period at the output, over that at the inputs. */
function slowing({ type, rate = 1 }: NodeSpec): [number, number] {
  return type === "mux" ? [1, rate] : [rate, 1];
}

/** Spreads the clocks along a spanning tree of each connected part, and makes a tick shorter whenever that is needed. */
export function clocksOf(graph: Graph): Clocks {
  const { size, nodes, from, to, kind } = graph;
  const [input, output] = [0, 0].map(() => new Array<number>(size).fill(0));
  const parent = new Int32Array(size).fill(-1);
  for (let root = 0; root < size; root++) {
    const part: number[] = [];
    const reach = (v: number, ticks: number, side: number[]): void => {
      const [times, over] = side === input ? slowing(nodes[v]) : slowing(nodes[v]).reverse();
      const finer = over / gcd(ticks, over);
      for (const u of finer > 1 ? part : []) [input[u], output[u]] = [input[u] * finer, output[u] * finer];
      side[v] = ticks * finer;
      (side === input ? output : input)[v] = (side[v] * times) / over;
      part.push(v);
      if ((finer > 1 ? part : [v]).some((u) => Math.max(input[u], output[u]) > LIMITS.rate))
        throw new LoopshiftError(
          `at node "${nodes[v].id}", the clocks differ by more than the limit of ${LIMITS.rate}`,
        );
    };
    if (input[root] === 0) reach(root, 1, input);
    for (const u of part) {
      for (const e of [...edgesAt(graph.leaving, u), ...edgesAt(graph.entering, u)]) {
        const v = from[e] + to[e] - u;
        if (kind[e] === "bound") continue;
        if (input[v] === 0) {
          parent[v] = u;
          reach(v, ...((v === to[e] ? [output[u], input] : [input[u], output]) as [number, number[]]));
        } else if (output[from[e]] !== input[to[e]])
          throw inconsistency(graph, e, parent, output[from[e]] / input[to[e]]);
      }
    }
  }
  return { input, output };
}

/** The cycle, whichever way its edges point, that edge `e` closes in the tree. */
function inconsistency({ ids, from, to }: Graph, e: number, parent: Int32Array, ratio: number): LoopshiftError {
  const [tail, head] = [from[e], to[e]].map((v) => {
    const path = [v];
    while (parent[path.at(-1)!] >= 0) path.push(parent[path.at(-1)!]);
    return path;
  });
  while (tail.length > 1 && tail.at(-2) === head.at(-2)) for (const path of [tail, head]) path.pop();
  const cycle = [...head, ...tail.slice(0, -1).reverse(), head[0]].map((v) => ids[v]).join(" – ");
  const factor = Number(Math.max(ratio, 1 / ratio).toPrecision(6));
  return new LoopshiftError(
    `the rates are inconsistent on the cycle ${cycle}: the clocks at the ends of edge ${ids[from[e]]} → ${ids[to[e]]} differ by a factor of ${factor}`,
  );
}

/**
 * The paper's equation (2): a lag counts registers at the inputs, so `w_r = w + r(v) − k r(u)` after a multiplexer, and
 * `w + r(v) − r(u) / k` after a demultiplexer. It is the checker too: it knows no clocks, and throws if a count is
 * negative or not whole.
 */
export function applyMultirate(graph: Graph, retiming: Retiming): Graph {
  const { ids, nodes, from, to } = graph;
  const weight = graph.weight.map((w, e) => {
    const [times, over] = slowing(nodes[from[e]]);
    const registers = w + retiming[to[e]] - (retiming[from[e]] * over) / times;
    if (Number.isInteger(registers) && registers >= 0) return registers;
    throw new Error(`an invalid retiming: edge ${ids[from[e]]} → ${ids[to[e]]} would have weight ${registers}`);
  });
  return { ...graph, weight };
}
