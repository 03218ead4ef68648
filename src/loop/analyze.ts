/** From a front end's Body to a Loop: hoisting, counters, forwarding, the dependences through memory, and the guard. */
import { LIMITS } from "../limits.js";
import { type Access, mayAddFields, mayOverlap, overlap } from "./access.js";
import { Evolution } from "./evolution.js";
import { forwardLoads, type ReuseOptions } from "./forwarding.js";
import { Guard } from "./guard.js";
import { type Dependence, inputsOf, type Loop, type Operand, type Operation } from "./loop.js";
import { Operations } from "./operations.js";
import { type Body, liveValues, Part, Refusal, type Value } from "./value.js";

/** A lane may trail the one before by at most this many iterations. */
const MOST_SKEW = 8;

/** Throws a `Refusal` if the loop cannot be pipelined. */
export function analyze(body: Body, options: ReuseOptions): Loop {
  const live = liveValues(body);
  const { evolution, accesses } = hoistInvariants(body, live.values);
  const { outside, outsideAccesses } = evolution;

  const trips = outside.evaluate(evolution.trips(0), "trips");
  for (let lane = 1; lane < body.tests.length; lane++) {
    const own = evolution.trips(lane);
    const longer = own.minus(evolution.trips(0)).constant;
    if (longer === undefined) outside.require("===", outside.evaluate(own), trips);
    else if (longer !== 0) throw new Refusal("its trip count varies", body.tests[0].span, "make the nest rectangular");
  }

  const guard = new Guard(outside, evolution.trips(0));
  const forwards = forwardLoads(accesses, evolution, guard, options);
  guard.separate([...outsideAccesses, ...accesses]);

  const builder = new Operations(body, evolution, guard, new Map(accesses.map((each) => [each.value, each])), forwards);
  for (const { isStore, value } of accesses) if (isStore) builder.operand(value);
  const finals = new Map<Value, Operand>();
  for (const value of live.values) {
    if (value.op === "final" && evolution.hoisted(value) === value) finals.set(value, builder.operand(value.args[0]));
  }
  const operations = builder.finish();
  // A counter's last value is found by stepping back, which after a single trip would not bring back a start of -0.
  const looksBack = [...finals.values()].some((final) => final.kind === "counter" && final.distance === 0);

  const performed = accesses.filter(({ value }) => builder.byValue.has(value));
  const rounding = performed.filter(({ value }) => builder.byValue.get(value)!.rounds);
  const precision = rounding.length > 0 ? guard.precision(rounding) : undefined;
  const dependences = orderAccesses([...outsideAccesses, ...performed], builder.byValue, guard, evolution);
  const skew = leastSkew(operations, dependences);
  const entryTests = body.entryTests.map((test) => evolution.hoisted(test)!);
  if (skew > MOST_SKEW || entryTests.some(({ part }) => part !== Part.setup)) throw entangled(body.tests[0]);

  const inOrder = outsideAccesses.toSorted(inProgramOrder);
  const during = (part: Part): Value[] => inOrder.filter((each) => each.part === part).map((each) => each.outside!);
  return {
    operations,
    dependences,
    counters: builder.counters,
    trips,
    starts: evolution.starts,
    leastTrips: Math.max(looksBack ? 2 : 1, ...Array.from(forwards.values(), ({ initial }) => initial.length)),
    uncertain: body.uncertain,
    entryTests,
    guard: [...outside.guard],
    before: [...during(Part.setup), ...during(Part.before)],
    after: during(Part.after),
    finals,
    precision,
    results: live.results.map(({ variable, value }) => ({ variable, value: evolution.hoisted(value)! })),
    lanes: body.tests.length,
    skew,
    statements: body.statements,
    forwardsStores: [...forwards.values()].some(({ source, initial }) => source.isStore && initial.length > 0),
  };
}

/** Hoists every load with a fixed address, then puts back those that a store may reach, until none is left. */
function hoistInvariants(body: Body, values: readonly Value[]): { evolution: Evolution; accesses: Access[] } {
  const pinned = new Set<Value>();
  for (;;) {
    const evolution = new Evolution(body, values, pinned);
    const accesses = values
      .filter((value) => (value.op === "load" || value.op === "store") && !evolution.hoisted(value))
      .map((value) => evolution.access(value));
    const stores = accesses.filter(({ isStore }) => isStore);
    const reached = evolution.outsideAccesses.filter(
      (load) =>
        load.value.part === Part.loop &&
        stores.some((store) => store.value.lane === load.value.lane && mayOverlap(store, load)),
    );
    for (const { value } of reached) pinned.add(value);
    if (reached.length > 0) continue;
    stores.push(...evolution.outsideAccesses.filter(({ isStore }) => isStore));
    return { evolution, accesses: accesses.map((each) => withSteadyContainer(each, stores)) };
  }
}

/** The guard's look at the rows of a matrix is worth nothing if the loop replaces rows. */
function withSteadyContainer(access: Access, stores: readonly Access[]): Access {
  if (!access.container || !stores.some(({ base, field }) => base === access.container && !field)) return access;
  if (!access.isStore || access.field) return { ...access, container: undefined };
  throw new Refusal("it replaces rows of a matrix while it indexes them", access.value.span, "split it into two loops");
}

/**
 * Multidimensional retiming (Huard §5.4.3): each lane trails the one before, so that no dependence leads backwards. Where
 * a lane uses what the one before has only just computed, it trails by one more, and then neither waits for the other.
 */
function leastSkew(operations: readonly Operation[], dependences: readonly Dependence[]): number {
  let skew = 0;
  const need = (from: Operation, to: Operation, distance: number): void => {
    const lanes = to.origin.lane - from.origin.lane;
    if (lanes > 0) skew = Math.max(skew, Math.ceil(-distance / lanes));
  };
  for (const { from, to, distance, kind } of dependences) need(from, to, kind === "flow" ? distance - 1 : distance);
  for (const operation of operations) {
    for (const input of inputsOf(operation)) {
      if (input.kind === "result" && input.operation.op !== "load")
        need(input.operation, operation, input.distance - 1);
    }
  }
  return skew;
}

function inProgramOrder(a: Access, b: Access): number {
  return a.value.id - b.value.id;
}

/**
 * Keeps the order of every two accesses that may touch the same place, one of them a store. Within the loop that is a
 * dependence. Where interleaving has changed their order, the guard must show that they do not.
 */
function orderAccesses(
  accesses: Access[],
  operationOf: ReadonlyMap<Value, Operation>,
  guard: Guard,
  { outside }: Evolution,
): Dependence[] {
  const dependences: Dependence[] = [];
  const depend = (from: Access, to: Access, distance: number): void => {
    const kind = !from.isStore ? "anti" : to.isStore ? "output" : "flow";
    const [source, target] = [from, to].map(({ value }) => operationOf.get(value)!);
    dependences.push({ from: source, to: target, distance: Math.min(distance, LIMITS.distance), kind });
  };
  /** A store that an earlier iteration has surely made to the same object adds nothing, and so may move ahead. */
  const keepKeyOrder = (first: Access, second: Access, inOneLoop: boolean): void => {
    const [a, b] = [first, second].map(({ base, value }) => base ?? value.args[0]);
    if (inOneLoop) {
      depend(first, second, 0);
      if (a !== b || first.value.when) depend(second, first, 1);
    } else if (first.base && second.base && a !== b) outside.require("!==", a, b);
    else if (a !== b || second.value.when) throw entangled(second.value);
  };

  accesses.sort(inProgramOrder);
  accesses.forEach((second, place) => {
    for (const first of accesses.slice(0, place + 1)) {
      if ((!first.isStore && !second.isStore) || first.part < second.part) continue;
      const inLoop = first.part === Part.loop && second.part === Part.loop;
      const sameLane = first.value.lane === second.value.lane;
      // What is hoisted from a lane's own loop has been cleared against that loop's stores.
      if (!inLoop && (first.part === second.part || (sameLane && first.part === Part.loop))) continue;

      if (mayAddFields(first, second)) keepKeyOrder(first, second, inLoop && sameLane);
      const found = overlap(first, second);
      if (found === "never") continue;
      if (inLoop && typeof found === "number") {
        if (found < 0 && sameLane) depend(second, first, -found);
        else if (first !== second) depend(first, second, found);
      } else if (inLoop && sameLane) {
        if (first !== second) depend(first, second, 0);
        depend(second, first, 1);
      } else {
        const tests = guard.disjoint(first, second);
        if (!tests) throw entangled(second.value);
        for (const test of tests) outside.guard.add(test);
      }
    }
  });
  return dependences;
}

function entangled({ span }: Value): Refusal {
  const cause = "its outer iterations depend on each other at no fixed distance";
  return new Refusal(cause, span, "let each outer iteration write its own elements");
}
