/** Interprets the routine of a gang kernel in the launcher's own memory. It shares no code with the encoder of WebAssembly. */
import { ARITHMETIC } from "../../src/ir/ops.js";

const ON_LONGS = {
  sar: (a, b) => a >> b,
  below: (a, b) => BigInt.asUintN(64, a) < BigInt.asUintN(64, b),
  convert: (a) => BigInt.asIntN(32, a),
  ones: (a) => BigInt(a.toString(2).replaceAll("0", "").length),
};
const ON_BITS = {
  not: (a) => ~a,
  invert: (a) => ~a,
  both: (a, b) => a & b,
  either: (a, b) => a | b,
  select: (mask, a, b) => (mask & a) | (~mask & b),
  ...Object.fromEntries(["and", "or", "xor", "copy"].map((op) => [op, ARITHMETIC[op].meaning])),
};
const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** A vector is an Int32Array of four words, and a `long` is a BigInt. */
export function runGangKernel({ body }, buffer) {
  const memory = new DataView(buffer);
  const values = new Map();
  const variables = {};
  const valueOf = (value) => {
    if (value.op !== "constant") return values.get(value);
    return value.type === "long" ? BigInt(value.operator.literal) : value.operator.literal;
  };
  const words = (make) => Int32Array.from({ length: 4 }, (_, k) => make(k));
  const doubles = (make) => new Int32Array(Float64Array.from({ length: 2 }, (_, k) => make(k)).buffer);
  const wordAt = (address) => memory.getInt32(address, true);

  function onVectors({ op, operator, type, args }, operands) {
    const [a, b] = operands;
    const isWords = type.element === "int32";
    const address = typeof a === "bigint" ? Number(a) + (operator.offset ?? 0) : 0;
    if (op === "setting") return words((k) => wordAt(8 * operator.index + 4 * (k % 2)));
    if (op === "fetch") return words((k) => wordAt(address + 4 * (operator.isUniform ? k % 2 : k)));
    if (op === "fetchLane")
      return words((k) =>
        (isWords ? k : k >> 1) === operator.lane ? wordAt(address + (isWords ? 0 : 4 * (k % 2))) : b[k],
      );
    if (op === "spread") return isWords ? words(() => Number(BigInt.asIntN(32, a))) : doubles(() => Number(a));
    if (op === "shuffle") return words((k) => [...a, ...b][operator.words[k]]);
    if (op === "fromWord") return doubles((k) => (operator.isUnsigned ? a[k] >>> 0 : a[k]));
    if (op in ON_BITS) return words((k) => ON_BITS[op](...operands.map((operand) => operand[k])));
    const { meaning, result } = ARITHMETIC[operator.computes ?? op] ?? {};
    if (isWords) {
      const compute = { mul: Math.imul, below: (x, y) => -(x >>> 0 < y >>> 0) }[op];
      const inLane = (k) =>
        operands.map((operand, place) => (args[place].type === "long" ? Number(operand & 31n) : operand[k]));
      return words((k) =>
        compute ? compute(...inLane(k)) : result === "boolean" ? -meaning(...inLane(k)) : meaning(...inLane(k)),
      );
    }
    const inLane = (k) => operands.map((operand) => new Float64Array(operand.buffer)[k]);
    if (result === "boolean") return words((k) => -meaning(...inLane(k >> 1)));
    return doubles((k) => (op === "nearest" ? toEven : meaning)(...inLane(k)));
  }

  function evaluate(value) {
    const { op, operator, type, args, name } = value;
    const operands = args.map(valueOf);
    const [a, b] = operands;
    if (op === "final") return a;
    if (op === "gamma") return operands[a ? 1 : 2];
    if (op === "read") return variables[name] ?? 0n;
    if (op === "write" || op === "tally")
      return (variables[name] = a + (op === "tally" ? (variables[name] ?? 0n) : 0n));
    if (op === "put") {
      const stored = typeof b === "bigint" ? [Number(BigInt.asIntN(32, b))] : b;
      return stored.forEach((word, k) => memory.setInt32(Number(a) + operator.offset + 4 * k, word, true));
    }
    if (typeof type === "object") return onVectors(value, operands);
    if (op === "fetch") return BigInt(wordAt(Number(a) + operator.offset));
    if (op === "lane") return BigInt(a[operator.lane]);
    if (op === "signs")
      return BigInt(
        (args[0].type.lanes === 2 ? [a[1], a[3]] : [...a]).reduce((bits, word, k) => bits | ((word < 0) << k), 0),
      );
    const result = (ON_LONGS[op] ?? ARITHMETIC[op].meaning)(...operands);
    return type === "long" ? BigInt.asIntN(64, result) : result;
  }

  /** Returns "left" where the `test` of the loop has failed, and "returned" at the end of the kernel. */
  function run(block, test) {
    for (const statement of block) {
      if (statement.op === "return") return "returned";
      if (statement.op === "if") {
        if (run(statement.arms[valueOf(statement.condition) ? 0 : 1])) return "returned";
      } else if (statement.op === "loop") {
        for (let side = 0, end; end !== "left"; side = 1) {
          const next = statement.phis.map(({ args }) => valueOf(args[side]));
          statement.phis.forEach((phi, k) => values.set(phi, next[k]));
          if ((end = run(statement.body, statement.control)) === "returned") return end;
        }
      } else values.set(statement, evaluate(statement));
      if (statement === test && !valueOf(test)) return "left";
    }
  }
  run(body);
}

/** An engine that has these routines in place of the kernels of its first module. `onRun` is called whenever one runs. */
export function gangEngine(routines, onRun) {
  let modules = 0;
  function Instance(module, imports) {
    const real = new WebAssembly.Instance(module, imports).exports;
    const kernels = routines.map((routine) => () => (onRun(), runGangKernel(routine, imports[0][0].buffer)));
    this.exports = modules++ % 2 === 0 ? [real[0], ...kernels] : real;
  }
  return { Module: WebAssembly.Module, Memory: WebAssembly.Memory, Instance };
}
