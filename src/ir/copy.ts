/** Copies code. Unrolling, peeling, versioning and expansion all make their copies here. */
import { literalOf, Loop, type Routine, type Statement, type Value } from "./ir.js";

/** An instruction like `value`, with other inputs. */
export function copyInstruction(routine: Routine, value: Value, input: (value: Value) => Value): Value {
  const copy = blankCopy(routine, value);
  copy.args = value.args.map(input);
  copy.when = value.when && input(value.when);
  return copy;
}

function blankCopy(routine: Routine, value: Value): Value {
  const copy = routine.create(value.operator, [], value.origin, value.name);
  copy.type = value.type;
  copy.range = value.range;
  copy.traps = value.traps;
  copy.floats = value.floats;
  copy.strand = value.strand;
  copy.slot = value.slot;
  copy.native = value.native;
  return copy;
}

/** Copies statements, and remembers what each value has become. A value that it has not copied stands for itself. */
export class Copier {
  readonly #copies = new Map<Value, Value>();

  constructor(private readonly routine: Routine) {}

  readonly of = (value: Value): Value => {
    if (value.op === "constant") return this.routine.constant(literalOf(value));
    if (value.op === "field") return this.routine.field(String(value.name));
    return this.#copies.get(value) ?? value;
  };

  /** From now on, a use of `value` is copied as one of `copy`. */
  bind(value: Value, copy: Value): void {
    this.#copies.set(value, copy);
  }

  /** `around` is the loop that the copy will stand in. */
  block(block: readonly Statement[], around: Loop | undefined): Statement[] {
    return block.map((statement) => {
      if (statement.op === "if") throw new Error("code is copied only after if-conversion");
      if (statement.op === "loop") return this.loop(statement, around);
      const copy = copyInstruction(this.routine, statement, this.of);
      copy.loop = around;
      this.bind(statement, copy);
      return copy;
    });
  }

  loop(loop: Loop, around: Loop | undefined): Loop {
    const copy = new Loop(loop.control, loop.origin, around);
    copy.driver = loop.driver;
    copy.counted = loop.counted;
    copy.isPeeled = loop.isPeeled;
    copy.mayBeEmpty = loop.mayBeEmpty;
    copy.when = loop.when && this.of(loop.when);
    const initials = loop.phis.map(({ args }) => this.of(args[0]));
    copy.phis = loop.phis.map((phi) => blankCopy(this.routine, phi));
    loop.phis.forEach((phi, k) => this.bind(phi, copy.phis[k]));
    copy.body = this.block(loop.body, copy);
    copy.control = this.of(loop.control);
    copy.phis.forEach((phi, k) => {
      phi.args = [initials[k], this.of(loop.phis[k].args[1])];
      phi.loop = copy;
    });
    return copy;
  }
}

/** Straight code for one iteration of a loop whose φs hold `state`; what they hold after it; and its test. */
export function copyIteration(
  routine: Routine,
  loop: Loop,
  state: readonly Value[],
  around: Loop | undefined,
): { code: Statement[]; state: Value[]; control: Value } {
  const copier = new Copier(routine);
  loop.phis.forEach((phi, k) => copier.bind(phi, state[k]));
  const code = copier.block(loop.body, around);
  return { code, state: loop.phis.map(({ args }) => copier.of(args[1])), control: copier.of(loop.control) };
}
