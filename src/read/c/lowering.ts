/**
 * The state of lowering one loop of C, and its model of memory.
 *
 * A pointer is lowered as a *base* and an *offset* in elements. `p++` changes only the offset, so `*p++` is an element of one
 * array at an index that counts, as `p[i]` is. An array of arrays is one flat array. A variable that a pointer could reach, such
 * as a global, is element 0 of an array of its own.
 */
import type { Span } from "../../diagnostic.js";
import { Builder, type Grain } from "../../ir/builder.js";
import type { Value } from "../../ir/ir.js";
import type { ArithmeticOp } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { converts, isFloat, type Native, type Scalar } from "../../ir/scalars.js";
import { DECLARE_IT } from "./expressions.js";
import type { Loop, Variable } from "./syntax.js";
import { type CType, elementOf, pointerTo, type ScalarType } from "./types.js";

export interface Pointer {
  readonly base: Value;
  readonly offset: Value;
  /** The variable whose base it has. */
  readonly of?: Variable;
}

export type Operand = Value | Pointer;

export function isPointer(operand: Operand): operand is Pointer {
  return "base" in operand;
}

export function inMemory({ type, storage, isAddressed }: Variable): boolean {
  return storage === "global" || !!isAddressed || type.kind === "array" || type.kind === "struct";
}

export class Lowering {
  readonly builder: Builder<Variable>;
  /** The functions that are being inlined, each with the variable for its result. */
  readonly calls: Variable[] = [];
  /** For each pointer variable that the loop sets: the variable that holds its offset. */
  readonly #offsets = new Map<Variable, symbol>();

  constructor(
    private readonly loop: Loop,
    private readonly live: ReadonlySet<Variable>,
    grain: Grain,
  ) {
    const variables = {
      nameOf: (variable: Variable | symbol) => (typeof variable === "symbol" ? undefined : variable.name),
      mayBeMissing: (variable: Variable | symbol, at: Span) => this.#refuseIfHidden(variable, at),
      escapes: (variable: Variable | symbol) => typeof variable !== "symbol" && this.isLive(variable),
      nativeOf: (variable: Variable | symbol) => (typeof variable === "symbol" ? undefined : nativeOf(variable)),
      elementTypes: new Map(),
    };
    this.builder = new Builder<Variable>(loop.span, variables, grain);
  }

  isLive(variable: Variable): boolean {
    return this.live.has(variable) || variable.storage === "static";
  }

  /** A typed op. */
  compute(op: ArithmeticOp, type: ScalarType | Scalar, args: Value[], span: Span): Value {
    const value = this.builder.emit({ op, scalar: typeof type === "string" ? type : type.scalar }, args, span);
    if (typeof type !== "string" && type.requires) value.native = { scalar: type.scalar, requires: type.requires };
    return value;
  }

  convert(operand: Operand, from: CType, to: CType, span: Span): Value {
    const [source, target] = [scalarOf(from, span), scalarOf(to, span)];
    if (isPointer(operand)) throw new Refusal("it makes a number of a pointer", span, "count with an index");
    if (target.isBool && !source.isBool) return this.compute("ne", source, [operand, this.builder.constant(0)], span);
    // An `unsigned` fits a `long` only where that is wide, so this conversion is kept for what it requires.
    const mayNotFit = !source.requires && target.requires && (source.scalar === "uint32" || source.scalar === "int64");
    if (
      converts(source.scalar, target.scalar) &&
      !mayNotFit &&
      !(isFloat(target.scalar) && source.scalar !== target.scalar)
    )
      return operand;
    const op = isFloat(source.scalar) || isFloat(target.scalar) ? "cast" : "wrap";
    return this.compute(op, { ...target, requires: target.requires ?? source.requires }, [operand], span);
  }

  /** Of a variable that is not in memory. */
  read(variable: Variable, span: Span): Operand {
    const { builder } = this;
    if (variable.value !== undefined) return builder.constant(variable.value);
    if (variable.type.kind !== "pointer") scalarOf(variable.type, span);
    const value = builder.read(variable, span);
    if (variable.type.kind !== "pointer") return value;
    const offset = this.#offsets.get(variable);
    return { base: value, offset: offset ? builder.read(offset, span) : builder.constant(0), of: variable };
  }

  /** With `declares`, the variable starts here. */
  write(variable: Variable, operand: Operand, span: Span, declares = false): void {
    const assign = (name: Variable | symbol, value: Value): void =>
      declares ? this.builder.declare(name, value, span) : this.builder.write(name, value, span);
    if (!isPointer(operand)) return assign(variable, operand);
    if (declares && !this.#offsets.has(variable)) this.#offsets.set(variable, Symbol(variable.name));
    const offset = this.#offsets.get(variable);
    if (!offset) throw new Error(`${variable.name} has no offset`);
    if (declares || operand.of !== variable) assign(variable, operand.base);
    assign(offset, operand.offset);
  }

  release(variable: Variable): Operand | undefined {
    const value = this.builder.release(variable);
    const offset = this.builder.release(this.#offsets.get(variable) ?? Symbol());
    return value && offset ? { base: value, offset } : value;
  }

  /** Lowers the root, which sets these pointer variables of the code around. */
  withPointers(pointers: readonly Variable[], lower: () => void): void {
    const { builder } = this;
    const { span } = this.loop;
    for (const variable of pointers) {
      if (nativeOf(variable).view)
        throw new Refusal(`it moves ${variable.name}, a pointer to an array`, span, "index it");
      const offset = Symbol(variable.name);
      this.#offsets.set(variable, offset);
      builder.declare(offset, builder.constant(0), span);
    }
    lower();
    for (const variable of pointers) {
      const pointer = this.isLive(variable) ? this.read(variable, span) : undefined;
      this.release(variable);
      if (pointer && isPointer(pointer))
        builder.emit("write", [pointer.offset, pointer.base], span).name = variable.name;
    }
  }

  /** The pointer as one value, or one to a member of what it points to. */
  addressOf({ base, offset }: Pointer, type: CType, span: Span, member?: string): Value {
    if (offset === this.builder.constant(0) && !member) return base;
    const address = this.builder.emit({ op: "address", member }, [base, offset], span);
    address.native = nativeOfPointer(type, span);
    return address;
  }

  #refuseIfHidden(variable: Variable | symbol, at: Span): boolean {
    if (typeof variable === "symbol") throw new Error(`${variable.description} is read before it is declared`);
    if (this.loop.lookUp(variable.name) === variable) return false;
    throw new Refusal(
      `${variable.name} cannot be named where the loop starts`,
      at,
      "declare it before the loop, under a name of its own",
    );
  }
}

/** Throws a `Refusal` for any other type. */
export function scalarOf(type: CType, span: Span): ScalarType {
  if (type.kind === "scalar") return type;
  throw unsupported(type, span);
}

export function unsupported(type: CType, span: Span): Refusal {
  if (type.kind !== "unknown")
    return new Refusal(`it uses a ${type.kind} as a whole`, span, "use its numbers one by one");
  const cause = `it uses ${type.what}${type.isUndeclared ? ", which is not declared" : ""}`;
  return new Refusal(cause, span, type.isUndeclared ? DECLARE_IT : "use variables and arrays of plain numbers");
}

/** Of a value that a load or a store moves. */
export function nativeOfElement(type: CType, span: Span): Native {
  if (type.kind !== "pointer") return { scalar: scalarOf(type, span).scalar, requires: scalarOf(type, span).requires };
  if (type.target.kind === "array")
    throw new Refusal("it keeps a pointer to an array in memory", span, "copy that to a variable first");
  return nativeOfPointer(type, span);
}

function nativeOfPointer(type: CType, span: Span): Native {
  const target = type.kind === "pointer" ? type.target : type;
  const element = elementOf(target);
  const { spelling } = pointerTo(element);
  if (!spelling || element.kind === "unknown" || element.kind === "void") throw unsupported(element, span);
  return { scalar: "pointer", spelling, view: target.kind === "array" ? "flat" : undefined };
}

function nativeOf(variable: Variable): Native {
  const { type, storage, isRedirected } = variable;
  const spell = (target: CType): Native => ({
    scalar: "pointer",
    spelling: pointerTo(elementOf(target)).spelling,
    view: target.kind === "array" ? "flat" : undefined,
  });
  if (type.kind === "array") return { ...spell(type.target), provenance: "object" };
  if (inMemory(variable)) return { ...spell(type), view: "address", provenance: "object" };
  if (type.kind === "scalar") return { scalar: type.scalar, requires: type.requires };
  if (type.kind !== "pointer") return { scalar: "pointer" };
  const provenance = type.isRestrict ? "restrict" : storage === "parameter" ? "parameter" : undefined;
  return { ...spell(type.target), provenance: isRedirected ? undefined : provenance };
}
