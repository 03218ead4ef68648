/**
 * Builds the routine of a gang kernel. What has no effect goes into the outermost open block that has its operands, and is made once. So does
 * a check: one that fails where the source would not have come to it only costs time.
 */
import { remembered } from "../../../src/collections.js";
import { Status, Word } from "../../../src/gang.js";
import {
  type Branch,
  finalOf,
  literalOf,
  Loop,
  type Origin,
  Routine,
  type Statement,
  type Value,
} from "../../../src/ir/ir.js";
import { operatorOf, type OperatorOrOp, type Type } from "../../../src/ir/ops.js";
import { ValueTable } from "../../../src/ir/value-numbering.js";
import { sinkValues } from "./sinking.js";
import { DOUBLES } from "../../targets/vector.js";
import type { DoubleBuilder } from "../vector/lane-arithmetic.js";

interface Scope {
  readonly block: Statement[];
  readonly loop: Loop | undefined;
  /** For an arm of an `if`: the condition under which it runs. */
  readonly condition?: Value;
  readonly tables: Map<Type, ValueTable>;
  readonly checked: Set<Value>;
}

/** What a check that fails tells the launcher: its status, and the words from `Word.First` on. */
export type Report = readonly [status: number, ...details: Value[]];

const reports = new WeakMap<Branch, Report>();

/** Undefined for a branch that is no check. */
export function reportOf(branch: Branch): Report | undefined {
  return reports.get(branch);
}

export class GangBuilder implements DoubleBuilder {
  readonly routine: Routine;
  /** What new instructions come from. */
  origin: Origin;
  readonly #open: Scope[] = [];
  readonly #depths = new Map<Value, number>();
  readonly #pure = new Set<Value>();
  readonly #longs = new Map<number, Value>();

  constructor({ origin, statements }: Routine) {
    this.origin = origin;
    this.routine = new Routine(origin);
    this.routine.statements = statements;
    this.#enter(this.routine.body, undefined);
  }

  /** The depth of the innermost open arm of an `if`. What the condition protects may not go further out. */
  get armDepth(): number {
    return Math.max(
      0,
      this.#open.findLastIndex(({ condition }) => condition),
    );
  }

  /** The block that a value with these operands goes into. */
  blockFor(args: readonly Value[], floor: number): readonly Statement[] {
    return this.#open[this.#depthOf(args, floor)].block;
  }

  long(number: number): Value {
    return remembered(this.#longs, number + 0, () => this.ownLong(number + 0));
  }

  /** A constant that is no other's, so that it may still become another. */
  ownLong(literal: number): Value {
    const constant = this.routine.create({ op: "constant", literal }, []);
    [constant.type, constant.range] = ["long", [literal, literal]];
    return constant;
  }

  number(literal: number): Value {
    return this.pure({ op: "spread", step: 0 }, [this.routine.constant(literal)]);
  }

  /** A value that depends on its operands alone. It goes no further out than the depth `floor`. */
  pure(operator: OperatorOrOp, args: Value[], type: Type = DOUBLES, floor = 0): Value {
    const depth = this.#depthOf(args, floor);
    // One operator may give two types, as `spread` does.
    const table = remembered(this.#open[depth].tables, type, () => new ValueTable());
    const value = table.find(operatorOf(operator), args) ?? table.intern(this.#add(operator, args, type, depth));
    this.#pure.add(value);
    return value;
  }

  /** An instruction that stays where it is made. */
  here(operator: OperatorOrOp, args: Value[], type: Type = "unknown", name?: string): Value {
    const value = this.#add(operator, args, type, this.#open.length - 1);
    value.name = name;
    return value;
  }

  /** A word that the launcher has written. */
  setting(word: number): Value {
    const value = this.pure({ op: "fetch", offset: 4 * word }, [this.long(0)], "long");
    value.range ??= [-(2 ** 31), 2 ** 31];
    return value;
  }

  tell(word: number, value: Value): void {
    this.here({ op: "put", offset: 4 * word }, [this.long(0), value]);
  }

  /** Like `check`, for a condition that need hold only where the open arms run. It can leave a loop along with the conditions of those arms. */
  checkHere(condition: Value, report?: Report): void {
    const own = this.#depthOf([condition, ...((report?.slice(1) ?? []) as Value[])], 0);
    const guards = this.#open.slice(own + 1).flatMap((scope) => scope.condition ?? []);
    const depth = this.#depthOf(guards, own);
    if (this.#open[depth].loop === this.#open[Math.max(own, this.armDepth)].loop)
      return this.check(condition, this.armDepth, report);
    const skipped = guards.map((guard) => this.pure("not", [guard], "boolean"));
    this.check(
      skipped.reduce((a, b) => this.pure("either", [a, b], "boolean"), condition),
      0,
      report,
    );
  }

  /** Ends the kernel unless a condition holds. */
  check(condition: Value, floor = 0, [status, ...details]: Report = [Status.Failed]): void {
    if (literalOf(condition) === true) return;
    const { block, loop, checked } = this.#open[this.#depthOf([condition, ...details], floor)];
    if (checked.has(condition)) return;
    checked.add(condition);
    const otherwise: Statement[] = [];
    this.#enter(otherwise, loop);
    if (status !== Status.Failed) this.tell(Word.Status, this.long(status));
    details.forEach((detail, k) => this.tell(Word.First + k, detail));
    this.here("return", []);
    this.#open.pop();
    const branch: Branch = { op: "if", condition, arms: [[], otherwise], origin: this.origin };
    reports.set(branch, [status, ...details]);
    block.push(branch);
  }

  /** Each arm returns some values. The result has, for each of those, the one of the arm that ran. */
  branch(condition: Value, first: () => Value[], second: () => Value[]): Value[] {
    const { block, loop } = this.#open[this.#open.length - 1];
    const { origin } = this;
    const arms = [first, second].map((arm, k) => {
      const statements: Statement[] = [];
      this.#enter(statements, loop, k === 0 ? condition : this.pure("not", [condition], "boolean"));
      const results = arm();
      this.#open.pop();
      return { statements, results };
    });
    block.push({ op: "if", condition, arms: [arms[0].statements, arms[1].statements], origin });
    return arms[0].results.map((a, k) => {
      const b = arms[1].results[k];
      if (a === b) return a;
      const gamma = this.here("gamma", [condition, a, b], a.type);
      gamma.range = hull(a, b);
      return gamma;
    });
  }

  /** `iteration` is given the φs, and returns the test of the loop and their next values. The result is their final values. `refine` may change the loop before it is put in its place, and give some of those. */
  loop(
    origin: Origin,
    initial: readonly Value[],
    iteration: (phis: Value[]) => { test: Value; next: Value[] },
    refine?: (loop: Loop) => Map<Value, Value>,
  ): Value[] {
    const around = this.#open[this.#open.length - 1];
    const loop = new Loop(this.routine.constant(false), origin, around.loop);
    this.#enter(loop.body, loop);
    loop.phis = initial.map((value) => {
      const phi = this.routine.create("phi", [value], origin);
      [phi.type, phi.loop] = [value.type, loop];
      this.#depths.set(phi, this.#open.length - 1);
      return phi;
    });
    const { test, next } = iteration(loop.phis);
    loop.control = test;
    loop.phis.forEach((phi, k) => phi.args.push(next[k]));
    this.#open.pop();
    const known = refine?.(loop);
    around.block.push(loop);
    return loop.phis.slice(0, initial.length).map((phi) => {
      if (known?.has(phi)) return known.get(phi) as Value;
      const final = finalOf(this.routine, phi);
      [final.loop, final.range] = [around.loop, phi.range];
      this.#depths.set(final, this.#open.length - 1);
      around.block.push(final);
      return final;
    });
  }

  /** The routine, without what nothing needs, and with each pure value as late in its block as it can be. */
  finish(): Routine {
    sinkValues(this.routine, this.#pure);
    return this.routine;
  }

  #enter(block: Statement[], loop: Loop | undefined, condition?: Value): void {
    this.#open.push({ block, loop, condition, tables: new Map(), checked: new Set() });
  }

  #depthOf(args: readonly Value[], floor: number): number {
    return Math.max(floor, ...args.map((arg) => this.#depths.get(arg) ?? 0));
  }

  #add(operator: OperatorOrOp, args: Value[], type: Type, depth: number): Value {
    const value = this.routine.create(operator, args, this.origin);
    const { block, loop } = this.#open[depth];
    [value.type, value.loop] = [type, loop];
    this.#depths.set(value, depth);
    block.push(value);
    return value;
  }
}

/** The range that holds those of two integers. */
export function hull(a: Value, b: Value): Value["range"] {
  return a.range && b.range && [Math.min(a.range[0], b.range[0]), Math.max(a.range[1], b.range[1])];
}
