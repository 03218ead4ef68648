/**
 * Systems of difference constraints, solved by Bellman–Ford in O(VE).
 *
 * A constraint is written as an edge whose retimed weight must not be negative: `weight + x[to] − x[from] ≥ 0`. So the
 * legal retimings of a graph are the solutions of its own edges.
 */
import { createNetwork, type Network } from "../../src/graph/graph.js";
import { cycleOfEdges, forwardOrder } from "../../src/graph/order.js";
import { Sweep } from "./sweep.js";

export class Constraints {
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly weight: number[] = [];
  /** Constraints are only ever added, so it is good for as long as their number stays. */
  #network: Network | undefined;

  constructor(public size: number) {}

  /** The constraints that make a retiming of `network` legal. */
  static legal({ size, from, to, weight }: Network): Constraints {
    const system = new Constraints(size);
    for (let e = 0; e < from.length; e++) system.add(from[e], to[e], weight[e]);
    return system;
  }

  /** Demands `weight + x[to] − x[from] ≥ 0`. */
  add(from: number, to: number, weight: number): void {
    this.from.push(from);
    this.to.push(to);
    this.weight.push(weight);
  }

  /** Demands `weight + x[to] − x[from] ≤ 0`. */
  addReverse(from: number, to: number, weight: number): void {
    this.add(to, from, -weight);
  }

  addVariable(): number {
    return this.size++;
  }

  network(): Network {
    const { size, from, to, weight } = this;
    if (this.#network?.size !== size || this.#network.from.length !== from.length)
      this.#network = createNetwork(size, new Int32Array(from), new Int32Array(to), new Int32Array(weight));
    return this.#network;
  }
}

/** Either the solution, or the constraints of a cycle of negative weight, which proves that there is none. */
export type Solved = { solution: Int32Array; cycle?: undefined } | { solution?: undefined; cycle: number[] };

/** The least solution that is nowhere below `floor`. Variables that `floor` lacks start at 0. */
export function leastSolution(network: Network, floor: ArrayLike<number> = []): Solved {
  const { size, from, to, weight, leaving } = network;
  const x = new Int32Array(size);
  x.set(floor);
  const raisedBy = new Int32Array(size).fill(-1);
  const sweep = new Sweep(forwardOrder(network));
  for (let v = 0; v < size; v++) sweep.add(v);

  for (let u = sweep.take(), steps = 1; u >= 0; u = sweep.take(), steps++) {
    for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
      const e = leaving.edges[k];
      if (x[u] - weight[e] <= x[to[e]]) continue;
      x[to[e]] = x[u] - weight[e];
      raisedBy[to[e]] = e;
      sweep.add(to[e]);
    }
    // Looking for a cycle costs O(V), so it is done only once in 2V steps.
    const cycle = steps % (2 * size) === 0 ? cycleOfEdges(raisedBy, from) : undefined;
    if (cycle) return { cycle };
  }
  return { solution: x };
}

/** The greatest solution that is nowhere above `ceiling`: the least solution of the mirrored system, mirrored. */
export function greatestSolution(network: Network, ceiling: Int32Array = new Int32Array(0)): Solved {
  const { from, to, leaving, entering } = network;
  const mirrored = { ...network, from: to, to: from, leaving: entering, entering: leaving };
  const negated = (x: Int32Array): Int32Array => x.map((value) => -value);
  const { solution, cycle } = leastSolution(mirrored, negated(ceiling));
  return solution ? { solution: negated(solution) } : { cycle: cycle.reverse() };
}
