/** The SAT solver, CaDiCaL, which is loaded only when it is asked for; and the clauses that we build from. */
import type { Cadical, SolverOptions } from "cadical-wasm";
import { LoopshiftError } from "../../src/diagnostic.js";

let create: ((options?: SolverOptions) => Cadical) | undefined;

export async function loadSat(): Promise<void> {
  const { Cadical, loadCadical } = await import("cadical-wasm");
  const module = await loadCadical();
  create = (options) => new Cadical(module, options);
}

/** For many easy questions about one large formula: no work that takes a pass over all of it for each. */
export const MANY_CALLS: SolverOptions = { lucky: false, inprocessing: false, preprocesslight: false };

export function createSat(options?: SolverOptions): Cadical {
  if (!create) throw new LoopshiftError("this needs the SAT solver: call `await loadSolvers()` first");
  return create(options);
}

/** A solver for the length of one call. */
export function withSat<T>(use: (solver: Cadical) => T, options?: SolverOptions): T {
  const solver = createSat(options);
  try {
    return use(solver);
  } finally {
    solver.dispose();
  }
}

/** Literals are numbers, negative for a negation. Variable 1 is always true. */
export const TRUE = 1;
export const FALSE = -1;

export class Formula {
  variables = 1;

  constructor(private readonly emit: (clause: number[]) => void) {
    emit([TRUE]);
  }

  variable(): number {
    return ++this.variables;
  }

  clause(...literals: number[]): void {
    this.clauseOf(literals);
  }

  /** For one that may be too long for a list of arguments. */
  clauseOf(literals: readonly number[]): void {
    if (!literals.includes(TRUE)) this.emit(literals.filter((literal) => literal !== FALSE));
  }

  /** Sinz's sequential counter: `reached[j]` is implied once more than j of the literals so far are true. */
  atMost(most: number, literals: readonly number[]): void {
    if (literals.length <= most) return;
    let reached = new Array<number>(most).fill(FALSE);
    for (const literal of literals) {
      this.clause(-literal, -(reached.at(-1) ?? TRUE));
      reached = reached.map((before, j, all) => {
        const fewer = j === 0 ? TRUE : all[j - 1];
        if (before === FALSE && fewer === FALSE) return FALSE;
        const now = this.variable();
        this.clause(-before, now);
        this.clause(-literal, -fewer, now);
        return now;
      });
    }
  }
}
