/**
 * An innermost loop of a gang kernel whose trip count is known as it starts sheds its scalar work.
 *
 * 1. Unswitching: if all its work is under one invariant condition, it makes no trip where that does not hold.
 * 2. Range-check elimination: a check on what is affine in the iteration is made in front of the loop, for the first and the last trip.
 * 3. Strength reduction: an address becomes a counter, and the other counters get closed forms.
 */
import { memoized, remembered } from "../../../src/collections.js";
import {
  type Branch,
  gammasAfter,
  isInside,
  isInstruction,
  type Loop,
  numberOf,
  type Statement,
  type Value,
} from "../../../src/ir/ir.js";
import { traitsOf } from "../../../src/ir/ops.js";
import { type GangBuilder, reportOf } from "./builder.js";
import { type Integers, split, WORD } from "./integers.js";

const MIRRORED: Partial<Record<Value["op"], Value["op"]>> = { lt: "gt", le: "ge", gt: "lt", ge: "le", isnt: "isnt" };

/** The builder must be just in front of the loop. Returns what some of its φs end as. */
export function streamline(loop: Loop, builder: GangBuilder, integers: Integers): Map<Value, Value> {
  const isInnermost = (block: readonly Statement[]): boolean =>
    block.every((statement) => statement.op !== "loop" && (statement.op !== "if" || statement.arms.every(isInnermost)));
  return isInnermost(loop.body) ? new CountedLoop(loop, builder, integers).run() : new Map();
}

class CountedLoop {
  /** The φs that an invariant is added to. */
  readonly #steps = new Map<Value, Value>();

  constructor(
    private readonly loop: Loop,
    private readonly builder: GangBuilder,
    private readonly integers: Integers,
  ) {
    for (const phi of loop.phis) {
      const { op, args } = phi.args[1];
      if (phi.type === "long" && op === "add" && args[0] === phi && this.#isInvariant(args[1]))
        this.#steps.set(phi, args[1]);
    }
  }

  run(): Map<Value, Value> {
    const { loop, builder, integers } = this;
    const all = this.#trips();
    if (!all) return new Map();
    const finals = new Map<Value, Value>();
    for (const [phi, step] of this.#steps) {
      const final = integers.add(phi.args[0], integers.mulLarge(all, step));
      finals.set(phi, integers.within(final, Number(phi.range?.[1])));
    }
    this.#hoistTallies(all);
    const condition = this.#unswitch();
    const trips = condition ? integers.select(condition, all, integers.zero) : all;
    this.#hoistTallies(trips);
    this.#hoistChecks(trips);

    for (const value of loop.body.filter(isInstruction)) {
      const isAddress =
        value.op === "add" &&
        value.type === "long" &&
        value.args.some((arg) => arg.op === "mul" && !this.#isInvariant(arg));
      if (!isAddress || !this.#isAffine(value)) continue;
      const [start, next] = [0, 1].map((iteration) => this.#at(builder.long(iteration))(value));
      value.become("copy", [this.#addCounter(start, builder.pure("sub", [next, start], "long"))]);
    }
    // A floating test is made at the end of the body. Only then does V8 keep invariants out of the loop.
    loop.control.become("gt", [this.#addCounter(trips, builder.long(-1)), integers.zero]);
    loop.control.floats = true;
    return finals;
  }

  #isInvariant(value: Value): boolean {
    return !isInside(value, this.loop);
  }

  readonly #isAffine: (value: Value) => boolean = memoized((value: Value) => {
    const { op, args } = value;
    if (this.#isInvariant(value) || this.#steps.has(value)) return true;
    const isLinear =
      op === "add" || op === "sub" || op === "copy" || (op === "mul" && args.some((arg) => this.#isInvariant(arg)));
    return isLinear && value.type === "long" && args.every((arg) => this.#isAffine(arg));
  });

  /** Computes in front of the loop what pure values are in one iteration. */
  #at(iteration: Value): (value: Value) => Value {
    const { builder, integers } = this;
    const known = new Map<Value, Value>();
    const valueOf = (value: Value): Value =>
      remembered(known, value, () => {
        const step = this.#steps.get(value);
        if (step) return integers.add(value.args[0], integers.mulLarge(iteration, step));
        return this.#isInvariant(value) ? value : builder.pure(value.operator, value.args.map(valueOf), value.type);
      });
    return valueOf;
  }

  /** If the test compares a counter that has a constant step with an invariant, and nothing comes before it. */
  #trips(): Value | undefined {
    const { loop, builder, integers } = this;
    const [test] = loop.control.args;
    const isMirrored = test.args.length === 2 && this.#isInvariant(test.args[0]);
    const op = isMirrored ? MIRRORED[test.op] : MIRRORED[test.op] && test.op;
    const [counter, bound] = isMirrored ? test.args.toReversed() : test.args;
    const [phi, offset] = op ? split(counter) : [];
    const step = phi && this.#steps.has(phi) ? Number(numberOf(this.#steps.get(phi) as Value)) : 0;
    const isFirst = loop.body.slice(0, loop.body.indexOf(loop.control)).every(isInstruction);
    const approaches = op === "isnt" ? Math.abs(step) === 1 : op === "lt" || op === "le" ? step > 0 : step < 0;
    if (!phi || !approaches || !isFirst || !this.#isInvariant(bound)) return undefined;

    const start = integers.add(phi.args[0], builder.long(Number(offset)));
    const gap = step > 0 ? integers.sub(bound, start) : integers.sub(start, bound);
    if (op === "isnt") builder.checkHere(integers.compare("ge", gap, integers.zero));
    const padded = integers.add(gap, builder.long(Math.abs(step) - Number(op !== "le" && op !== "ge")));
    const trips = integers.max(
      Math.abs(step) === 1 ? padded : builder.pure("div", [padded, builder.long(Math.abs(step))], "long"),
      integers.zero,
    );
    return integers.within(trips, WORD);
  }

  /** Returns the condition that it has taken out, if any. */
  #unswitch(): Value | undefined {
    const { loop, builder } = this;
    const acting = loop.body.filter((statement) => !isInstruction(statement) || traitsOf(statement.op).acts);
    const [branch, ...others] = acting.filter((statement) => statement.op !== "if" || !this.#isHoistable(statement));
    if (branch?.op !== "if" || others.length > 0 || reportOf(branch) || !this.#isInvariant(branch.condition))
      return undefined;
    const place = loop.body.indexOf(branch);
    const gammas = gammasAfter(loop.body, place);
    const idle = branch.arms.findIndex((arm) => arm.length === 0);
    const isKept = (phi: Value): boolean => {
      const next = phi.args[1];
      return this.#steps.has(phi) || next === phi || (gammas.includes(next) && next.args[idle + 1] === phi);
    };
    if (idle < 0 || !loop.phis.every(isKept)) return undefined;
    loop.body.splice(place, 1, ...branch.arms[1 - idle]);
    for (const gamma of gammas) gamma.become("copy", [gamma.args[2 - idle]]);
    return idle === 1 ? branch.condition : builder.pure("not", [branch.condition], "boolean");
  }

  #hoistTallies(trips: Value): void {
    const { loop, builder } = this;
    loop.body = loop.body.filter((statement) => {
      if (statement.op !== "tally" || !this.#isInvariant(statement.args[0])) return true;
      builder.here("tally", [builder.pure("mul", [trips, statement.args[0]], "long")], "unknown", statement.name);
      return false;
    });
  }

  /** Whether it is a check that holds between any two iterations in which it does. A shift to the right keeps the order of numbers. */
  #isHoistable(branch: Branch): boolean {
    const details = reportOf(branch)?.slice(1) as Value[] | undefined;
    const { op, args } = branch.condition;
    const isMonotonic = (value: Value): boolean =>
      this.#isAffine(value) ||
      ((value.op === "sar" || value.op === "add") && value.args[1].op === "constant" && isMonotonic(value.args[0]));
    const isConvex =
      this.#isInvariant(branch.condition) ||
      (op === "below" && isMonotonic(args[0]) && this.#isInvariant(args[1])) ||
      (op === "is" && args[1].op === "convert" && args[1].args[0] === args[0] && this.#isAffine(args[0]));
    return !!details && isConvex && details.every((detail) => this.#isAffine(detail));
  }

  #hoistChecks(trips: Value): void {
    const { loop, builder, integers } = this;
    const checks = loop.body.filter(
      (statement): statement is Branch => statement.op === "if" && this.#isHoistable(statement),
    );
    loop.body = loop.body.filter((statement) => !checks.includes(statement as Branch));
    const ends = [integers.zero, integers.sub(trips, builder.long(1))].map((iteration) => this.#at(iteration));
    const check = (): Value[] => {
      for (const branch of checks) {
        const [status, ...details] = reportOf(branch) ?? [0];
        for (const at of ends) builder.checkHere(at(branch.condition), [status, ...details.map(at)]);
      }
      return [];
    };
    if (checks.length > 0) builder.branch(integers.compare("isnt", trips, integers.zero), check, () => []);
  }

  #addCounter(start: Value, step: Value): Value {
    const { loop, builder } = this;
    const phi = builder.routine.create("phi", [start], loop.origin);
    const next = builder.routine.create("add", [phi, step], loop.origin);
    for (const value of [phi, next]) [value.type, value.loop] = ["long", loop];
    phi.args.push(next);
    this.#steps.set(phi, step);
    loop.phis.push(phi);
    loop.body.push(next);
    return phi;
  }
}
