/**
 * Reverse if-conversion: instructions that follow each other under one predicate go back into
 * the arms of a branch, and the selects after them become its γs. A JavaScript engine has no predicates. It would test the
 * condition again for each instruction, where the source tests it once and skips them all.
 */
import {
  type Branch,
  inputsOf,
  instructionsIn,
  isInstruction,
  type Routine,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isCheck } from "../../src/ir/ops.js";

export function restoreBranches(routine: Routine): void {
  const instructions = instructionsIn(routine.body);
  if (instructions.some(({ when }) => when)) routine.body = new Restorer(routine, instructions).block(routine.body);
}

/** Branches that are nested more deeply keep their predicates, or the indentation would make the output quadratic. */
const DEEPEST = 6;

/** The instructions that one branch would stand for. */
interface Region {
  readonly condition: Value;
  readonly arms: readonly [Value[], Value[]];
  /** The predicate of each arm that has instructions. */
  readonly predicates: readonly [Value | undefined, Value | undefined];
  /** The floating values in between, which go in front of the branch. */
  readonly floating: Value[];
  readonly selects: Value[];
}

class Restorer {
  readonly #users = new Map<Value, Set<Value>>();

  constructor(
    private readonly routine: Routine,
    instructions: readonly Value[],
  ) {
    for (const user of instructions) for (const input of inputsOf(user)) this.#usersOf(input).add(user);
  }

  block(block: readonly Statement[], depth = 0): Statement[] {
    const restored: Statement[] = [];
    for (let place = 0; place < block.length;) {
      const statement = block[place];
      if (statement.op === "loop") statement.body = this.block(statement.body);
      const region = depth < DEEPEST ? regionAt(block, place) : undefined;
      const size = region ? [...region.arms, region.floating, region.selects].flat().length : 1;
      restored.push(
        ...(region && this.#testsOf(region) > 1 ? this.#branch(region, depth) : block.slice(place, place + size)),
      );
      place += size;
    }
    return restored;
  }

  /** How often predicated code would test the condition. A nameless value with a single use is a part of that use. */
  #testsOf({ arms, selects }: Region): number {
    const standsAlone = (value: Value): boolean =>
      value.op === "store" || value.op === "assume" || value.name !== undefined || this.#usersOf(value).size > 1;
    return arms.flat().filter(standsAlone).length + selects.length;
  }

  #branch({ condition, arms, predicates, floating, selects }: Region, depth: number): Statement[] {
    const gammas = [...selects];
    for (const select of selects) select.become("gamma");
    arms.forEach((arm, side) => {
      const inside = new Set([...arm, ...selects]);
      for (const value of arm) {
        const outside = [...this.#usersOf(value)].filter((user) => !inside.has(user));
        if (outside.length > 0) gammas.push(this.#export(value, condition, side, outside));
      }
    });
    const [first, second] = arms.map((arm, side) => this.block(this.#unpredicated(arm, predicates[side]), depth + 1));
    const branch: Branch = { op: "if", condition, arms: [first, second], origin: condition.origin };
    return [...floating, branch, ...gammas];
  }

  /** Outside its arm, a value is 0 where the arm has not run. */
  #export(value: Value, condition: Value, side: number, users: readonly Value[]): Value {
    const zero = this.routine.constant(0);
    const gamma = this.routine.create(
      "gamma",
      side === 0 ? [condition, value, zero] : [condition, zero, value],
      value.origin,
    );
    [gamma.name, gamma.loop] = [value.name, value.loop];
    this.#replace(value, gamma, users);
    this.#usersOf(value).add(gamma);
    return gamma;
  }

  /** Inside its arm a predicate holds, so its conjunction with another is that other. */
  #unpredicated(arm: readonly Value[], predicate: Value | undefined): Value[] {
    return arm.filter((value) => {
      if (value.when === predicate) value.when = undefined;
      if (!isConjunction(value) || value.args[0] !== predicate) return true;
      this.#replace(value, value.args[1], [...this.#usersOf(value)]);
      return false;
    });
  }

  #replace(old: Value, value: Value, users: readonly Value[]): void {
    for (const user of users) {
      user.args = user.args.map((arg) => (arg === old ? value : arg));
      if (user.when === old) user.when = value;
      this.#usersOf(old).delete(user);
      this.#usersOf(value).add(user);
    }
  }

  #usersOf(value: Value): Set<Value> {
    const users = this.#users.get(value) ?? new Set();
    this.#users.set(value, users);
    return users;
  }
}

/** The longest region that starts at a place in a block, if the instruction there has a predicate. */
function regionAt(block: readonly Statement[], place: number): Region | undefined {
  const start = block[place];
  const predicate = isInstruction(start) ? outermostPredicate(start) : undefined;
  if (!predicate) return undefined;
  const floating: Value[] = [];
  const taken = new Set<Value>();
  const takeWhile = (belongs: (value: Value) => boolean): Value[] => {
    const run: Value[] = [];
    for (let next; (next = block.at(place)) && isInstruction(next); place++) {
      const isFree = next.floats && !isCheck(next.op) && !next.args.some((arg) => taken.has(arg));
      if (!isFree && !belongs(next)) break;
      (isFree ? floating : run).push(next);
      if (!isFree) taken.add(next);
    }
    return run;
  };

  const first = takeWhile((value) => outermostPredicate(value) === predicate);
  const following = block.at(place);
  const other = following && isInstruction(following) ? outermostPredicate(following) : undefined;
  const hasElse = other !== undefined && negated(other) === predicate && !taken.has(other);
  const second = hasElse
    ? takeWhile((value) => outermostPredicate(value) === other && !value.args.some((arg) => first.includes(arg)))
    : [];
  // A region that has only an `else` starts with the negation, while its selects have the condition itself.
  const isElse = !hasElse && following?.op === "select" && following.args[0] === negated(predicate);
  const condition = isElse ? following.args[0] : predicate;
  const arms: Region["arms"] = isElse ? [[], first] : [first, second];
  const isReady = (value: Value, side: number): boolean => !taken.has(value) || arms[side].includes(value);
  const selects = takeWhile(
    ({ op, args, when, floats }) =>
      op === "select" && !when && !floats && args[0] === condition && isReady(args[1], 0) && isReady(args[2], 1),
  );
  return { condition, arms, predicates: isElse ? [undefined, predicate] : [predicate, other], floating, selects };
}

/** If-conversion makes these, for the arms of a branch inside another. */
function isConjunction({ op, floats }: Value): boolean {
  return op === "both" && !floats;
}

/** The predicate of the outermost arm that an instruction has come from. A conjunction has come from that of its first operand. */
function outermostPredicate(value: Value): Value | undefined {
  let predicate = value.when ?? (isConjunction(value) ? value : undefined);
  while (predicate && isConjunction(predicate)) predicate = predicate.args[0];
  return predicate;
}

function negated({ op, args, when }: Value): Value | undefined {
  return op === "not" && !when ? args[0] : undefined;
}
