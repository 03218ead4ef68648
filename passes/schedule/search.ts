/**
 * Searches for the seats of a core, depth first, within a budget of steps.
 *
 * Each node has a window of start times. Seating a node rounds its window to that slot, full slots shave the ends of
 * other windows, and each change travels along the gaps. The next node is the one with the fewest cycles left for its
 * share of past failures, and the search restarts often, so what it learns of the hard nodes brings them to the top.
 * A search that ends without being cut short is a proof.
 */
import { seededRandom } from "../../src/random.js";
import { spanOf } from "../../src/schedule/problem.js";
import { anchorOf, type Core, type Group, type Verdict, windows } from "./core.js";
import { FULL, NO_UNIT, Reservations } from "./reservations.js";
import type { Seat } from "./start-times.js";

/** Shared by the searches of one problem, and used up by them. */
export interface Budget {
  steps: number;
}

type Windows = ReturnType<typeof windows>;

export function search({ problem, ii, groups }: Core, budget: Budget): Verdict {
  const table = new Reservations(problem, ii);
  const seats = new Map<number, Seat>();
  const slots = new Int32Array(problem.graph.size).fill(-1);
  const failures = new Float64Array(problem.graph.size).fill(1);
  const random = seededRandom(ii);
  const anchors = groups.map(anchorOf);
  const fresh = groups.map((group, g) => windows(group, anchors[g], ii));
  const longest = problem.demand.reduce((most, each) => Math.max(most, spanOf(each)), 0);
  /** Failures left before the next restart. */
  let patience = 0;

  /** Shaves the window of node `i` to cycles that it can take. Returns whether any are left. */
  function shave(v: number, i: number, { earliest, latest }: Windows): boolean {
    if (slots[v] >= 0) {
      earliest[i] += table.slot(slots[v] - earliest[i]);
      latest[i] -= table.slot(latest[i] - slots[v]);
    } else {
      const width = latest[i] - earliest[i];
      earliest[i] = table.firstFit(v, earliest[i], latest[i]) ?? latest[i] + 1;
      while (latest[i] > earliest[i] && table.find(v, latest[i]) === FULL) latest[i]--;
      // Where units are held for long, most of the time goes into trying cycles that are full.
      if (longest > 1) budget.steps -= Math.min(ii, width - (latest[i] - earliest[i])) + spanOf(problem.demand[v]);
    }
    return earliest[i] <= latest[i];
  }

  function propagate({ nodes, gap }: Group, window: Windows): boolean {
    const { earliest, latest } = window;
    const [toldEarliest, toldLatest] = [earliest.slice(), latest.slice()];
    for (let changed = true; changed;) {
      changed = false;
      budget.steps -= 4 * nodes.length;
      for (let i = 0; i < nodes.length; i++) {
        if (!shave(nodes[i], i, window)) return (failures[nodes[i]]++, false);
        if (earliest[i] === toldEarliest[i] && latest[i] === toldLatest[i]) continue;
        changed = true;
        budget.steps -= nodes.length;
        const [low, high] = [(toldEarliest[i] = earliest[i]), (toldLatest[i] = latest[i])];
        for (let j = 0; j < nodes.length; j++) {
          // The gaps are closed under paths, so what follows from this change need not be passed on again.
          if (low + gap[i][j] > earliest[j]) toldEarliest[j] = earliest[j] = low + gap[i][j];
          if (high - gap[j][i] < latest[j]) toldLatest[j] = latest[j] = high - gap[j][i];
        }
      }
    }
    return true;
  }

  function hardest({ nodes }: Group, { earliest, latest }: Windows): number {
    let [best, least] = [-1, Infinity];
    for (let i = 0; i < nodes.length; i++) {
      if (slots[nodes[i]] >= 0) continue;
      const ease = (latest[i] - earliest[i] + 0.1 * random()) / failures[nodes[i]];
      if (ease < least) [best, least] = [i, ease];
    }
    return best;
  }

  /** Seats the rest of group `g`, and the groups after it. The recursion is as deep as the core is large. */
  function seatGroup(g: number, window: Windows, backwards: boolean): boolean {
    const group = groups[g];
    const i = hardest(group, window);
    if (i < 0) return startGroup(g + 1, backwards);

    const v = group.nodes[i];
    const { units } = problem.demand[v];
    const [first, last] = [window.earliest[i], window.latest[i]];
    for (let k = 0; k <= last - first && k < ii; k++) {
      const slot = table.slot(backwards ? last - k : first + k);
      if (table.issueFull(slot)) continue;
      for (const unit of units.length > 0 ? units : [NO_UNIT]) {
        if (table.clash(v, slot, unit)) continue;
        table.reserve(v, (slots[v] = slot), unit);
        const narrowed = { earliest: window.earliest.slice(), latest: window.latest.slice() };
        if (propagate(group, narrowed) && seatGroup(g, narrowed, backwards))
          return (seats.set(v, { slot, unit }), true);
        table.release(v, slot, unit);
        slots[v] = -1;
        if (--patience < 0 || budget.steps < 0) return false;
      }
    }
    return false;
  }

  /** A group can be shifted as a whole. Shifting all groups alike changes nothing, so the first stays where it is. */
  function startGroup(g: number, backwards: boolean): boolean {
    if (g === groups.length) return true;
    for (let shift = 0; shift < (g === 0 ? 1 : ii) && patience >= 0 && budget.steps >= 0; shift++) {
      const window = {
        earliest: fresh[g].earliest.map((t) => t + shift),
        latest: fresh[g].latest.map((t) => t + shift),
      };
      if (propagate(groups[g], window) && seatGroup(g, window, backwards)) return true;
    }
    return false;
  }

  for (let restart = 0; budget.steps >= 0; restart++) {
    patience = 60 * 1.15 ** restart;
    if (startGroup(0, restart % 2 === 1)) return seats;
    if (patience >= 0 && budget.steps >= 0) return "infeasible";
  }
  return "unknown";
}
