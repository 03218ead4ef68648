/** An engine whose kernels are interpreted from their IR, in the launcher's own memory. It shares no code with the encoder of WebAssembly. */
import { instructionsIn } from "../../src/ir/ir.js";
import { ARITHMETIC } from "../../src/ir/ops.js";
import { interpret } from "../../tools/verify/interpreter.ts";

const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
const ON_BITS = {
  not: (a) => ~a,
  invert: (a) => ~a,
  both: (a, b) => a & b,
  either: (a, b) => a | b,
  select: (mask, a, b) => (mask & a) | (~mask & b),
};
const ON_WORDS = ["and", "or", "xor", "imul", "shl", "sar", "shr"];
const COMPARISONS = ["lt", "le", "gt", "ge", "is", "isnt"];

/** `kernels` has the routines of each version, and `encoded` those that the module was made of. `onRun` is called whenever a kernel runs. */
export function interpretingEngine(kernels, encoded, onRun) {
  // Only the launcher knows the type that a store converts to. Its host functions are in the order of their first use.
  const uses = encoded
    .flat()
    .flatMap(({ body }) => instructionsIn(body))
    .filter(({ op }) => op === "host");
  const converter = [...new Set(uses.map(({ operator, args }) => `${operator.computes} ${args.length}`))].indexOf(
    "convert 1",
  );
  function Instance(module, imports) {
    const [[memory], hosts] = imports;
    const real = new WebAssembly.Instance(module, imports).exports;
    const versions = kernels.map((routines) => () => (onRun(), run(routines, 0, [], memory.buffer, hosts[converter])));
    this.exports = [real[0], ...versions];
  }
  return { Module: WebAssembly.Module, Memory: WebAssembly.Memory, Instance };
}

function run(routines, index, parameters, buffer, convertInMemory) {
  const [doubles, words] = [new Float64Array(buffer), new Int32Array(buffer)];

  function evaluate({ op, operator, type }, operands) {
    if (op === "parameter") return parameters.shift();
    if (op === "call") return run(routines, operator.callee, [...operands], buffer, convertInMemory);
    if (type === "integer") return words[2 * operator.index];
    const each = (make) => Float64Array.from({ length: type.lanes }, (_, lane) => make(lane));
    const vectorOf = (operand) => (typeof operand === "number" ? each(() => operand) : operand);
    const wordsOf = (operand) => new Int32Array(vectorOf(operand).buffer);
    const fromWords = (make) => new Float64Array(Int32Array.from({ length: 2 * type.lanes }, (_, k) => make(k)).buffer);
    const inLane = (lane) => operands.map((operand) => vectorOf(operand)[lane]);
    const [a, address] = operands;
    const placeOf = (lane) => (address + lane * operands.at(-1)) / 8;

    if (op === "copy") return vectorOf(a);
    if (op === "setting") return each(() => doubles[operator.index]);
    if (op === "spread") return each((lane) => (operator.step ? a + lane * operator.step : a));
    if (op === "load") return each((lane) => doubles[placeOf(lane)]);
    if (op === "store")
      return vectorOf(operands[2]).forEach(
        (number, lane) => (lane === 0 || operands[3] !== 0) && (doubles[placeOf(lane)] = number),
      );
    if (op === "nearest") return each((lane) => toEven(a[lane]));
    if (op === "fromWord")
      return each((lane) => (operator.isUnsigned ? wordsOf(a)[2 * lane] >>> 0 : wordsOf(a)[2 * lane]));
    if (op === "host" && operator.computes === "convert") return convert(vectorOf(a));
    if (op in ON_BITS) return fromWords((k) => ON_BITS[op](...operands.map((operand) => wordsOf(operand)[k])));
    const { meaning } = ARITHMETIC[operator.computes ?? op];
    if (ON_WORDS.includes(op))
      return fromWords((k) => meaning(wordsOf(a)[k], op.startsWith("s") ? address : wordsOf(address)[k]));
    return COMPARISONS.includes(op)
      ? fromWords((k) => -meaning(...inLane(k >> 1)))
      : each((lane) => meaning(...inLane(lane)));
  }

  function convert(vector) {
    doubles.set(vector);
    convertInMemory();
    return doubles.slice(0, vector.length);
  }

  interpret(routines[index], { evaluate });
}
