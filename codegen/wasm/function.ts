/**
 * Encodes a routine of a kernel as a function. Every loop must have its test, as expansion leaves it.
 *
 * Instructions keep their order. A value that is used once, and before anything later is, stays on the operand stack. Any
 * other gets a local.
 */
import { remembered } from "../../src/collections.js";
import {
  type Branch,
  gammasAfter,
  literalOf,
  instructionsIn,
  type Loop,
  numberOf,
  type Routine,
  type Statement,
  testsIn,
  Value,
} from "../../src/ir/ir.js";
import { isVector } from "../../src/ir/ops.js";
import {
  type Bytes,
  control,
  I64,
  i64,
  f64,
  f64x2,
  I32,
  i32,
  i32x4,
  local,
  unsigned,
  V128,
  v128,
  vector,
} from "./binary.js";
import { opcodeOf } from "./opcodes.js";

/** The numbers that the module has for what a routine calls. */
export interface Callees {
  host(instruction: Value): number;
  routine(call: Value): number;
}

export interface EncodedFunction {
  readonly parameters: Bytes;
  readonly body: Bytes;
}

const DOUBLE = 8;
const VECTOR = 16;
/** Brings the word of the second lane next to that of the first. */
const GATHER_WORDS = [0, 1, 2, 3, 8, 9, 10, 11, 0, 1, 2, 3, 8, 9, 10, 11];

export function encodeFunction(routine: Routine, callees: Callees): EncodedFunction {
  return new Encoder(routine, callees).encoded;
}

function typeOf({ type }: Value): number {
  return type === "integer" || type === "boolean" ? I32 : type === "long" ? I64 : V128;
}

/** What is written anew at each use: a constant, a sum with one, or the test of a loop. */
function isRemade({ op, args, floats }: Value): boolean {
  return (
    op === "constant" || (floats && (op === "lt" || op === "gt" || (op === "int.add" && args[1].op === "constant")))
  );
}

class Encoder {
  readonly encoded: EncodedFunction;
  readonly #code: number[] = [];
  readonly #uses = new Map<Value, number>();
  readonly #locals = new Map<Value, number>();
  /** By name: the value whose local is that variable. */
  readonly #variables = new Map<string | undefined, Value>();
  /** Values that have been encoded and not yet written, oldest first. */
  readonly #pending: { value: Value; code: Bytes }[] = [];

  constructor(
    { body }: Routine,
    private readonly callees: Callees,
  ) {
    const instructions = instructionsIn(body);
    const use = (value: Value, count: number): unknown => this.#uses.set(value, (this.#uses.get(value) ?? 0) + count);
    for (const user of instructions) for (const arg of user.args) use(arg, isRemade(user) ? 2 : 1);
    for (const test of body.flatMap(testsIn)) use(test, test.floats ? 2 : 1);

    const parameters = instructions.filter(({ op }) => op === "parameter");
    for (const parameter of parameters) this.#local(parameter);
    this.#block(body);
    const runs: { type: number; count: number }[] = [];
    for (const type of [...this.#locals.keys()].slice(parameters.length).map(typeOf)) {
      if (runs.at(-1)?.type === type) runs[runs.length - 1].count++;
      else runs.push({ type, count: 1 });
    }
    const locals = vector(runs.map(({ type, count }) => [...unsigned(count), type]));
    this.encoded = { parameters: parameters.map(typeOf), body: [...locals, ...this.#code, ...control.end] };
  }

  /** A loop whose `test` is in the block is left right after that, if it fails. */
  #block(block: readonly Statement[], test?: Value): void {
    block.forEach((statement, place) => {
      if (statement.op === "if") this.#branch(statement, gammasAfter(block, place));
      else if (statement.op === "loop") this.#loop(statement);
      else if (!isRemade(statement)) this.#instruction(statement);
      if (statement === test) this.#write(this.#operands([test]), i32.eqz, control.brIf(1));
    });
  }

  #branch({ condition, arms }: Branch, gammas: readonly Value[]): void {
    const isNegated = arms[0].length === 0 && gammas.length === 0;
    this.#write(this.#operands([condition]), isNegated ? i32.eqz : [], control.if);
    for (const k of isNegated ? [1] : [0, 1]) {
      if (k === 1 && !isNegated) this.#write(control.else);
      this.#block(arms[k]);
      this.#assign(gammas, k + 1);
    }
    this.#write(control.end);
  }

  /** One with a floating test is tested before it starts, and then at its end. */
  #loop({ phis, body, control: test }: Loop): void {
    this.#assign(phis, 0);
    if (test.floats) this.#write(this.#get(test), control.if, control.loop);
    else this.#write(control.block, control.loop);
    this.#block(body, test.floats ? undefined : test);
    this.#assign(phis, 1);
    this.#write(test.floats ? [...this.#get(test), ...control.brIf(0)] : control.br(0), control.end, control.end);
  }

  /** Gives all of some φs or γs one of their operands at once. */
  #assign(merges: readonly Value[], operand: number): void {
    this.#flush();
    const sources = merges.flatMap((merge) => this.#get(merge.args[operand], typeOf(merge)));
    this.#write(sources, ...merges.toReversed().map((merge) => local.set(this.#local(merge))));
  }

  #instruction(value: Value): void {
    const { op, operator, args } = value;
    if (op === "parameter" || op === "mark" || op === "final" || op === "gamma") return;
    if (op === "return") return this.#write(control.return);
    if (op === "write") return this.#write(this.#operands(args), local.set(this.#variable(value.name, args[0])));
    if (op === "tally") {
      const variable = this.#variable(value.name, args[0]);
      return this.#write(this.#operands(args), local.get(variable), i64.add, local.set(variable));
    }
    if (operator.op === "put") {
      const stored = this.#operands([args[1]]);
      const store = typeOf(args[1]) === V128 ? v128.store : i64.store32;
      return this.#write(this.#asWord(args[0]), stored, store(operator.offset));
    }
    if (op === "store") return this.#store(value);
    if (op === "call") return this.#write(this.#operands(args), control.call(this.callees.routine(value)));
    if (op === "host") {
      this.#flush();
      args.forEach((arg, k) => this.#write(i32.const(0), this.#get(arg), v128.store(VECTOR * k)));
      return this.#write(
        control.call(this.callees.host(value)),
        i32.const(0),
        v128.load(0),
        local.set(this.#local(value)),
      );
    }
    const code = this.#expression(value);
    if (this.#uses.get(value) === 1 && !value.floats && value.type !== "integer") this.#pending.push({ value, code });
    else this.#write(code, local.set(this.#local(value)));
  }

  #expression(value: Value): Bytes {
    const { operator, args, type } = value;
    const { op } = operator;
    const [a, b, c] = args;
    switch (op) {
      case "setting": {
        const offset = DOUBLE * operator.index;
        const read = typeOf(value) === I32 ? i32.load(offset) : v128.load64Splat(offset);
        return [...i32.const(0), ...read];
      }
      case "spread": {
        if (isVector(type) && type.element === "int32") return [...this.#asWord(a), ...i32x4.splat];
        if (a.type === "long") return [...this.#operands(args), ...f64.convertI64, ...f64x2.splat];
        if (a.op === "constant" && !operator.step) return this.#get(a, V128);
        const second = f64.const(operator.step).slice(1);
        const ramp = operator.step ? [...v128.const([...Array<number>(DOUBLE).fill(0), ...second]), ...f64x2.add] : [];
        return [...this.#get(a), ...f64.convertI32, ...f64x2.splat, ...ramp];
      }
      case "fromWord": {
        const convert = operator.isUnsigned ? f64x2.convertU : f64x2.convertS;
        const isPacked = isVector(a.type) && a.type.element === "int32";
        return [
          ...this.#operands(args),
          ...(isPacked ? [] : [...v128.const(GATHER_WORDS), ...v128.swizzle]),
          ...convert,
        ];
      }
      case "read":
        return local.get(this.#variable(value.name, value));
      case "fetch":
        return [
          ...this.#asWord(a),
          ...(type === "long" ? i64.load32 : operator.isUniform ? v128.load64Splat : v128.load)(operator.offset),
        ];
      case "fetchLane": {
        const vector = this.#operands([b]);
        const load = isVector(type) && type.element === "int32" ? v128.load32Lane : v128.load64Lane;
        return [...this.#asWord(a), ...vector, ...load(0, operator.lane)];
      }
      case "lane":
        return [...this.#operands(args), ...i32x4.extractLane(operator.lane), ...i64.extend];
      case "shuffle": {
        const bytes = [...operator.words].flatMap((word) => [0, 1, 2, 3].map((byte) => 4 * Number(word) + byte));
        return [...this.#operands(args), ...v128.shuffle(bytes)];
      }
      case "load": {
        const { base, offset, second } = this.#address(b, c);
        if (second) return [...second, ...base, ...v128.load64Zero(offset), ...v128.load64Lane(offset, 1)];
        return [...base, ...(numberOf(c) === 0 ? v128.load64Splat : v128.load)(offset)];
      }
      case "int.divide":
        return [this.#operands(args), i32.add, i32.const(1), i32.sub, this.#get(b), i32.div].flat();
      default:
        return [...this.#operands(op === "select" ? [b, c, a] : args), ...opcodeOf(value)];
    }
  }

  /** The lowest 32 bits of a `long`. */
  #asWord(long: Value): Bytes {
    return long.op === "constant" ? this.#get(long, I32) : [...this.#operands([long]), ...i32.wrap];
  }

  #store({ args: [, address, value, gap] }: Value): void {
    const { base, offset, second } = this.#address(address, gap);
    if (!second)
      return this.#write(
        base,
        this.#operands([value]),
        numberOf(gap) === 0 ? v128.store64Lane(offset, 0) : v128.store(offset),
      );
    this.#flush();
    [base, second].forEach((lane, k) => this.#write(lane, this.#get(value), v128.store64Lane(offset, k)));
  }

  /** An offset is part of the access. Lanes that are not neighbours, nor in one place, have a `second` address. */
  #address(address: Value, gap: Value): { base: Bytes; offset: number; second?: Bytes } {
    const offset = address.op === "int.add" ? Math.max(0, numberOf(address.args[1]) ?? 0) : 0;
    const step = numberOf(gap);
    if (step === 0 || step === DOUBLE) return { base: this.#get(offset > 0 ? address.args[0] : address), offset };
    const base = this.#get(address);
    return { base, offset: 0, second: [...base, ...this.#get(gap), ...i32.add] };
  }

  /** Code that leaves these on the stack. It takes those that are pending, as long as that keeps their order. */
  #operands(values: readonly Value[]): Bytes {
    const pending = this.#pending;
    const waiting = values.filter((value) => pending.some((each) => each.value === value));
    let taken = 0;
    while (taken < waiting.length && pending.at(-1 - taken)?.value === waiting.at(-1 - taken)) taken++;
    const inlined = pending.splice(pending.length - taken);
    if (taken < waiting.length) this.#flush();
    return values.flatMap((value) => inlined.find((each) => each.value === value)?.code ?? this.#get(value));
  }

  #get(value: Value, type = typeOf(value)): Bytes {
    const { op, args } = value;
    const number = op === "constant" ? Number(literalOf(value)) : undefined;
    if (number !== undefined && type === I64) return i64.const(number);
    if (number !== undefined) return type === I32 ? i32.const(number) : [...f64.const(number), ...f64x2.splat];
    if (op === "final") return this.#get(args[0]);
    return isRemade(value) ? this.#expression(value) : local.get(this.#local(value));
  }

  /** A variable has the type of the first value that is read from it, or written to it. */
  #variable(name: string | undefined, { operator, origin, type }: Value): number {
    return this.#local(
      remembered(this.#variables, name, () => Object.assign(new Value(-1, operator, [], origin), { type })),
    );
  }

  #local(value: Value): number {
    const index = this.#locals.get(value) ?? this.#locals.size;
    this.#locals.set(value, index);
    return index;
  }

  #flush(): void {
    for (const { value, code } of this.#pending.splice(0)) this.#code.push(...code, ...local.set(this.#local(value)));
  }

  #write(...parts: Bytes[]): void {
    this.#flush();
    for (const part of parts) this.#code.push(...part);
  }
}
