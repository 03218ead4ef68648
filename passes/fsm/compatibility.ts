/**
 * Two states are compatible if no input on which both are specified makes them give different outputs, or leads them to states that
 * are not (Raghunathan's lecture, "How about Incompletely Specified FSMs?"). Quadratic in the rows.
 */
import { ANY_STATE, meet, type StateMachine } from "../../src/fsm/state-machine.js";

export class Compatibility {
  readonly size: number;
  readonly #isApart: Uint8Array;

  constructor({ rows }: StateMachine) {
    const size = (this.size = rows.length);
    this.#isApart = new Uint8Array(size * size);
    const apart: [number, number][] = [];
    const separate = (a: number, b: number): void => {
      this.#isApart[a * size + b] = this.#isApart[b * size + a] = 1;
      apart.push([a, b]);
    };
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < a; b++)
        if (rows[a].some((x) => rows[b].some((y) => !meet(x.output, y.output) && meet(x.input, y.input))))
          separate(a, b);
    }

    const entering = rows.map((): { state: number; input: string }[] => []);
    rows.forEach((own, state) =>
      own.forEach(({ input, next }) => next !== ANY_STATE && entering[next].push({ state, input })),
    );
    for (let pair; (pair = apart.pop());) {
      for (const x of entering[pair[0]])
        for (const y of entering[pair[1]])
          if (this.holds(x.state, y.state) && meet(x.input, y.input)) separate(x.state, y.state);
    }
  }

  holds(a: number, b: number): boolean {
    return this.#isApart[a * this.size + b] === 0;
  }

  /** States of which no two are compatible, found greedily. Each needs a state of its own, so their number is a lower bound. */
  antichain(): number[] {
    const states = Array.from({ length: this.size }, (_, state) => state);
    const partners = states.map((a) => states.filter((b) => this.holds(a, b)).length);
    states.sort((a, b) => partners[a] - partners[b]);
    const from = (first: number): number[] =>
      states.reduce(
        (chosen, state) => (chosen.some((other) => this.holds(state, other)) ? chosen : [...chosen, state]),
        [first],
      );
    return states
      .slice(0, STARTS)
      .map(from)
      .reduce((best, each) => (each.length > best.length ? each : best));
  }
}

const STARTS = 24;
