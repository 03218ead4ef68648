/**
 * Widens the gaps of a core by counting: the nodes of one class that lie between u and v cannot all start at once.
 *
 * Each such node has a gap from u and a gap to v. Placing those with the longest gap to v first, each in the first cycle
 * with room, is optimal for one class alone (Jackson's rule), and so gives a lower bound on the gap from u to v. Widened
 * gaps are closed under paths, and the rounds repeat. A node with a positive gap from itself refutes the II. O(n³) a round.
 */
import type { Core, Group } from "./core.js";

/** Groups above this size are left as they are. */
const MOST_NODES = 200;
const MOST_ROUNDS = 8;

/** Changes the gaps in place. False if it proves that the II is infeasible. */
export function tighten({ problem, groups }: Core): boolean {
  return groups.every((group) => {
    const { nodes } = group;
    if (nodes.length < 2 || nodes.length > MOST_NODES) return true;
    const all = nodes.map((_, i) => i);
    const choices = new Map(nodes.map((v) => [problem.demand[v].units.join(), problem.demand[v].units]));
    const crowds = Array.from(choices.values(), (units) => ({
      members: all.filter(
        (i) =>
          problem.demand[nodes[i]].units.length > 0 && problem.demand[nodes[i]].units.every((k) => units.includes(k)),
      ),
      room: units.reduce((sum, k) => sum + problem.units[k].count, 0),
    }));
    crowds.push({ members: all, room: problem.issueWidth });

    for (let round = 0; round < MOST_ROUNDS; round++) {
      if (crowds.filter(({ members, room }) => members.length > room && widen(group, members, room)).length === 0)
        break;
      if (!close(group)) return false;
    }
    return true;
  });
}

/** At most `room` of `members` start in any cycle. Returns whether a gap grew. */
function widen({ gap }: Group, members: readonly number[], room: number): boolean {
  const n = gap.length;
  // A cycle is a place in this table, counted back from v; members too far back to matter are left out.
  const started = new Int32Array(4 * n + 1024);
  const used = new Int32Array(members.length);
  let grew = false;
  for (let v = 0; v < n; v++) {
    const byTail = members.toSorted((a, b) => gap[b][v] - gap[a][v]);
    const tails = byTail.map((k) => gap[k][v]);
    for (let u = 0; u < n; u++) {
      const heads = gap[u];
      const base = heads[v] - (started.length >> 1);
      let count = 0;
      for (let i = 0; i < byTail.length; i++) {
        let cycle = heads[byTail[i]] - base;
        if (cycle < 0 || cycle >= started.length - n) continue;
        while (started[cycle] === room) cycle++;
        started[(used[count++] = cycle)]++;
        if (cycle + base + tails[i] <= heads[v]) continue;
        heads[v] = cycle + base + tails[i];
        grew = true;
      }
      while (count > 0) started[used[--count]] = 0;
    }
  }
  return grew;
}

/** Floyd–Warshall for longest paths. False on a positive cycle. */
function close({ gap }: Group): boolean {
  for (let k = 0; k < gap.length; k++) {
    const through = gap[k];
    for (const row of gap) {
      const head = row[k];
      for (let j = 0; j < row.length; j++) if (head + through[j] > row[j]) row[j] = head + through[j];
    }
    if (gap.some((row, i) => row[i] > 0)) return false;
  }
  return true;
}
