/**
 * Builds the routine of a vector kernel. What has no effect goes into the outermost open loop that has its operands, and is
 * made once; that is all the code motion and value numbering that a kernel needs. Addresses become counters as they are made.
 */
import { Editor } from "../../../src/ir/editor.js";
import { finalOf, Loop, type Origin, Routine, type Statement, type Value } from "../../../src/ir/ir.js";
import { operatorOf, type OperatorOrOp, type VectorType } from "../../../src/ir/ops.js";
import { ValueTable } from "../../../src/ir/value-numbering.js";
import type { Polynomial } from "../../analysis/polynomial.js";
import { addCounter } from "../strength-reduction.js";

/** A loop in which `atom` goes from `start`, by `step`, so many times. */
export interface Sweep {
  readonly atom: Value;
  readonly trips: Value;
  readonly start?: Value;
  readonly step: number;
}

interface OpenLoop {
  readonly loop: Loop | undefined;
  readonly block: Statement[];
  readonly range?: Sweep;
  readonly counters: Map<string, Value>;
}

export class KernelBuilder {
  readonly routine: Routine;
  readonly editor: Editor;
  /** What new instructions come from, and their place in the tile. */
  origin: Origin;
  strand = 0;
  readonly #open: OpenLoop[];
  readonly #table = new ValueTable();

  constructor(
    { origin, statements, size }: Routine,
    readonly type: VectorType,
  ) {
    this.origin = origin;
    this.routine = new Routine(origin);
    this.routine.statements = statements;
    // An address has atoms of both routines, and a polynomial tells them apart by their ids.
    this.routine.size = size;
    this.editor = new Editor(this.routine);
    this.#open = [{ loop: undefined, block: this.routine.body, counters: new Map() }];
  }

  /** How many loops are open. */
  get depth(): number {
    return this.#open.length - 1;
  }

  /** A vector that depends on its operands alone. */
  pure(operator: OperatorOrOp, args: Value[]): Value {
    return this.#table.find(operatorOf(operator), args) ?? this.#table.intern(this.place(operator, args, 0));
  }

  /** A new vector, which goes no further out than the loop at depth `floor`. */
  place(operator: OperatorOrOp, args: Value[], floor: number): Value {
    const value = this.routine.create(operator, args, this.origin);
    [value.type, value.strand] = [this.type, this.strand];
    const { loop, block } = this.#open[Math.max(floor, ...args.map(this.#depthOf))];
    value.loop = loop;
    block.push(value);
    return value;
  }

  /** An integer in the first lane, and `step` more in each lane than in the one before. */
  spread(first: Value, step = 0): Value {
    return this.pure({ op: "spread", step }, [first]);
  }

  /** A constant in all lanes. */
  number(literal: number): Value {
    return this.spread(this.editor.constant(literal));
  }

  integerSetting(index: number, name: string): Value {
    const setting = this.pure({ op: "setting", index }, []);
    [setting.type, setting.name] = ["integer", name];
    return setting;
  }

  /** A polynomial in settings, and in the atoms of the open loops. */
  integer(polynomial: Polynomial): Value {
    const { editor } = this;
    const varying = polynomial.plus(-polynomial.constantTerm).reduced;
    const frame = this.#open.findLast(({ range }) => range && !varying.everyAtom((atom) => atom !== range.atom));
    return editor.advance(frame ? this.#counter(frame, varying) : this.#sum(varying), polynomial.constantTerm);
  }

  open(range: Sweep, origin: Origin): Loop {
    const loop = new Loop(range.trips, origin, this.#open[this.depth].loop);
    loop.counted = true;
    this.#open.push({ loop, block: loop.body, range, counters: new Map() });
    return loop;
  }

  /** A φ of the innermost open loop. Its next value is still to be added. */
  carry(initial: Value, name: string | undefined): Value {
    const { loop } = this.#open[this.depth];
    const phi = this.routine.create("phi", [initial], this.origin);
    [phi.type, phi.name, phi.strand, phi.loop] = [this.type, name, this.strand, loop];
    loop?.phis.push(phi);
    return phi;
  }

  close(): void {
    const loop = this.#open.pop()?.loop;
    if (loop) this.#open[this.depth].block.push(loop);
  }

  /** For a φ of the loop that has just been closed. */
  final(phi: Value): Value {
    const final = finalOf(this.routine, phi);
    const { loop, block } = this.#open[this.depth];
    final.loop = loop;
    block.push(final);
    return final;
  }

  #counter({ loop, range, counters }: OpenLoop, polynomial: Polynomial): Value {
    const known = counters.get(polynomial.shape);
    if (known) return known;
    if (!loop || !range) throw new Error("only a loop has counters");
    const { editor } = this;
    const { start, stride } = polynomial.along(range.atom);
    const skipped = range.start && editor.float("int.mul", [range.start, this.#sum(stride)]);
    const first = skipped ? editor.float("int.add", [this.integer(start), skipped]) : this.integer(start);
    const counter = addCounter(editor, loop, "at", first, this.#sum(stride.times(range.step)));
    counters.set(polynomial.shape, counter);
    return counter;
  }

  #sum({ constantTerm, terms }: Polynomial): Value {
    const { editor } = this;
    const product = (a: Value, b: Value): Value => editor.float("int.mul", [b, a]);
    const products = terms.map(({ coefficient, atoms }) => atoms.reduce(product, editor.constant(coefficient)));
    return products.reduce((sum, term) => editor.float("int.add", [term, sum]), editor.constant(constantTerm));
  }

  readonly #depthOf = (value: Value): number =>
    value.floats ? Math.max(...value.args.map(this.#depthOf)) : this.#open.findIndex(({ loop }) => loop === value.loop);
}
