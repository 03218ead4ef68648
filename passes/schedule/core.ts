/**
 * The part of a problem that decides whether an II is feasible.
 *
 * A node that needs no unit can start whenever its edges allow, so only the longest paths through such nodes matter.
 * And whole strongly connected components can be delayed by any number of cycles. What is left is, for each component,
 * its limited nodes and the least gap between the starts of each two. A limited node alone in its component can take any
 * free slot, and if its class is simple there always is one; it is left out too.
 */
import FlatQueue from "flatqueue";
import type { Network } from "../../src/graph/graph.js";
import { components } from "../../src/graph/order.js";
import type { Problem } from "../../src/schedule/problem.js";
import { leastSolution } from "../solvers/difference-constraints.js";
import { demandCounts } from "./bounds.js";
import { isLimited, type Seat, startConstraints } from "./start-times.js";

export interface Core {
  readonly problem: Problem;
  readonly ii: number;
  /** The largest first. */
  readonly groups: readonly Group[];
}

export interface Group {
  readonly nodes: readonly number[];
  /** `start[nodes[j]] − start[nodes[i]] ≥ gap[i][j]`. */
  readonly gap: readonly Float64Array[];
}

/** What a search at one II comes to: a seat for each node of the core, a proof that there is none, or neither. */
export type Verdict = ReadonlyMap<number, Seat> | "infeasible" | "unknown";

/** A group has a matrix, so it may not be larger than this. */
const MOST_NODES = 600;

/** `ii` must be at least both bounds. */
export function coreAt(problem: Problem, ii: number): Core | "unknown" {
  const { count, of } = components(problem.graph);
  const members = Array.from({ length: count }, (): number[] => []);
  of.forEach((component, v) => isLimited(problem, v) && members[component].push(v));
  const isSimple = simpleNodes(problem);
  const kept = members.filter((nodes) => nodes.length > 1 || (nodes.length === 1 && !isSimple(nodes[0])));
  if (kept.reduce((sum, { length }) => sum + length, 0) > MOST_NODES) return "unknown";

  const network = startConstraints(problem.graph, ii);
  const earliest = leastSolution(network).solution!;
  const groups = kept.map((nodes): Group => {
    const row = (u: number): Float64Array => {
      const longest = nodes.length > 1 ? longestPaths(network, earliest, of, u) : { [u]: 0 };
      return Float64Array.from(nodes, (v) => longest[v]);
    };
    return { nodes, gap: nodes.map(row) };
  });
  return { problem, ii, groups: groups.sort((a, b) => b.nodes.length - a.nodes.length) };
}

/** Nodes of a class whose users all take one cycle and can go nowhere else, on a machine that can issue to every unit. */
function simpleNodes(problem: Problem): (v: number) => boolean {
  const demands = [...demandCounts(problem).keys()];
  const allUnits = problem.units.reduce((sum, { count }) => sum + count, 0);
  const issuesFreely =
    problem.issueWidth === Infinity ||
    (problem.issueWidth >= allUnits && demands.every(({ units }) => units.length > 0));
  const awkward = new Set(demands.flatMap(({ units, occupancy }) => (units.length > 1 || occupancy > 1 ? units : [])));
  for (const { units, reserves } of demands)
    for (const unit of reserves ? [...units, ...reserves.map((use) => use.unit)] : []) awkward.add(unit);
  return (v) => issuesFreely && !problem.demand[v].reserves && !awkward.has(problem.demand[v].units[0]);
}

/** From `source` within its component: Dijkstra's algorithm on the slack that one solution leaves in each edge. */
function longestPaths(
  { size, to, weight, leaving }: Network,
  solution: Int32Array,
  component: Int32Array,
  source: number,
): Float64Array {
  const slack = new Float64Array(size).fill(Infinity);
  const queue = new FlatQueue<number>();
  queue.push(source, (slack[source] = 0));
  while (queue.length > 0) {
    const reached = queue.peekValue()!;
    const u = queue.pop()!;
    if (reached > slack[u]) continue;
    for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
      const e = leaving.edges[k];
      const further = reached + weight[e] + solution[to[e]] - solution[u];
      if (component[to[e]] === component[u] && further < slack[to[e]]) queue.push(to[e], (slack[to[e]] = further));
    }
  }
  return slack.map((spare, v) => solution[v] - solution[source] - spare);
}

/**
 * The cycles, counted from the start of node `anchor`, in which each node of a group can start. An edge with a long
 * distance makes that range vast; but if there is a schedule, there is one in which each node starts less than II after
 * some other allows, and that bounds it.
 */
export function windows({ gap }: Group, anchor: number, ii: number): { earliest: Int32Array; latest: Int32Array } {
  const horizon = gap.reduce((sum, row) => sum + ii + Math.max(...row), 0);
  return {
    earliest: Int32Array.from(gap, (_, j) => Math.max(-horizon, gap[anchor][j])),
    latest: Int32Array.from(gap, (row) => Math.min(horizon, -row[anchor])),
  };
}

/** The node of a group that is most tightly tied to the others. */
export function anchorOf({ gap }: Group): number {
  const slack = gap.map((row, i) => row.reduce((sum, length, j) => sum - length - gap[j][i], 0));
  return slack.indexOf(Math.min(...slack));
}
