/** Mixed-integer programs, solved by HiGHS, which is loaded only when it is asked for. */
import type { Highs } from "highs";
import { LoopshiftError } from "../../src/diagnostic.js";

let highs: Highs | undefined;

export async function loadMilp(): Promise<void> {
  const load = (await import("highs")).default as unknown as () => Promise<Highs>;
  highs ??= await load();
}

/** Pairs of a coefficient and a variable. */
export type Sum = readonly (readonly [number, number])[];

export interface MilpResult {
  /** `stopped`: a limit was reached first; `values`, if there are any, are the best found. */
  readonly status: "optimal" | "infeasible" | "stopped";
  readonly values?: readonly number[];
}

export class Milp {
  readonly #variables: { least: number; most: number; whole: boolean }[] = [];
  readonly #rows: { terms: Map<number, number>; least: number }[] = [];

  variable(least: number, most: number, whole = true): number {
    return this.#variables.push({ least, most, whole }) - 1;
  }

  /** Demands `sum ≥ least`. */
  atLeast(sum: Sum, least: number): void {
    this.#rows.push({ terms: collect(sum), least });
  }

  /** The effort is bounded by the nodes of the search, or by `seconds`. */
  minimize(objective: Sum, { nodes, seconds }: { nodes: number; seconds?: number }): MilpResult {
    if (!highs) throw new LoopshiftError("this needs the MILP solver: call `await loadSolvers()` first");
    const write = (terms: Map<number, number>): string =>
      Array.from(terms, ([x, c]) => `${c < 0 ? "-" : "+"} ${Math.abs(c)} x${x}`).join(" ") || "0 x0";
    const data = [
      `Minimize\n ${write(collect(objective))}\nSubject To`,
      ...this.#rows.map(({ terms, least }) => ` ${write(terms)} >= ${least}`),
      "Bounds",
      ...this.#variables.map(({ least, most }, x) => ` ${least} <= x${x} <= ${most}`),
      "General",
      ...this.#variables.flatMap(({ whole }, x) => (whole ? ` x${x}` : [])),
      "End",
    ].join("\n");
    // The shorter `highs.solve` would drop the best solution when the search reaches its limit of nodes.
    const { status, found } = highs.withModel({ format: "lp", data }, (model) => {
      model.options.set({ mip_rel_gap: 0, output_flag: false });
      if (seconds === undefined) model.options.set("mip_max_nodes", nodes);
      else model.options.set("time_limit", Math.max(0.01, seconds));
      const status = model.run().modelStatus;
      const { colValue } = model.getSolution();
      return { status, found: this.#variables.map((_, x) => colValue[model.getColByName(`x${x}`)]) };
    });
    // Every variable has bounds, so the program cannot be unbounded.
    const { optimal, infeasible, unboundedOrInfeasible } = highs.constants.modelStatus;
    if (status === infeasible || status === unboundedOrInfeasible) return { status: "infeasible" };

    // A solver that was stopped may return numbers that are no solution, so they are checked.
    const values = this.#variables.map(({ whole }, x) => (whole ? Math.round(found[x]) : found[x]));
    const holds = this.#rows.every(
      ({ terms, least }) => [...terms].reduce((sum, [x, c]) => sum + c * values[x], 0) >= least - 1e-5,
    );
    const solved =
      holds && this.#variables.every(({ least, most }, x) => values[x] >= least - 1e-5 && values[x] <= most + 1e-5);
    return { status: status === optimal && solved ? "optimal" : "stopped", values: solved ? values : undefined };
  }
}

function collect(sum: Sum): Map<number, number> {
  const terms = new Map<number, number>();
  for (const [coefficient, x] of sum) terms.set(x, (terms.get(x) ?? 0) + coefficient);
  return terms;
}
