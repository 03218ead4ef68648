/**
 * Index-set splitting, for ring buffers. An index that wraps, by `%`, by a mask or by an `if`, moves by a fixed step from one
 * wrap to the next. So the loop becomes two: an outer one over *segments*, and inside it the loop as it was, up to the next
 * wrap. There each such index is a counter, and the outer loop computes where it starts and how far it may go.
 */
import { Editor } from "../../src/ir/editor.js";
import { finalOf, isInstruction, Loop, type Routine, sideExitsOf, type Value } from "../../src/ir/ir.js";
import type { ArithmeticOp, BinaryOp } from "../../src/ir/ops.js";
import { Polynomial } from "../analysis/polynomial.js";
import { isWrap, Rings } from "../analysis/rings.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

export interface Segments {
  /** The iterations of all segments together. */
  readonly total: Value;
  /** The size of each ring that is known. Short segments would not repay their start. */
  readonly sizes: readonly Value[];
}

/** Undefined, and no change, if the loop has no index that wraps. */
export function splitAtWraps(routine: Routine): Segments | undefined {
  const loop = routine.root;
  if (loop !== routine.innermost || routine.finishes || sideExitsOf(loop).length > 0) return undefined;
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  const rings = new Rings(evolution, loop);
  const wraps = rings.wrapsInIndices();
  // After a segment of one trip, the last value of a counter could not be found by stepping back.
  const looksBack = loop.phis.some(({ args }) => args[1].op === "phi" && rings.strideOf(args[1]) !== undefined);
  if (wraps.length === 0 || looksBack) return undefined;

  // The original runs the last iteration: it may reset an index to -0, which a counter cannot be.
  const total = editor.integer(evolution.evaluate(evolution.trips(loop).plus(-1)));
  const outer = new Loop(editor.constant(false), loop.origin, undefined);
  const addPhi = (home: Loop, initial: Value, name: string | undefined): Value => {
    const phi = routine.create("phi", [initial], loop.origin);
    [phi.name, phi.loop] = [name, home];
    home.phis.push(phi);
    return phi;
  };
  const originals = [...loop.phis];
  const starts = new Map(originals.map((phi) => [phi, addPhi(outer, phi.args[0], phi.name)]));
  const left = addPhi(outer, total, "left");
  [left.type, left.range] = ["integer", total.range];

  const segment = new Segment(evolution, rings, starts, left);
  for (const wrap of wraps) segment.startOf(wrap);
  const { length } = segment;
  const stepped = (phi: Value, stride: number): Value => {
    const next = routine.create("add", [phi, editor.constant(stride)], loop.origin);
    loop.body.push(next);
    return next;
  };
  const finals = originals.map((phi) => finalOf(routine, phi));
  originals.forEach((phi, k) => {
    const [start = phi, wrap] = [starts.get(phi), phi.args[1]];
    const stride = wraps.includes(wrap) ? rings.strideOf(wrap) : undefined;
    const last = stride && editor.float("int.mul", [editor.advance(length, -1), editor.constant(stride)]);
    start.args.push(last ? editor.float("int.add", [segment.startOf(wrap), last]) : finals[k]);
    phi.args = [start, stride && rings.strideOf(phi) ? stepped(phi, stride) : wrap];
  });
  for (const wrap of wraps) {
    const counter = addPhi(loop, segment.startOf(wrap), wrap.name ?? "at");
    counter.args.push(stepped(counter, rings.strideOf(wrap) ?? 0));
    editor.replace(wrap, counter);
  }
  const trips = addPhi(loop, editor.constant(0), "at");
  trips.args.push(stepped(trips, 1));
  loop.control = routine.create("lt", [trips, length], loop.origin);
  loop.body.unshift(loop.control);

  left.args.push(editor.float("int.sub", [left, length]));
  outer.control = editor.float("gt", [left, editor.constant(0)]);
  outer.body = [loop, ...finals];
  for (const final of routine.body.filter(isInstruction)) {
    if (final.op === "final") final.args = [starts.get(final.args[0]) ?? final.args[0]];
  }
  routine.body[routine.body.indexOf(loop)] = outer;
  editor.finish();
  return { total, sizes: segment.sizes };
}

/** What the outer loop computes: each wrap in the first iteration of a segment, and how long none of them wraps. */
class Segment {
  readonly sizes: Value[] = [];
  readonly #editor: Editor;

  constructor(
    private readonly evolution: ScalarEvolution,
    private readonly rings: Rings,
    private readonly starts: Map<Value, Value>,
    public length: Value,
  ) {
    this.#editor = evolution.editor;
  }

  startOf(wrap: Value): Value {
    const known = this.starts.get(wrap);
    if (known) return known;
    const start = this.#editor.integer(wrap.op === "select" ? this.#startOfChoice(wrap) : this.#startOfRemainder(wrap));
    this.starts.set(wrap, start);
    const stride = this.rings.strideOf(wrap) ?? 0;
    for (const phi of wrap.loop?.phis ?? []) {
      if (phi.args[1] !== wrap || this.rings.strideOf(phi) === undefined) continue;
      this.#limit(
        this.#float("select", this.#float("is", start, this.#editor.advance(this.#at(phi), stride)), this.length, 1),
      );
    }
    return start;
  }

  #startOfRemainder(wrap: Value): Value {
    const editor = this.#editor;
    const [x, operand] = wrap.args.map((arg) => this.#at(arg));
    const size = wrap.op === "and" ? editor.advance(operand, 1) : operand;
    editor.atLeast(size, 1);
    editor.check(wrap.op === "and" ? this.#float("is", this.#float("and", operand, size), 0) : this.#float("ge", x, 0));
    this.sizes.push(size);
    const start = editor.integer(this.#float(wrap.op === "and" ? "and" : "rem", x, operand));
    this.#limit(this.rings.strideOf(wrap) === 1 ? this.#float("int.sub", size, start) : editor.advance(start, 1));
    return start;
  }

  /** The difference of the two sides moves by 1. It keeps its sign until it gets to 0, and is 0 for a single trip. */
  #startOfChoice(wrap: Value): Value {
    const { rings } = this;
    const [{ op, args: sides }, ...arms] = wrap.args;
    const [left, right] = sides.map((side) => this.#at(side));
    const rises = (rings.strideOf(sides[0]) ?? 0) > (rings.strideOf(sides[1]) ?? 0);
    const ahead = rises ? this.#float("int.sub", right, left) : this.#float("int.sub", left, right);
    this.#limit(this.#float("select", this.#float("lt", ahead, 0), this.length, this.#float("max", ahead, 1)));
    const condition = this.#float(op as BinaryOp, left, right);
    const [a, b] = arms.map((arm) => (rings.strideOf(arm) === 0 ? 1 : this.length));
    if (a !== b) this.#limit(this.#float("select", condition, a, b));
    return this.#float("select", condition, ...arms.map((arm) => this.#at(arm)));
  }

  /** A value in the first iteration of the segment. */
  #at(value: Value): Value {
    const startOf = (atom: Value): Value | undefined =>
      atom.loop && isWrap(atom) ? this.startOf(atom) : this.starts.get(atom);
    const polynomial = this.evolution.polynomial(value).substitute((atom) => {
      const start = startOf(atom);
      return start && Polynomial.atom(start);
    });
    return this.#editor.integer(this.evolution.evaluate(polynomial));
  }

  #limit(most: Value): void {
    this.length = this.#editor.integer(this.#float("min", this.length, most));
  }

  #float(op: ArithmeticOp, ...args: (Value | number)[]): Value {
    return this.#editor.float(
      op,
      args.map((arg) => (typeof arg === "number" ? this.#editor.constant(arg) : arg)),
    );
  }
}
