/**
 * Liveness: which variables a routine must write back. A variable is live after the routine if code outside it may read the
 * variable, or if the routine itself depends on the value that the variable has on entry. The second case covers the
 * iterations that are left to the original loop, and the next time that the loop is reached, head included.
 */
import { instructionsIn, type Routine, testsIn, type Value } from "./ir.js";

/** A variable that the root loop assigns. */
export interface Assigned {
  /** Its value after the root. */
  readonly final: Value;
  /** The `read`s of the value that it has on entry. */
  readonly reads: readonly Value[];
  /** Whether code that the routine does not stand for may read it. */
  readonly escapes: boolean;
}

export function liveVariables<Variable extends Assigned>(routine: Routine, assigned: readonly Variable[]): Variable[] {
  // The φ counts as a read, since the reader may have replaced the initial value by a constant.
  const finalFor = new Map(
    assigned.flatMap(({ final, reads }) => [final.args[0], ...reads].map((read) => [read, final] as const)),
  );
  const observed = new Set([
    ...assigned.filter(({ escapes }) => escapes).map(({ final }) => final),
    ...routine.body.flatMap(testsIn),
    ...instructionsIn(routine.body).filter((value) => observesOperands(routine, value)),
  ]);
  for (const value of observed) {
    for (const arg of value.args) observed.add(arg);
    const final = finalFor.get(value);
    if (final) observed.add(final);
  }
  return assigned.filter(({ final }) => observed.has(final));
}

/** Where arithmetic can throw, it observes its operands even if nothing uses its result, since the original still runs it. */
function observesOperands({ elementTypes }: Routine, { op }: Value): boolean {
  return elementTypes ? op === "store" : !["read", "phi", "gamma", "final", "copy"].includes(op);
}
