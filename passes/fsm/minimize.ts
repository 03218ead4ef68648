/** State minimisation: drops what cannot be reached, merges what is equivalent, and covers the rest with compatibles. */
import { groupBy } from "../../src/collections.js";
import { ANY_STATE, type Row, type StateMachine } from "../../src/fsm/state-machine.js";
import { leastClosedCover } from "./closed-cover.js";
import { Compatibility } from "./compatibility.js";
import { equivalentStates } from "./equivalence.js";
import { InputSets, NONE, regionsOf } from "./input-sets.js";

export interface Minimized {
  readonly machine: StateMachine;
  /** For each of its states: those of the original that it stands for. */
  readonly members: readonly (readonly number[])[];
  readonly unreachable: readonly number[];
  readonly method: "equivalence" | "compatibles";
  /** No machine has fewer states. */
  readonly lowerBound: number;
}

/** Comparing every two states of a larger machine takes too long. */
const MOST_COMPARED = { states: 3_000, rows: 30_000 };

export function minimizeStates(
  original: StateMachine,
  options: { keepUnreachable?: boolean; deadline?: number },
): Minimized {
  const sets = new InputSets(original.inputs.length);
  const all = [...original.rows.keys()];
  const isKept = options.keepUnreachable ? new Set(all) : reachable(original);
  const kept = all.filter((state) => isKept.has(state));
  const unreachable = all.filter((state) => !isKept.has(state));
  const live = quotient(
    original,
    kept.map((state) => [state]),
  );

  const { blocks, isUniform } = equivalentStates(live, sets);
  const distinct = quotient(live, blocks);
  const members = blocks.map((block) => block.map((state) => kept[state]));
  if (isUniform) return { machine: distinct, members, unreachable, method: "equivalence", lowerBound: blocks.length };
  if (blocks.length > MOST_COMPARED.states || distinct.rows.flat().length > MOST_COMPARED.rows)
    return { machine: distinct, members, unreachable, method: "equivalence", lowerBound: 1 };

  const { compatibles, lowerBound } = leastClosedCover(distinct, new Compatibility(distinct), sets, options.deadline);
  const cover = compatibles.toSorted((a, b) => a[0] - b[0]);
  const merged = cover.map((compatible) => compatible.flatMap((block) => members[block]).sort((a, b) => a - b));
  return { machine: covering(distinct, cover, sets), members: merged, unreachable, method: "compatibles", lowerBound };
}

function reachable({ rows, reset }: StateMachine): Set<number> {
  const states = new Set([reset]);
  for (const state of states) for (const { next } of rows[state]) if (next !== ANY_STATE) states.add(next);
  return states;
}

/** A state for each block, with the name and the rows of its first. */
function quotient(machine: StateMachine, blocks: readonly (readonly number[])[]): StateMachine {
  const image = new Int32Array(machine.states.length);
  blocks.forEach((block, k) => block.forEach((state) => (image[state] = k)));
  return {
    ...machine,
    states: blocks.map(([first]) => machine.states[first]),
    reset: image[machine.reset],
    rows: blocks.map(([first]) =>
      machine.rows[first].map(({ input, output, next }) => ({ input, output, next: image[next] ?? ANY_STATE })),
    ),
  };
}

/** The lecture's "Constructing the Reduced FSM": a compatible specifies whatever any of its members does. */
function covering(machine: StateMachine, cover: readonly (readonly number[])[], sets: InputSets): StateMachine {
  const members = cover.map((compatible) => new Set(compatible));
  const holding = (states: readonly number[]): number =>
    states.length === 0 ? ANY_STATE : members.findIndex((compatible) => states.every((state) => compatible.has(state)));
  const joined = (rows: readonly Row[]): Omit<Row, "input"> => ({
    next: holding(rows.map(({ next }) => next).filter((next) => next !== ANY_STATE)),
    output: machine.outputs.map((_, k) => rows.find(({ output }) => output[k] !== "-")?.output[k] ?? "-").join(""),
  });

  const rows = cover.map((compatible): Row[] => {
    const own = compatible.flatMap((state) => machine.rows[state]);
    if (compatible.length === 1) return own.map((row) => ({ ...row, ...joined([row]) }));
    const regions = regionsOf(sets, own, ({ input }) => sets.ofCube(input), Infinity) ?? [];
    const alike = groupBy(regions, ({ items }) => JSON.stringify(joined(items))).values();
    return [...alike].flatMap((group) => {
      const set = group.reduce((union, region) => sets.union(union, region.set), NONE);
      return Array.from(sets.cubesOf(set), (input) => ({ input, ...joined(group[0].items) }));
    });
  });

  // A state may be in several compatibles, and lends its name to one.
  const taken = new Set<string>();
  const states = cover.map((compatible) => {
    const names = compatible.map((state) => machine.states[state]);
    let name = names.find((each) => !taken.has(each));
    if (name === undefined) for (name = names[0]; taken.has(name) || machine.states.includes(name);) name += "_";
    taken.add(name);
    return name;
  });
  return { ...machine, states, reset: holding([machine.reset]), rows };
}
