/**
 * Encodes a routine of a vector kernel as a function. Every loop must have its test, as expansion leaves it.
 *
 * Instructions keep their order. A value that is used once, and before anything later is, stays on the operand stack. Any
 * other gets a local.
 */
import {
  allLoopsIn,
  instructionsIn,
  type Loop,
  numberOf,
  type Routine,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isVector, type Op, type VectorType } from "../../src/ir/ops.js";
import {
  type Bytes,
  control,
  f32x4,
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

/** The numbers that the module has for what a routine calls. */
export interface Callees {
  host(instruction: Value): number;
  routine(call: Value): number;
}

export interface EncodedFunction {
  readonly parameters: Bytes;
  readonly body: Bytes;
}

const ON_INTEGERS: Opcodes = {
  "int.add": i32.add,
  "int.sub": i32.sub,
  "int.mul": i32.mul,
  lt: i32.lt,
  gt: i32.gt,
};

type Opcodes = Partial<Record<Op, Bytes>>;

const ON_DOUBLES: Opcodes = {
  add: f64x2.add,
  sub: f64x2.sub,
  mul: f64x2.mul,
  div: f64x2.div,
  min: f64x2.min,
  max: f64x2.max,
  negate: f64x2.neg,
  abs: f64x2.abs,
  sqrt: f64x2.sqrt,
  floor: f64x2.floor,
  ceil: f64x2.ceil,
  trunc: f64x2.trunc,
  nearest: f64x2.nearest,
  fround: [...f32x4.demote, ...f64x2.promote],
  lt: f64x2.lt,
  le: f64x2.le,
  gt: f64x2.gt,
  ge: f64x2.ge,
  is: f64x2.eq,
  isnt: f64x2.ne,
  not: v128.not,
  both: v128.and,
  either: v128.or,
  select: v128.bitselect,
  invert: v128.not,
  and: v128.and,
  or: v128.or,
  xor: v128.xor,
  imul: i32x4.mul,
  shl: i32x4.shl,
  sar: i32x4.shrS,
  shr: i32x4.shrU,
};

/** By the type of the lanes. */
const ON_VECTORS: Partial<Record<VectorType["element"], Opcodes>> = { float64: ON_DOUBLES };

const DOUBLE = 8;
const VECTOR = 16;
/** Brings the word of the second lane next to that of the first. */
const GATHER_WORDS = [0, 1, 2, 3, 8, 9, 10, 11, 0, 1, 2, 3, 8, 9, 10, 11];

export function encodeFunction(routine: Routine, callees: Callees): EncodedFunction {
  return new Encoder(routine, callees).encoded;
}

function typeOf({ type }: Value): number {
  return type === "integer" ? I32 : V128;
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
  /** Values that have been encoded and not yet written, oldest first. */
  readonly #pending: { value: Value; code: Bytes }[] = [];

  constructor(
    { body }: Routine,
    private readonly callees: Callees,
  ) {
    const instructions = instructionsIn(body);
    const use = (value: Value, count: number): unknown => this.#uses.set(value, (this.#uses.get(value) ?? 0) + count);
    for (const user of instructions) for (const arg of user.args) use(arg, isRemade(user) ? 2 : 1);
    for (const loop of allLoopsIn(body)) use(loop.control, 2);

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

  #block(block: readonly Statement[]): void {
    for (const statement of block) {
      if (statement.op === "if") throw new Error("a branch has survived if-conversion");
      if (statement.op === "loop") this.#loop(statement);
      else if (!isRemade(statement)) this.#instruction(statement);
    }
  }

  /** Tested before it starts, and then at its end. */
  #loop({ phis, body, control: test }: Loop): void {
    const assign = (side: number): void => {
      this.#flush();
      const sources = phis.flatMap((phi) => this.#get(phi.args[side], typeOf(phi)));
      this.#write(sources, ...phis.toReversed().map((phi) => local.set(this.#local(phi))));
    };
    assign(0);
    this.#write(this.#get(test), control.if, control.loop);
    this.#block(body);
    assign(1);
    this.#write(this.#get(test), control.brIf(0), control.end, control.end);
  }

  #instruction(value: Value): void {
    const { op, args } = value;
    if (op === "parameter" || op === "mark" || op === "final") return;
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
    if (this.#uses.get(value) === 1 && !value.floats && typeOf(value) === V128) this.#pending.push({ value, code });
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
        if (a.op === "constant" && !operator.step) return this.#get(a, V128);
        const second = f64.const(operator.step).slice(1);
        const ramp = operator.step ? [...v128.const([...Array<number>(DOUBLE).fill(0), ...second]), ...f64x2.add] : [];
        return [...this.#get(a), ...f64.convertI32, ...f64x2.splat, ...ramp];
      }
      case "fromWord": {
        const convert = operator.isUnsigned ? f64x2.convertU : f64x2.convertS;
        return [...this.#operands(args), ...v128.const(GATHER_WORDS), ...v128.swizzle, ...convert];
      }
      case "load": {
        const { base, offset, second } = this.#address(b, c);
        if (second) return [...second, ...base, ...v128.load64Zero(offset), ...v128.load64Lane(offset, 1)];
        return [...base, ...(numberOf(c) === 0 ? v128.load64Splat : v128.load)(offset)];
      }
      case "int.divide":
        return [this.#operands(args), i32.add, i32.const(1), i32.sub, this.#get(b), i32.div].flat();
      default: {
        const opcode = (isVector(type) ? ON_VECTORS[type.element] : ON_INTEGERS)?.[op];
        if (!opcode) throw new Error(`a vector kernel has no ${op}`);
        return [...this.#operands(op === "select" ? [b, c, a] : args), ...opcode];
      }
    }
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
    const number = numberOf(value);
    if (number !== undefined) return type === I32 ? i32.const(number) : [...f64.const(number), ...f64x2.splat];
    if (op === "final") return this.#get(args[0]);
    return isRemade(value) ? this.#expression(value) : local.get(this.#local(value));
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
