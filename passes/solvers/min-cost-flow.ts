/**
 * Minimises a linear cost under difference constraints, through the dual: a minimum-cost flow (Huard §2.2.2).
 *
 * Each constraint is an arc without capacity, whose weight is its cost; each variable's cost is the flow that its node
 * absorbs; and the node potentials are the variables. The method is the network simplex, on a strongly feasible
 * spanning tree, with block pricing. Constraints may be added between two calls of `solve`, which then goes on from the
 * tree that it has.
 */
import type { Constraints } from "./difference-constraints.js";

/** The cost of an artificial arc to the root: above that of any real path, and still exact in a double. */
const ARTIFICIAL = 2 ** 44;

export class MinCostFlow {
  /** The potentials: after `solve`, an optimal solution, though parts of it that no flow joins may lie far apart. */
  readonly x: Float64Array;
  readonly #parent: Int32Array;
  readonly #depth: Int32Array;
  readonly #firstChild: Int32Array;
  readonly #nextSibling: Int32Array;
  readonly #previousSibling: Int32Array;
  /** For each node, of the tree arc to its parent: the constraint (-1 if artificial), its direction and its flow. */
  readonly #arc: Int32Array;
  readonly #upward: Uint8Array;
  readonly #flow: Float64Array;
  #priced = 0;
  /** Arcs and nodes looked at so far. */
  steps = 0;

  /** The costs must be whole numbers that sum to 0, and `feasible` must solve the system. */
  constructor(
    private readonly system: Constraints,
    cost: ArrayLike<number>,
    feasible: ArrayLike<number>,
  ) {
    const root = system.size;
    const table = (value: number): Int32Array => new Int32Array(root + 1).fill(value);
    this.x = new Float64Array(root + 1);
    this.#parent = table(-1);
    this.#depth = table(1);
    this.#firstChild = table(-1);
    this.#nextSibling = table(-1);
    this.#previousSibling = table(-1);
    this.#arc = table(-1);
    this.#upward = new Uint8Array(root + 1);
    this.#flow = new Float64Array(root + 1);
    this.#depth[root] = 0;
    for (let v = 0; v < root; v++) {
      this.#attach(v, root);
      this.#upward[v] = cost[v] <= 0 ? 1 : 0;
      this.#flow[v] = Math.abs(cost[v]);
      this.x[v] = feasible[v] + (cost[v] <= 0 ? ARTIFICIAL : -ARTIFICIAL);
    }
  }

  /** Pivots until every constraint holds. False if the constraints have no solution, or `steps` passes `budget`. */
  solve(budget = Infinity): boolean {
    for (let arc = this.#violatedArc(); arc >= 0; arc = this.#violatedArc()) {
      if (this.steps > budget || !this.#pivot(arc)) return false;
    }
    return true;
  }

  /** The constraints that carry flow. A solution is optimal exactly if it leaves no slack in any of them. */
  loadedConstraints(): number[] {
    return Array.from(this.#arc).filter((arc, v) => arc >= 0 && this.#flow[v] > 0);
  }

  /** The most violated arc of the next block that has one, or -1. */
  #violatedArc(): number {
    const { from, to, weight } = this.system;
    const { x } = this;
    const block = Math.max(16, Math.ceil(Math.sqrt(from.length) / 4));
    let best = -1;
    let least = 0;
    let arc = this.#priced;
    let seen = 0;
    while (seen < from.length && (best < 0 || seen < block)) {
      const slack = weight[arc] + x[to[arc]] - x[from[arc]];
      if (slack < least) {
        least = slack;
        best = arc;
      }
      seen++;
      if (++arc === from.length) arc = 0;
    }
    this.#priced = arc;
    this.steps += seen;
    return best;
  }

  /** Sends flow round the cycle that `arc` closes, and swaps it for the tree arc that runs dry. */
  #pivot(arc: number): boolean {
    const parent = this.#parent;
    const upward = this.#upward;
    const flow = this.#flow;
    const tail = this.system.from[arc];
    const head = this.system.to[arc];

    // The flow goes down the tree to `tail`, along the arc, and up from `head`. Of the arcs that run dry, the last in
    // that order leaves, which keeps the tree strongly feasible and so rules out cycling.
    let tailSide = -1;
    let headSide = -1;
    let down = tail;
    let up = head;
    for (; down !== up; this.steps++) {
      if (this.#depth[down] > this.#depth[up]) {
        if (upward[down] && (tailSide < 0 || flow[down] < flow[tailSide])) tailSide = down;
        down = parent[down];
      } else {
        if (!upward[up] && (headSide < 0 || flow[up] <= flow[headSide])) headSide = up;
        up = parent[up];
      }
    }
    const leaving = headSide >= 0 && (tailSide < 0 || flow[headSide] <= flow[tailSide]) ? headSide : tailSide;
    if (leaving < 0) return false;

    const amount = flow[leaving];
    if (amount > 0) {
      for (let v = tail; v !== up; v = parent[v]) flow[v] += upward[v] ? -amount : amount;
      for (let v = head; v !== up; v = parent[v]) flow[v] += upward[v] ? amount : -amount;
    }
    const slack = this.system.weight[arc] + this.x[head] - this.x[tail];
    const moved = leaving === headSide ? head : tail;
    this.#rehang(moved, leaving, moved === head ? tail : head, arc, amount);
    this.#shiftSubtree(moved, moved === head ? -slack : slack);
    return true;
  }

  /** Hangs `v` under `parent` by `arc`, reversing the tree path from `v` up to `last`. */
  #rehang(v: number, last: number, parent: number, arc: number, flow: number): void {
    let upward = this.system.from[arc] === v ? 1 : 0;
    for (;;) {
      const oldParent = this.#parent[v];
      const oldArc = this.#arc[v];
      const oldUpward = this.#upward[v];
      const oldFlow = this.#flow[v];
      this.#detach(v);
      this.#attach(v, parent);
      this.#arc[v] = arc;
      this.#upward[v] = upward;
      this.#flow[v] = flow;
      if (v === last) return;
      parent = v;
      v = oldParent;
      arc = oldArc;
      upward = 1 - oldUpward;
      flow = oldFlow;
    }
  }

  #shiftSubtree(top: number, shift: number): void {
    const parent = this.#parent;
    const depth = this.#depth;
    for (let v = top; ; this.steps++) {
      this.x[v] += shift;
      depth[v] = depth[parent[v]] + 1;
      if (this.#firstChild[v] >= 0) v = this.#firstChild[v];
      else {
        while (v !== top && this.#nextSibling[v] < 0) v = parent[v];
        if (v === top) return;
        v = this.#nextSibling[v];
      }
    }
  }

  #attach(v: number, parent: number): void {
    const next = this.#firstChild[parent];
    this.#parent[v] = parent;
    this.#firstChild[parent] = v;
    this.#nextSibling[v] = next;
    this.#previousSibling[v] = -1;
    if (next >= 0) this.#previousSibling[next] = v;
  }

  #detach(v: number): void {
    const previous = this.#previousSibling[v];
    const next = this.#nextSibling[v];
    if (previous >= 0) this.#nextSibling[previous] = next;
    else this.#firstChild[this.#parent[v]] = next;
    if (next >= 0) this.#previousSibling[next] = previous;
  }
}
