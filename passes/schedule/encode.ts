/**
 * A core as a Boolean formula, which is satisfiable exactly if its II is feasible.
 *
 * Start times have an order encoding: one variable for each "node v starts at t or later". A gap is then one binary
 * clause for each t, and unit propagation moves the ends of windows just as longest paths would. Starting at t implies
 * the slot t mod II, a slot implies a seat in one of the node's classes, and each class counts its seats in each slot.
 */
import { usesOf } from "../../src/schedule/problem.js";
import { FALSE, type Formula, TRUE } from "../solvers/sat.js";
import { anchorOf, type Core, type Group, windows } from "./core.js";
import { NO_UNIT } from "./reservations.js";
import type { Seat } from "./start-times.js";

/** About how many clauses the formula will have. */
export function formulaSize({ groups, ii, problem }: Core): number {
  const room = Math.max(
    problem.issueWidth < Infinity ? problem.issueWidth : 0,
    ...problem.units.map(({ count }) => count),
  );
  return groups.reduce((sum, group) => {
    const { earliest, latest } = windows(group, anchorOf(group), ii);
    const cycles = latest.reduce((total, last, i) => total + last - earliest[i] + ii, 0);
    const occupied = group.nodes.reduce((total, v) => total + usesOf(problem.demand[v], 0).length, 0);
    return sum + 8 * cycles + 4 * occupied * ii * Math.min(room, occupied);
  }, 0);
}

/** Returns the way to read the seats from a model. */
export function encode(
  { problem, ii, groups }: Core,
  formula: Formula,
): (holds: (literal: number) => boolean) => Map<number, Seat> {
  const bySlot = (): number[][] => Array.from({ length: ii }, () => []);
  const issued = bySlot();
  const busy = problem.units.map(bySlot);
  const readers: ((holds: (literal: number) => boolean) => [number, Seat])[] = [];
  const slotOf = (cycle: number): number => ((cycle % ii) + ii) % ii;

  groups.forEach((group, g) => {
    const { earliest, latest } = windows(group, anchorOf(group), ii);
    // Each group but the first can be shifted as a whole.
    const last = latest.map((cycle) => cycle + (g === 0 ? 0 : ii - 1));
    const variables = group.nodes.map((_, i) =>
      Array.from({ length: last[i] - earliest[i] }, () => formula.variable()),
    );
    const from = (i: number, cycle: number): number =>
      cycle <= earliest[i] ? TRUE : (variables[i][cycle - earliest[i] - 1] ?? FALSE);

    for (const [i, j] of essentialGaps(group)) {
      for (let t = earliest[i]; t <= last[i]; t++) formula.clause(-from(i, t), from(j, t + group.gap[i][j]));
    }

    group.nodes.forEach((v, i) => {
      const { units, occupancy, reserves = [] } = problem.demand[v];
      const slots: number[] = [];
      for (let t = earliest[i]; t <= last[i]; t++) {
        formula.clause(-from(i, t + 1), from(i, t));
        formula.clause(-from(i, t), from(i, t + 1), (slots[slotOf(t)] ??= formula.variable()));
      }
      const seats = slots.map((literal, slot) => {
        issued[slot].push(literal);
        for (const { unit, cycle } of reserves) busy[unit][slotOf(slot + cycle)].push(literal);
        const choices = units.length > 1 ? units.map(() => formula.variable()) : [literal];
        if (units.length > 1) formula.clause(-literal, ...choices);
        units.forEach((unit, k) => {
          for (let held = 0; held < occupancy; held++) busy[unit][slotOf(slot + held)].push(choices[k]);
        });
        return choices;
      });
      readers.push((holds) => {
        const slot = slotOf(earliest[i] + variables[i].filter(holds).length);
        return [v, { slot, unit: units[seats[slot].findIndex(holds)] ?? NO_UNIT }];
      });
    });
  });

  for (const literals of issued) formula.atMost(problem.issueWidth, literals);
  busy.forEach((slots, unit) => slots.forEach((literals) => formula.atMost(problem.units[unit].count, literals)));
  return (holds) => new Map(readers.map((read) => read(holds)));
}

/** The pairs whose gap does not follow from a path through a third node, other than one tied rigidly to either. */
function essentialGaps({ gap }: Group): [number, number][] {
  const rigid = (a: number, b: number): boolean => gap[a][b] + gap[b][a] === 0;
  const pairs: [number, number][] = [];
  gap.forEach((row, i) =>
    row.forEach((length, j) => {
      const implied = row.some((first, k) => first + gap[k][j] >= length && !rigid(i, k) && !rigid(k, j));
      if (i !== j && !implied) pairs.push([i, j]);
    }),
  );
  return pairs;
}
