/**
 * Gives up conditions until the rest can all hold. Each condition is a few clauses, behind a literal of its own.
 *
 * Parts that share no variable are solved apart. A large part that has a conflict is cut into pieces of neighbouring conditions, and
 * those are put in order first. So each conflict is found in about the smallest formula that has it, and the time is near linear.
 */
import type { Cadical } from "cadical-wasm";
import { MANY_CALLS, TRUE, withSat } from "../solvers/sat.js";

export interface Condition {
  readonly literal: number;
  readonly clauses: readonly (readonly number[])[];
  /** In a conflict, one of these is given up before any other, and nobody is told. */
  readonly isWish: boolean;
}

export interface Resolution<C> {
  /** Sets of conditions that cannot all hold, each in the order given. The first of each has been given up. */
  readonly conflicts: C[][];
  /** By variable: a solution of what is left. */
  readonly values: Uint8Array;
}

/** So many conditions are solved at once, without being cut; and into so many pieces they are cut otherwise. */
const SMALL = 128;
const PIECES = 6;
/** Conflicts that the solver may meet in one call. A part that takes more is given up whole. */
const EFFORT = 50_000;

export function resolveConflicts<C extends Condition>(conditions: readonly C[], variables: number): Resolution<C> {
  const conflicts: C[][] = [];
  const values = new Uint8Array(variables + 1);
  const scratch = new Int32Array(variables + 1);
  const dropped = new Set<C>();
  const left = (some: readonly C[]): C[] => some.filter((each) => !dropped.has(each));
  values[TRUE] = 1;

  function giveUp(core: readonly C[]): void {
    const wish = core.find(({ isWish }) => isWish);
    if (!wish) conflicts.push([...core]);
    dropped.add(wish ?? core[0]);
  }

  function resolve(part: readonly C[]): void {
    withSolver(part, scratch, (solver) => {
      let mayCut = part.length > SMALL;
      for (let status; (status = solver.solve(left(part))) !== "satisfiable"; mayCut = false) {
        if (mayCut) {
          const size = Math.ceil(part.length / PIECES);
          for (let start = 0; start < part.length; start += size) resolve(part.slice(start, start + size));
        } else if (status === "unsatisfiable") giveUp(shrink(solver.core(), scratch));
        else for (const each of left(part)) giveUp([each]);
      }
      solver.read(values);
    });
  }

  for (const part of partsOf(conditions, variables)) resolve(part);
  return { conflicts, values };
}

/** Leaves out conditions until each that is left is needed, wishes first. */
function shrink<C extends Condition>(core: readonly C[], scratch: Int32Array): readonly C[] {
  return withSolver(core, scratch, (solver) => {
    let needed = core;
    for (const each of [...core.filter(({ isWish }) => isWish), ...core.filter(({ isWish }) => !isWish)]) {
      if (needed.includes(each) && solver.solve(needed.filter((other) => other !== each)) === "unsatisfiable")
        needed = solver.core();
    }
    return needed;
  });
}

/** Each has conditions that share variables next to each other. Small ones are put together, since a solver takes time to make. */
function partsOf<C extends Condition>(conditions: readonly C[], variables: number): C[][] {
  const users = Array.from({ length: variables + 1 }, (): number[] => []);
  conditions.forEach(({ clauses }, k) => {
    for (const clause of clauses)
      for (const literal of clause) if (users[Math.abs(literal)].at(-1) !== k) users[Math.abs(literal)].push(k);
  });
  const isSeen = new Uint8Array(conditions.length);
  const parts: C[][] = [[]];
  for (let root = 0; root < conditions.length; root++) {
    if (isSeen[root]) continue;
    const part: C[] = [];
    isSeen[root] = 1;
    for (const stack = [root]; stack.length > 0;) {
      const condition = conditions[stack.pop() ?? root];
      part.push(condition);
      for (const clause of condition.clauses) {
        for (const literal of clause) {
          for (const next of users[Math.abs(literal)].splice(0))
            if (!isSeen[next]) isSeen[(stack[stack.length] = next)] = 1;
        }
      }
    }
    const last = parts[parts.length - 1];
    if (last.length + part.length <= SMALL) last.push(...part);
    else parts.push(part);
  }
  return parts.filter((part) => part.length > 0);
}

function withSolver<C extends Condition, T>(
  conditions: readonly C[],
  scratch: Int32Array,
  use: (solver: PartSolver<C>) => T,
): T {
  return withSat((sat) => use(new PartSolver(sat, conditions, scratch)), MANY_CALLS);
}

/** It numbers the variables anew, since the solver's time and memory grow with the largest. */
class PartSolver<C extends Condition> {
  /** By its own number for a variable: the formula's. */
  readonly #variables = [0];
  readonly #literals = new Map<C, number>();
  readonly #conditions = new Map<number, C>();

  /** `scratch` has a 0 for each variable, and is left so. */
  constructor(
    private readonly sat: Cadical,
    conditions: readonly C[],
    scratch: Int32Array,
  ) {
    const own = (literal: number): number =>
      Math.sign(literal) * (scratch[Math.abs(literal)] ||= this.#variables.push(Math.abs(literal)) - 1);
    for (const condition of conditions) {
      this.#literals.set(condition, own(condition.literal));
      this.#conditions.set(own(condition.literal), condition);
      for (const clause of condition.clauses) sat.addClause(clause.map(own));
    }
    for (const variable of this.#variables) scratch[variable] = 0;
  }

  solve(assumed: readonly C[]): ReturnType<Cadical["solve"]> {
    return this.sat.solve({ assumptions: assumed.map((each) => this.#literals.get(each) ?? 0), conflicts: EFFORT });
  }

  /** In the order in which the conditions were made. */
  core(): C[] {
    const core = this.sat.failedAssumptions().flatMap((literal) => this.#conditions.get(literal) ?? []);
    return core.sort((a, b) => a.literal - b.literal);
  }

  read(values: Uint8Array): void {
    for (let own = 1; own < this.#variables.length; own++) values[this.#variables[own]] = Number(this.sat.value(own));
  }
}
