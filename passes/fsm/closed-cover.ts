/**
 * The least closed cover of compatibles (Raghunathan's lecture, "Finding a Minimum Cover"), with the SAT solver.
 *
 * A *compatible* is a set of states, each two of which are compatible. A cover has every state in one, and is *closed* if what one
 * input makes of a compatible lies within a compatible again. The lecture lists the prime compatibles first, of which there may be
 * exponentially many. Here the formula chooses the members of k compatibles itself, as in Abel and Reineke's MeMin.
 */
import type { Cadical } from "cadical-wasm";
import { ANY_STATE, type StateMachine } from "../../src/fsm/state-machine.js";
import { FALSE, Formula, TRUE, withSat } from "../solvers/sat.js";
import type { Compatibility } from "./compatibility.js";
import { type InputSets, NONE, regionsOf } from "./input-sets.js";

export interface Cover {
  readonly compatibles: readonly (readonly number[])[];
  /** No closed cover has fewer. */
  readonly lowerBound: number;
}

/** Conflicts of the solver for one size at first, and for all sizes together, unless there is a deadline. */
const FIRST_EFFORT = 5_000;
const EFFORT = 600_000;
/** A formula that would be larger is not made. */
const MOST_CLAUSES = 6_000_000;
const MOST_REGIONS = 5_000;

/** Each round asks for the lower bound, and then halves the gap to the best cover so far. The next round tries harder. */
export function leastClosedCover(
  machine: StateMachine,
  compatibility: Compatibility,
  sets: InputSets,
  deadline?: number,
): Cover {
  const encoder = new Encoder(machine, compatibility, sets);
  let best: Cover["compatibles"] = machine.rows.map((_, state) => [state]);
  let lowerBound = encoder.antichain.length;
  let spent = 0;
  const isOver = (): boolean => (deadline === undefined ? spent >= EFFORT : performance.now() >= deadline);

  function attempt(size: number, conflicts: number): Cover["compatibles"] | "none" | "unknown" | "too large" {
    return withSat((solver) => {
      if (deadline !== undefined) solver.setTerminate(isOver);
      const read = encoder.encode(size, solver, isOver);
      if (!read) return "too large";
      const status = solver.solve({ conflicts });
      return status === "satisfiable" ? read() : status === "unsatisfiable" ? "none" : "unknown";
    });
  }

  let ceiling = best.length;
  for (
    let effort = FIRST_EFFORT;
    lowerBound < Math.min(ceiling, best.length) && !isOver();
    effort = Math.min(4 * effort, 2 ** 30)
  ) {
    let low = lowerBound;
    for (
      let size = low;
      low < Math.min(ceiling, best.length) && !isOver();
      size = (low + Math.min(ceiling, best.length)) >> 1
    ) {
      const outcome = attempt(size, effort);
      if (typeof outcome === "object") best = outcome;
      else if (outcome === "too large") ceiling = size;
      else low = size + 1;
      if (outcome === "none") lowerBound = size + 1;
      if (outcome === "unknown") spent += effort;
    }
  }
  return { compatibles: best, lowerBound };
}

/** For one input, or many that do the same: each state that moves, and where to. */
type Move = readonly { readonly state: number; readonly next: number }[];

class Encoder {
  /** Compatible k has the k-th of these, which breaks most of the symmetry between the compatibles. */
  readonly antichain: readonly number[];
  readonly #states: readonly number[];
  readonly #moves = new Map<string, Move[] | undefined>();

  constructor(
    private readonly machine: StateMachine,
    private readonly compatibility: Compatibility,
    private readonly sets: InputSets,
  ) {
    this.antichain = compatibility.antichain();
    this.#states = [...machine.rows.keys()];
  }

  /** Returns what reads the cover from a solution. Undefined if the formula is too large, or time has run out. */
  encode(size: number, solver: Cadical, isOver: () => boolean): (() => number[][]) | undefined {
    const { compatibility, antichain } = this;
    let clauses = 0;
    const formula = new Formula((clause) => (clauses++, solver.addClause(clause)));
    const has = Array.from({ length: size }, (_, k) =>
      this.#states.map((state) => {
        if (state === antichain[k]) return TRUE;
        return k < antichain.length && !compatibility.holds(state, antichain[k]) ? FALSE : formula.variable();
      }),
    );
    for (const state of this.#states) formula.clauseOf(has.map((members) => members[state]));

    for (const members of has) {
      const candidates = this.#states.filter((state) => members[state] !== FALSE);
      for (const a of candidates)
        for (const b of candidates) if (a < b && !compatibility.holds(a, b)) formula.clause(-members[a], -members[b]);
      const moves = this.#movesOf(candidates);
      if (!moves) return undefined;
      for (const move of moves) {
        const targets = has.filter((target) => move.some(({ next }) => target[next] !== FALSE));
        const choices = targets.map(() => formula.variable());
        formula.clauseOf(choices);
        targets.forEach((target, k) =>
          move.forEach(({ state, next }) => formula.clause(-choices[k], -members[state], target[next])),
        );
        if (clauses > MOST_CLAUSES || isOver()) return undefined;
      }
    }
    const isTrue = (literal: number): boolean => literal === TRUE || (literal !== FALSE && solver.value(literal));
    return () =>
      has.map((members) => this.#states.filter((state) => isTrue(members[state]))).filter(({ length }) => length > 0);
  }

  /** Those that lead to one state only are left out: any cover is closed under them. */
  #movesOf(states: readonly number[]): Move[] | undefined {
    const { machine, sets } = this;
    const key = states.join();
    if (this.#moves.has(key)) return this.#moves.get(key);
    const transitions = states.flatMap((state) => {
      const byNext = new Map<number, number>();
      for (const { input, next } of machine.rows[state])
        if (next !== ANY_STATE) byNext.set(next, sets.union(byNext.get(next) ?? NONE, sets.ofCube(input)));
      return Array.from(byNext, ([next, set]) => ({ state, next, set }));
    });
    const regions = states.length > 1 ? regionsOf(sets, transitions, ({ set }) => set, MOST_REGIONS) : [];
    const moves = regions
      ?.map(({ items }) => items)
      .filter((items) => items.some(({ next }) => next !== items[0].next));
    this.#moves.set(key, moves);
    return moves;
  }
}
