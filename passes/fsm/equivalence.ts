/**
 * The equivalent states of a machine, by partition refinement (Raghunathan's lecture, "Identifying Equivalent States").
 *
 * States start in one block if they give the same outputs. A block then splits every other by the inputs that lead into it. As in
 * Hopcroft's algorithm, the largest piece of a block need not split anything again, so a row is looked at O(log n) times.
 *
 * What is unspecified counts as a value of its own here. So the blocks are the least machine if every state leaves the same
 * things open, and are otherwise a safe first step.
 */
import { groupBy } from "../../src/collections.js";
import { ANY_STATE, type Row, type StateMachine } from "../../src/fsm/state-machine.js";
import { type InputSet, type InputSets, NONE } from "./input-sets.js";

export interface Equivalence {
  /** Each in the order of the states, and all in that of their first ones. */
  readonly blocks: number[][];
  /** Whether every state leaves the same things open, which may be none. */
  readonly isUniform: boolean;
}

export function equivalentStates({ rows, outputs }: StateMachine, sets: InputSets): Equivalence {
  const where = (own: readonly Row[], test: (row: Row) => boolean): InputSet =>
    own.reduce((set, row) => (test(row) ? sets.union(set, sets.ofCube(row.input)) : set), NONE);
  const domains = new Set<string>();
  const signatures = rows.map((own) => {
    const moves = where(own, ({ next }) => next !== ANY_STATE);
    const [zeros, ones] = ["0", "1"].map((bit) => outputs.map((_, k) => where(own, ({ output }) => output[k] === bit)));
    domains.add(`${moves} ${zeros.map((set, k) => sets.union(set, ones[k]))}`);
    return `${moves} ${zeros} ${ones}`;
  });

  const entering = rows.map((): { state: number; set: InputSet }[] => []);
  rows.forEach((own, state) =>
    own.forEach(({ input, next }) => entering[next]?.push({ state, set: sets.ofCube(input) })),
  );

  const blocks = [...groupBy(rows.keys(), (state) => signatures[state]).values()].map((states) => new Set(states));
  const blockOf = new Int32Array(rows.length);
  blocks.forEach((block, k) => block.forEach((state) => (blockOf[state] = k)));
  const splitters = [...blocks.keys()];

  /** The largest piece keeps the number of the block, and with that its place among the splitters, if it has one. */
  function split(k: number, pieces: number[][]): void {
    const block = blocks[k];
    const largest = pieces.reduce((a, b) => (b.length > a.length ? b : a));
    for (const piece of pieces) for (const state of piece) block.delete(state);
    if (largest.length > block.size) {
      pieces = [...pieces.filter((piece) => piece !== largest), ...(block.size > 0 ? [[...block]] : [])];
      blocks[k] = new Set(largest);
    }
    for (const piece of pieces) {
      for (const state of piece) blockOf[state] = blocks.length;
      splitters.push(blocks.push(new Set(piece)) - 1);
    }
  }

  for (let splitter; (splitter = splitters.pop()) !== undefined;) {
    const leadsIn = new Map<number, InputSet>();
    for (const target of blocks[splitter])
      for (const { state, set } of entering[target]) leadsIn.set(state, sets.union(leadsIn.get(state) ?? NONE, set));
    for (const [k, states] of groupBy(leadsIn.keys(), (state) => blockOf[state]))
      if (blocks[k].size > 1) split(k, [...groupBy(states, (state) => leadsIn.get(state)).values()]);
  }
  return { blocks: [...groupBy(rows.keys(), (state) => blockOf[state]).values()], isUniform: domains.size === 1 };
}
