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

/** `variables` has `get(name)` and `set(name, value)`. Returns how many iterations of the root it has finished. */
export function interpret(routine, variables) {
  function evaluate({ op, operator: { element }, name, traps }, [a, b, c], undo) {
    if (op in INQUIRIES) return INQUIRIES[op](a, b);
    return {
      read: () => variables.get(name),
      write: () => variables.set(name, a),
      load: () => (traps ? a[b] : a?.[b]),
      store: () => store(a, b, c, undo),
      convert: () => TYPED_ARRAYS[element].of(a)[0],
      holds: () => !element || a instanceof TYPED_ARRAYS[element],
      exists: () => variables.get(name),
    }[op]();
  }
  return interpretIn(routine, { evaluate });
}
