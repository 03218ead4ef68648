/**
 * The least II, with a proof: a SAT solver decides each II between the bound and the best schedule so far.
 *
 * A feasible II may lie below an infeasible one, so each has to be refuted on its own. They take turns, with a number of
 * conflicts that doubles, so that one hard II does not starve the rest. When the effort runs out, what is left is the best
 * schedule and the bound that has been proved.
 */
import type { Cadical } from "cadical-wasm";
import { createSat, Formula } from "../solvers/sat.js";
import type { Verdict } from "./core.js";
import { encode, formulaSize } from "./encode.js";
import { type Progress, tightCore } from "./improve.js";

const FIRST_CONFLICTS = 10_000;
/** The effort, over all IIs, when there is no deadline. */
const MOST_CONFLICTS = 600_000;
const MOST_CLAUSES = 10_000_000;
/** The IIs that are worked on at once: the highest open ones, and the lowest. */
const AT_ONCE = 3;

interface Attempt {
  readonly solver: Cadical;
  readonly readSeats: ReturnType<typeof encode>;
  conflicts: number;
}

/** `deadline` is a time of `performance.now()`. */
export function proveLeast(progress: Progress, deadline?: number): void {
  const late = (): boolean => deadline !== undefined && performance.now() > deadline;
  const attempts = new Map<number, Attempt>();
  const tooLarge = new Set<number>();
  let effort = deadline === undefined ? MOST_CONFLICTS : Infinity;

  function decide(ii: number): Verdict {
    if (!attempts.has(ii)) {
      const core = tightCore(progress.problem, ii);
      if (core === "infeasible") return core;
      if (core === "unknown" || formulaSize(core) > MOST_CLAUSES) return (tooLarge.add(ii), "unknown");
      const solver = createSat();
      if (deadline !== undefined) solver.setTerminate(late);
      const readSeats = encode(core, new Formula((clause) => solver.addClause(clause)));
      attempts.set(ii, { solver, readSeats, conflicts: FIRST_CONFLICTS });
    }
    const attempt = attempts.get(ii)!;
    const status = attempt.solver.solve({ conflicts: attempt.conflicts });
    if (status === "satisfiable") return attempt.readSeats((literal) => attempt.solver.value(literal));
    if (status === "unsatisfiable") return "infeasible";
    effort -= attempt.conflicts;
    attempt.conflicts = Math.min(2 * attempt.conflicts, 2 ** 30);
    return "unknown";
  }

  createSat().dispose();
  try {
    for (let open; (open = progress.open().filter((ii) => !tooLarge.has(ii))).length > 0 && tooLarge.size < AT_ONCE;) {
      for (const ii of new Set([...open.slice(0, AT_ONCE - 1), open.at(-1)!])) {
        if (effort <= 0 || late()) return;
        if (ii < progress.schedule.ii) progress.record(ii, decide(ii), "exact");
      }
    }
  } finally {
    for (const { solver } of attempts.values()) solver.dispose();
  }
}
