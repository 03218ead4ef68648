/**
 * How a pass changes a routine. It moves and adds instructions in the blocks itself. For the rest it tells an editor:
 * which values replace which, what the guard must check, and the floating values that it needs. `finish` then makes the
 * routine whole again, by value numbering and global code motion.
 */
import { placeValues } from "./global-code-motion.js";
import { numberOf, type Routine, type Value } from "./ir.js";
import {
  type CheckOp,
  isCheck,
  type Literal,
  type Operator,
  operatorOf,
  type OperatorOrOp,
  type PureOp,
} from "./ops.js";
import { fitsInt32, inferType, simplify } from "./simplify.js";
import { numberValues, ValueTable } from "./value-numbering.js";

export class Editor {
  readonly #replacements = new Map<Value, Value>();
  readonly #checks: Value[] = [];
  readonly #made = new ValueTable();

  constructor(readonly routine: Routine) {}

  constant(literal: Literal): Value {
    return this.routine.constant(literal);
  }

  /** A floating value. Equal requests give the same one. */
  float(operator: OperatorOrOp<PureOp>, args: Value[]): Value {
    return this.#make(operator, args);
  }

  /** `value + count × step`, for integers. */
  advance(value: Value, count: number, step = this.constant(1)): Value {
    if (count === 0) return value;
    const known = numberOf(step);
    const change = known === undefined ? this.float("int.mul", [step, this.constant(count)]) : undefined;
    return this.float("int.add", [value, change ?? this.constant((known ?? 0) * count)]);
  }

  /** Has the guard check that a floating condition holds. A `purpose` lets a later pass find the check again. */
  check(condition: Value, purpose?: Operator<"check">["purpose"]): void {
    this.#make(purpose ? { op: "check", purpose } : "check", [condition]);
  }

  /** The value itself, once the guard has seen that it is a 32-bit integer. */
  integer(value: Value): Value {
    return fitsInt32(value.range) ? value : this.#make("integer", [value]);
  }

  atLeast(value: Value, least: number): void {
    this.#make({ op: "atLeast", least }, [value]);
  }

  /** Has the guard add up the work of its runs, and fail until there has been so much. */
  repays(work: Value, least: number): void {
    this.#make({ op: "repays", least }, [work]);
  }

  /** Has the guard check that the variable of a `read` exists, after which the read cannot throw. */
  ensureExists(read: Value): void {
    const check = this.routine.create("exists", [], read.origin, read.name);
    check.floats = true;
    this.#checks.push(check);
    read.traps = false;
  }

  /** Every use of `old` becomes one of `value`, and `old` goes. */
  replace(old: Value, value: Value): void {
    if (old !== value) this.#replacements.set(old, value);
  }

  /** With `keepsSchedule`, instructions that have a slot stay as they are, since a VLIW listing is made of them. */
  finish({ keepsSchedule = false } = {}): void {
    const checks = numberValues(this.routine, this.#replacements, this.#checks, keepsSchedule);
    placeValues(this.routine, checks);
  }

  #make(operator: OperatorOrOp<PureOp | CheckOp>, args: Value[]): Value {
    const known = this.#made.find(operatorOf(operator), args);
    if (known) return known;
    const value = this.routine.create(operator, args, args[0].origin);
    value.floats = true;
    inferType(value);
    const simpler = simplify(this.routine, value);
    if (simpler !== value) return simpler;
    if (isCheck(value.op)) this.#checks.push(value);
    return this.#made.intern(value);
  }
}
