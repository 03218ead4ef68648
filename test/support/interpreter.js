/** JavaScript's variables and memory, for the interpreter of the IR. It shares no code with the printer of guards. */
import { TYPED_ARRAYS } from "../../src/ir/ops.js";
import { interpret as interpretIn } from "../../tools/verify/interpreter.ts";

const isView = ArrayBuffer.isView;
const bytes = (view) => [view.byteOffset, view.byteOffset + view.byteLength];

const INQUIRIES = {
  apart(a, b) {
    if (!isView(a) || !isView(b)) return a !== b;
    return a.buffer !== b.buffer || bytes(a)[1] <= bytes(b)[0] || bytes(b)[1] <= bytes(a)[0];
  },
  unrelated: (a, b) => a !== b && !Object.prototype.isPrototypeOf.call(a, b),
  absent: (array, a) => Array.isArray(array) && !array.includes(a),
  apartFromRows: (array, a) => Array.isArray(array) && array.every((row) => INQUIRIES.apart(row, a)),
  writable: (a) => isView(a) || (Array.isArray(a) && Object.isExtensible(a)),
  extensible: Object.isExtensible,
  isNumber: (a) => typeof a === "number",
  isView,
  isArray: Array.isArray,
  length: (a) => a?.length,
  buffer: (a) => a?.buffer,
};

function store(object, key, value, undo) {
  const [had, old, length] = [key in object, object[key], object.length];
  undo(() => {
    if (had) object[key] = old;
    else if (!isView(object)) delete object[key];
    if (Array.isArray(object)) object.length = length;
  });
  Reflect.set(object, key, value);
  return object[key];
}

class Returned {
  constructor(value) {
    this.value = value;
  }
}

/**
 * `variables` has `get(name)` and `set(name, value)`, and `callees` are the functions that the routine has been outlined into. Returns how
 * many iterations it has run, and whether it has skipped the original.
 */
export function interpret(routine, variables, callees = []) {
  const outcome = { iterations: 0, hasFinished: false };

  function call(name, operands) {
    const callee = callees.find((each) => each.name === name);
    if (!callee) return variables.get(name)(...operands);
    try {
      return run(callee.routine, [...operands]);
    } catch (error) {
      if (error instanceof Returned) return error.value;
      throw error;
    }
  }

  function run(own, parameters) {
    function evaluate({ op, operator: { element, appends }, name, traps }, operands, undo) {
      const [a, b, c] = operands;
      if (op in INQUIRIES) return INQUIRIES[op](a, b);
      const leave = (value) => {
        throw new Returned(value);
      };
      return {
        read: () => variables.get(name),
        write: () => variables.set(name, a),
        load: () => (traps ? a[b] : a?.[b]),
        store: () => store(a, appends ? a.length : b, c, undo),
        reserve() {
          if (!Array.isArray(a) || b > a.length) return -1;
          const { length } = a;
          return Reflect.set(a, "length", Math.max(length, b + c)) ? length : -1;
        },
        release: () => b >= 0 && (a.length = Math.max(b, c)),
        isBuiltIn: () => typeof a === "function" && String(a).includes("[native code]"),
        convert: () => TYPED_ARRAYS[element].of(a)[0],
        holds: () => !element || a instanceof TYPED_ARRAYS[element],
        exists() {
          try {
            return (variables.get(name), true);
          } catch {
            return false;
          }
        },
        linked: () => true,
        finish: () => (outcome.hasFinished = true),
        call: () => call(name, operands),
        parameter: () => parameters.shift(),
        return: () => leave(a),
        handOver: () => a || leave(call(name, operands.slice(1))),
        record: () => Object.fromEntries(operands.flatMap((key, k) => (k % 2 === 0 ? [[key, operands[k + 1]]] : []))),
      }[op]();
    }
    interpretIn(own, { evaluate, step: () => outcome.iterations++ });
  }

  run(routine, []);
  return outcome;
}
