/**
 * The textbook method of Leiserson and Saxe (Huard §2.2.1; the lectures of Berkeley and of Chien).
 *
 * W(u, v) is the least weight of a path from u to v, and D(u, v) the greatest delay among the paths of that weight. A
 * retiming has period c or less exactly if it is legal, and leaves a register between each u and v with D(u, v) > c. Those
 * are difference constraints, which Bellman–Ford solves. Exact, in O(V²) space and O(V³) time for each period.
 */
import FlatQueue from "flatqueue";
import { LoopshiftError } from "../../src/diagnostic.js";
import { edgesAt, type Graph } from "../../src/graph/graph.js";
import { isTimed, zeroWeightOrder } from "../../src/graph/order.js";
import { exceeds, normalize, type Retiming, tidy } from "../../src/graph/retiming.js";
import { LIMITS } from "../../src/limits.js";
import { Constraints, greatestSolution } from "../solvers/difference-constraints.js";

/** Where there is no path, W is Infinity and D is -Infinity. Paths stop before the host. */
export interface Matrices {
  readonly W: readonly Float64Array[];
  readonly D: readonly Float64Array[];
}

/** Dijkstra's algorithm from each node. Of equally light paths, the slowest is met first in topological order. */
export function matrices(graph: Graph): Matrices {
  const { size, to, weight, delay, edgeDelay } = graph;
  if (size > LIMITS.matrix)
    throw new LoopshiftError(`W and D matrices are limited to ${LIMITS.matrix} nodes, and this graph has ${size}`);
  const rank = new Int32Array(size);
  zeroWeightOrder(graph).forEach((v, k) => (rank[v] = k));
  const leaving = graph.ids.map((_, u) => edgesAt(graph.leaving, u).filter((e) => isTimed(graph, e)));

  const W = graph.ids.map(() => new Float64Array(size).fill(Infinity));
  const D = graph.ids.map(() => new Float64Array(size).fill(-Infinity));
  W.forEach((least, source) => {
    const slowest = D[source];
    const queue = new FlatQueue<number>();
    [least[source], slowest[source]] = [0, delay[source]];
    for (queue.push(source, rank[source]); queue.length > 0;) {
      const stale = queue.peekValue()! >= (least[queue.peek()!] + 1) * size;
      const u = queue.pop()!;
      for (const e of stale ? [] : leaving[u]) {
        const v = to[e];
        const [registers, time] = [least[u] + weight[e], tidy(slowest[u] + edgeDelay[e] + delay[v])];
        if (registers < least[v]) queue.push(v, registers * size + rank[v]);
        if (registers < least[v] || (registers === least[v] && time > slowest[v]))
          [least[v], slowest[v]] = [registers, time];
      }
    }
  });
  return { W, D };
}

/** The edges, and then a clock edge for each pair that is too slow. `all` keeps those that others imply, as lectures do. */
export function periodConstraints(graph: Graph, { W, D }: Matrices, period: number, all = false): Constraints {
  const system = Constraints.legal(graph);
  const plainEdges = graph.edgeDelay.every((extra) => extra === 0);
  D.forEach((row, u) =>
    row.forEach((time, v) => {
      const implied = plainEdges && u !== v && exceeds(time - Math.min(graph.delay[u], graph.delay[v]), period);
      if (exceeds(time, period) && (all || !implied)) system.add(u, v, W[u][v] - 1);
    }),
  );
  return system;
}

export function leisersonSaxe(graph: Graph): (period: number) => Retiming | undefined {
  const known = matrices(graph);
  return (period) => {
    const { solution } = greatestSolution(periodConstraints(graph, known, period).network());
    return solution && normalize(graph, solution);
  };
}
