/**
 * What a nest leaves in the variables around it. A kernel returns nothing, so each must be known without running it: a
 * counter has a closed form, and an array that has changed places is back where it was.
 *
 * A variable that each iteration sets afresh, such as a `var sum`, needs no value if the last iteration of the root is
 * left to the original loop.
 */
import { isInstruction, type Routine, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import type { Polynomial } from "./polynomial.js";
import type { Preheader } from "./preheader.js";
import type { IterationSpace } from "./iteration-space.js";

export interface LiveOut {
  readonly name: string | undefined;
  readonly value: Value;
}

export function findResults(
  routine: Routine,
  space: IterationSpace,
  invariants: Preheader,
  recurrences: readonly Value[],
): LiveOut[] {
  const { editor } = space.evolution;
  if (recurrences.length > 0) throw carriedRefusal(recurrences[0]);
  const phis = routine.body
    .filter(isInstruction)
    .filter(({ op }) => op === "write")
    .map(({ name, args }) => ({ name, phi: args[0].args[0] }));

  const isCounter = (phi: Value): boolean => space.step(phi) !== undefined;
  const isInnerCounter = ({ args: [, next] }: Value): boolean => {
    const last = lastValueOf(next);
    return last.op === "final" && space.counters.get(last.args[0])?.constant !== undefined;
  };
  const isKept = ({ args: [, next] }: Value): boolean => next.op === "constant" || invariants.isScalarInput(next);
  const fresh = phis.filter(({ phi }) => !isKept(phi) && !isCounter(phi) && !isInnerCounter(phi));
  for (const { phi } of fresh) requireFresh(phi, space, invariants);

  // An inner loop of a triangle may make no trip in the last row, and so set nothing.
  const inner = phis.find(({ phi }) => !isKept(phi) && !isCounter(phi));
  if (inner && space.slopes.size > 0)
    throw new Refusal(
      `${inner.name} is read after its triangle`,
      inner.phi.origin.span,
      "declare it inside, with `let`",
    );
  if (fresh.length > 0) space.leaveLast();
  const inLastIteration = (atom: Value): Polynomial | undefined => {
    const loop = space.loopOf(atom);
    return loop && space.trips(loop).plus(-1);
  };
  const resultOf = (phi: Value): Value => {
    const [initial, next] = phi.args;
    if (isKept(phi)) return invariants.hoist(next);
    const step = space.counters.get(phi);
    const evaluate = (polynomial: Polynomial): Value => space.evolution.evaluate(polynomial.reduced);
    // Whether a step of 0 keeps the sign of a start of 0 depends on how it is written.
    if (step && step.constant === undefined)
      editor.check(editor.float("either", [evaluate(space.closedForm(initial)), evaluate(step)]));
    const value = evaluate(space.closedForm(step ? next : lastValueOf(next)).substitute(inLastIteration));
    // A counter that has moved is never -0, as a product may be.
    return editor.float("or", [editor.integer(value), editor.constant(0)]);
  };
  return phis.filter((each) => !fresh.includes(each)).map(({ name, phi }) => ({ name, value: resultOf(phi) }));
}

/** Every loop makes a trip, so a variable that a loop only passes on ends as what its last iteration has put there. */
function lastValueOf(value: Value): Value {
  const next = value.op === "final" ? value.args[0].args[1] : undefined;
  return next?.op === "final" && !leadsBack(next, value.args[0]) ? lastValueOf(next) : value;
}

function leadsBack(value: Value, phi: Value): boolean {
  return dependenciesOf(value).has(phi);
}

function dependenciesOf(value: Value): Set<Value> {
  const found = new Set([value]);
  for (const { op, args, when } of found) {
    for (const input of op === "final" ? [args[0].args[1]] : args) found.add(input);
    if (when) found.add(when);
  }
  return found;
}

function requireFresh(phi: Value, space: IterationSpace, invariants: Preheader): void {
  for (const value of dependenciesOf(phi.args[1])) {
    const isOfRoot = value.op === "phi" && value.loop === phi.loop;
    if (isOfRoot && !space.counters.has(value) && !invariants.has(value)) throw carriedRefusal(value);
  }
}

export function carriedRefusal({ name, origin }: Value): Refusal {
  const cause = `each outer iteration needs the ${name ?? "result"} of the one before`;
  return new Refusal(cause, origin.span, "give each outer iteration its own variables");
}
