/**
 * Timing around single edges, for an algorithm that changes a few weights at a time. It looks only at the nodes that a
 * combinational path joins to the edge, where timing the whole graph would cost O(E) for each change.
 */
import type { Adjacency, Graph } from "../../src/graph/graph.js";
import { isTimed } from "../../src/graph/order.js";
import { exceeds } from "../../src/graph/retiming.js";

export class SlowPaths {
  readonly #before: LongestPaths;
  readonly #after: LongestPaths;
  readonly #open: (edge: number) => boolean;

  constructor(
    private readonly graph: Graph,
    private readonly period: number,
    isZero: (edge: number) => boolean,
  ) {
    const timed = Uint8Array.from(graph.kind, (_, e) => Number(isTimed(graph, e)));
    this.#open = (e) => timed[e] === 1 && isZero(e);
    this.#before = new LongestPaths(graph, graph.entering, graph.from, this.#open);
    this.#after = new LongestPaths(graph, graph.leaving, graph.to, this.#open);
  }

  /** To be called when weights have changed. */
  forget(): void {
    this.#before.version++;
    this.#after.version++;
  }

  /** The ends of a combinational path through edge `e` that is slower than the period, with no node to spare. */
  through(e: number): readonly [number, number] | undefined {
    const { from, to, delay, edgeDelay } = this.graph;
    if (!this.#open(e) || this.period === Infinity) return undefined;
    const ahead = this.#after.from(to[e]);
    if (!exceeds(this.#before.from(from[e]) + edgeDelay[e] + ahead, this.period)) return undefined;

    let [first, last] = [from[e], to[e]];
    let time = delay[first] + edgeDelay[e];
    for (let back; !exceeds(time + ahead, this.period) && (back = this.#before.next[first]) >= 0;) {
      first = from[back];
      time += delay[first] + edgeDelay[back];
    }
    time += delay[last];
    for (let on; !exceeds(time, this.period) && (on = this.#after.next[last]) >= 0;) {
      last = to[on];
      time += delay[last] + edgeDelay[on];
    }
    return [first, last];
  }
}

/** The longest combinational path from each node in one direction, computed on demand. */
class LongestPaths {
  version = 1;
  /** The first edge of each node's path, or -1. */
  readonly next: Int32Array;
  readonly #length: Float64Array;
  readonly #knownAt: Int32Array;

  constructor(
    private readonly graph: Graph,
    private readonly adjacency: Adjacency,
    private readonly far: Int32Array,
    private readonly open: (edge: number) => boolean,
  ) {
    this.next = new Int32Array(graph.size);
    this.#length = new Float64Array(graph.size);
    this.#knownAt = new Int32Array(graph.size);
  }

  from(start: number): number {
    if (this.#knownAt[start] === this.version) return this.#length[start];
    const { first, edges } = this.adjacency;
    for (const stack = [start]; stack.length > 0;) {
      const height = stack.length;
      const v = stack[height - 1];
      if (this.#knownAt[v] !== this.version) {
        let longest = 0;
        this.next[v] = -1;
        for (let k = first[v]; k < first[v + 1]; k++) {
          const e = edges[k];
          if (!this.open(e)) continue;
          const length = this.#length[this.far[e]] + this.graph.edgeDelay[e];
          if (this.#knownAt[this.far[e]] !== this.version) stack.push(this.far[e]);
          else if (length > longest) {
            longest = length;
            this.next[v] = e;
          }
        }
        if (stack.length > height) continue;
        this.#length[v] = longest + this.graph.delay[v];
        this.#knownAt[v] = this.version;
      }
      stack.pop();
    }
    return this.#length[start];
  }
}
