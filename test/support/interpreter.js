/** Runs a routine of the IR, as src/ir/ir.ts defines it. It shares only the table of arithmetic with the compiler. */
import { ARITHMETIC, TYPED_ARRAYS } from "../../src/ir/ops.js";

const isView = ArrayBuffer.isView;
const bytes = (view) => [view.byteOffset, view.byteOffset + view.byteLength];

const INQUIRIES = {
  apart(a, b) {
    if (!isView(a) || !isView(b)) return a !== b;
    return a.buffer !== b.buffer || bytes(a)[1] <= bytes(b)[0] || bytes(b)[1] <= bytes(a)[0];
  },
  unrelated: (a, b) => a !== b && !Object.prototype.isPrototypeOf.call(a, b),
  absent: (array, a) => Array.isArray(array) && !array.includes(a),
  writable: (a) => isView(a) || (Array.isArray(a) && Object.isExtensible(a)),
  extensible: Object.isExtensible,
  isNumber: (a) => typeof a === "number",
  isView,
  isArray: Array.isArray,
  length: (a) => a?.length,
  buffer: (a) => a?.buffer,
};

class FailedCheck extends Error {}

/** `variables` has `get(name)` and `set(name, value)`. Returns how many iterations of the root it has finished. */
export function interpret(routine, variables) {
  const values = new Map();
  const valueOf = (value) =>
    value.op === "constant" ? value.literal : value.op === "field" ? value.name : values.get(value);
  /** What undoes the stores of the iterations that may yet be abandoned. */
  const undo = [];
  let iterations = 0;

  function require(condition) {
    if (!condition) throw new FailedCheck();
  }

  function store(object, key, value) {
    const [had, old, length] = [key in object, object[key], object.length];
    undo.push(() => {
      if (had) object[key] = old;
      else if (!isView(object)) delete object[key];
      if (Array.isArray(object)) object.length = length;
    });
    Reflect.set(object, key, value);
    return object[key];
  }

  function evaluate({ op, args, literal, name, traps }) {
    const operands = args.map(valueOf);
    const [a, b, c] = operands;
    if (op in ARITHMETIC) return ARITHMETIC[op].meaning(...operands);
    if (op in INQUIRIES) return INQUIRIES[op](a, b);
    return {
      read: () => variables.get(name),
      write: () => variables.set(name, a),
      load: () => (traps ? a[b] : a?.[b]),
      store: () => store(a, b, c),
      convert: () => TYPED_ARRAYS[literal].of(a)[0],
      holds: () => !literal || a instanceof TYPED_ARRAYS[literal],
      stored: () => a,
      gamma: () => (a ? b : c),
      final: () => a,
      check: () => require(a),
      assume: () => require(a),
      atLeast: () => require(a >= literal),
      integer: () => (require(typeof a === "number" && (a | 0) === a), a),
      exists: () => variables.get(name),
      mark: () => undefined,
    }[op]();
  }

  /** An iteration ends as soon as its test is known to fail. */
  function run(block, test) {
    for (const statement of block) {
      if (statement.op === "loop") runLoop(statement);
      else if (statement.op === "if") run(statement.arms[valueOf(statement.condition) ? 0 : 1]);
      else values.set(statement, !statement.when || valueOf(statement.when) ? evaluate(statement) : 0);
      if (statement === test && !valueOf(test)) return false;
    }
    return true;
  }

  function iterate(loop) {
    const start = undo.length;
    try {
      const test = loop.counted ? undefined : loop.control;
      if ((!loop.phis.includes(test) || valueOf(test)) && run(loop.body, test)) return true;
    } catch (error) {
      if (loop.loop || !(error instanceof FailedCheck)) throw error;
    }
    while (undo.length > start) undo.pop()();
    return false;
  }

  function runLoop(loop) {
    const assign = (side) =>
      loop.phis.map(({ args }) => valueOf(args[side])).forEach((value, k) => values.set(loop.phis[k], value));
    assign(0);
    if (loop.when && !valueOf(loop.when)) return;
    for (let trips = 0; (!loop.counted || trips < valueOf(loop.control)) && iterate(loop); trips++) {
      assign(1);
      if (!loop.loop) iterations++;
    }
  }

  try {
    run(routine.body);
  } catch (error) {
    if (!(error instanceof FailedCheck)) throw error;
  }
  return iterations;
}
