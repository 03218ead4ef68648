/**
 * The IR: static single assignment over a tree of loops. docs/architecture.md follows one nest through it.
 *
 * A routine is the fast path of one loop of the source, its root. It reads the variables around, runs some number of
 * whole iterations of the root, and writes the variables back. The original loop follows it and runs the rest. So a
 * pass may make the root stop early, but must keep the meaning of each iteration that runs. Some originals cannot take over
 * in the middle. Their routine `finishes`: it does nothing, or everything.
 */
import type { Span } from "../diagnostic.js";
import {
  type ElementType,
  type Literal,
  type Op,
  type Operator,
  operatorOf,
  type OperatorOrOp,
  type Section,
  type Type,
} from "./ops.js";
import type { Native } from "./scalars.js";

/** Where an instruction comes from: its text, and the number of its statement in `Routine.statements`. */
export interface Origin {
  readonly span: Span;
  readonly statement: number;
}

/** The least and the greatest that an integer can be. */
export type Range = readonly [number, number];

export const INT32: Range = [-(2 ** 31), 2 ** 31 - 1];

/** After expansion: which run of which operation a value is, and, if it runs in the pipeline, when. */
export interface Slot {
  /** The place of the operation in the body of the loop that was expanded. */
  readonly operation: number;
  /** Counted from the oldest iteration that is unfinished at the start of the section. */
  readonly iteration: number;
  readonly issue?: { readonly section: Section; readonly cycle: number; readonly node: number };
}

/** An instruction, and the value that it gives. */
export class Value {
  /** That of its `operator`. Both change only by `become`. */
  op: Op;
  type: Type = "unknown";
  range: Range | undefined = undefined;
  /** The predicate. The instruction runs only if it is truthy, and otherwise gives 0. */
  when: Value | undefined = undefined;
  /** The variable, field or function that the op names. For any other op a hint: what the author called the value. */
  name: string | undefined = undefined;
  /** Whether a `read` or a `load` could throw, if it ran where the source does not run it. */
  traps = false;
  /**
   * A floating value is one that a pass has made for an index, a counter or the guard. It cannot throw, has no
   * predicate and takes no unit, so its place does not matter: `Editor.finish` finds it one.
   */
  floats = false;
  /** The innermost loop around it. */
  loop: Loop | undefined = undefined;
  /** Which of the loops that are fused it comes from: a jammed row, or a sibling. In a vector kernel, its place in the tile. */
  strand = 0;
  slot: Slot | undefined = undefined;
  /** In C. */
  native: Native | undefined = undefined;

  constructor(
    readonly id: number,
    public operator: Operator,
    public args: Value[],
    readonly origin: Origin,
  ) {
    this.op = operator.op;
  }

  /** Its attributes, if it has that op. */
  as<O extends Op>(op: O): Operator<O> | undefined {
    return this.op === op ? (this.operator as Operator<O>) : undefined;
  }

  /** Turns it into another instruction, which its users then use. */
  become(operator: OperatorOrOp, args = this.args): void {
    this.operator = operatorOf(operator);
    this.op = this.operator.op;
    this.args = args;
  }
}

/**
 * A counted loop makes `control` iterations. Any other runs each iteration in which `control` is truthy; the first in
 * which it is not has no effect, and ends the loop. A check that fails ends the root in the same way.
 */
export class Loop {
  readonly op = "loop";
  phis: Value[] = [];
  body: Statement[] = [];
  counted = false;
  /** What drives it in the source, if that is no counter. */
  driver: "iterator" | "callback" | undefined = undefined;
  /** In a vector kernel: whether it goes from one tile to the next. */
  isOverTiles = false;
  /** Whether it is in a row that has been peeled off a nest. It then stays as it is. */
  isPeeled = false;
  /** Whether it may make no trip. The guard sees to it that any other loop makes one. */
  mayBeEmpty = false;
  /** With a predicate that is falsy, it makes no iteration. */
  when: Value | undefined = undefined;

  constructor(
    public control: Value,
    readonly origin: Origin,
    /** The loop around it. */
    public loop: Loop | undefined,
  ) {}
}

/** The readers make these, and if-conversion turns them into predicates. For JavaScript engines the last pass brings them back. */
export interface Branch {
  readonly op: "if";
  condition: Value;
  readonly arms: readonly [Statement[], Statement[]];
  readonly origin: Origin;
}

export type Statement = Value | Loop | Branch;

export class Routine {
  body: Statement[] = [];
  /** The statements of the source, which are the nodes of the graph at that grain. */
  statements: Span[] = [];
  /** Whether it reads, and whether it writes, a variable that is also a property: of the global object, or of a module. */
  exposed = { reads: false, writes: false };
  finishes = false;
  /** Whether it comes from C: its arithmetic is typed, and its objects are pointers. */
  isNative = false;
  /** Ids are below this. */
  size = 0;
  readonly #constants = new Map<unknown, Value>();
  readonly #fields = new Map<string, Value>();

  constructor(
    /** The root loop in the source. */
    readonly origin: Origin,
    /** The element type of each array, in a language that declares them. In such a one, no load may be speculated. */
    readonly elementTypes?: ReadonlyMap<string, ElementType>,
  ) {}

  /** A new instruction, which stands in no block yet. */
  create(operator: OperatorOrOp, args: Value[], origin = this.origin, name?: string): Value {
    const value = new Value(this.size++, operatorOf(operator), args, origin);
    value.name = name;
    return value;
  }

  /** Equal constants are one value. */
  constant(literal: Literal): Value {
    const key = Object.is(literal, -0) ? NEGATIVE_ZERO : literal;
    let value = this.#constants.get(key);
    if (value) return value;
    value = this.create({ op: "constant", literal }, []);
    if (typeof literal === "boolean") value.type = "boolean";
    if (typeof literal === "number") value.type = Number.isSafeInteger(literal) ? "integer" : "number";
    if (typeof literal === "number" && value.type === "integer") value.range = [literal, literal];
    this.#constants.set(key, value);
    return value;
  }

  field(name: string): Value {
    let value = this.#fields.get(name);
    if (value) return value;
    value = this.create("field", [], this.origin, name);
    this.#fields.set(name, value);
    return value;
  }

  /** The loop that the routine stands for, until expansion. */
  get root(): Loop {
    return loopsIn(this.body).filter(({ isPeeled }) => !isPeeled)[0];
  }

  /** The loop that is pipelined. */
  get innermost(): Loop {
    let loop = this.root;
    for (let inner; (inner = loopsIn(loop.body).at(0));) loop = inner;
    return loop;
  }
}

/** A Map takes -0 for 0. */
const NEGATIVE_ZERO = Symbol("-0");

export function isInstruction(statement: Statement): statement is Value {
  return statement.op !== "loop" && statement.op !== "if";
}

export function isLoop(statement: Statement): statement is Loop {
  return statement.op === "loop";
}

export function loopsIn(block: readonly Statement[]): Loop[] {
  return block.filter(isLoop);
}

/** Every loop of a block, outer ones before those inside them. */
export function allLoopsIn(block: readonly Statement[]): Loop[] {
  return loopsIn(block).flatMap((loop) => [loop, ...allLoopsIn(loop.body)]);
}

/** The loops around an instruction or a loop, outermost first. */
export function loopsAround({ loop }: Value | Loop): Loop[] {
  return loop ? [...loopsAround(loop), loop] : [];
}

/** Every instruction of a block and of the blocks inside it, in order, φs included. */
export function instructionsIn(block: readonly Statement[], found: Value[] = []): Value[] {
  for (const statement of block) {
    if (statement.op === "loop") instructionsIn(statement.body, instructionsIn(statement.phis, found));
    else if (statement.op === "if") for (const arm of statement.arms) instructionsIn(arm, found);
    else found.push(statement);
  }
  return found;
}

/** What decides on a loop or a branch, and on all those inside it. */
export function testsIn(statement: Statement): Value[] {
  if (statement.op === "loop") return [statement.control, ...statement.body.flatMap(testsIn)];
  return statement.op === "if" ? [statement.condition, ...statement.arms.flat().flatMap(testsIn)] : [];
}

/** The operands of an instruction, with its predicate. */
export function inputsOf({ args, when }: Value): readonly Value[] {
  return when ? [...args, when] : args;
}

/** The values, and all that they are computed from within one iteration: a backward slice that stops at φs. */
export function sliceOf(values: Iterable<Value>): Set<Value> {
  const slice = new Set(values);
  for (const value of slice) if (value.op !== "phi") for (const input of inputsOf(value)) slice.add(input);
  return slice;
}

export function isAccess({ op }: Value): boolean {
  return op === "load" || op === "store";
}

export function isLength({ op, args }: Value): boolean {
  return op === "load" && args[1].op === "field" && args[1].name === "length";
}

/** An access to a private field, which only its class can name. */
export function isPrivate(value: Value): boolean {
  return isAccess(value) && value.args[1].op === "field" && String(value.args[1].name).startsWith("#");
}

/** The γs of the branch that stands at a place in a block. They follow it at once. */
export function gammasAfter(block: readonly Statement[], place: number): Value[] {
  const gammas: Value[] = [];
  for (let next; (next = block.at(++place)) && next.op === "gamma";) gammas.push(next);
  return gammas;
}

/** The assumptions that are tested in each iteration. */
export function sideExitsOf({ body }: Loop): Value[] {
  return body.filter(isInstruction).filter(({ op }) => op === "assume");
}

/** Where if-conversion predicates loops, it has put the condition of a whole loop on each instruction in it, such as its test or its counter's step. */
export function predicateOf({ control }: Loop): Value | undefined {
  return (control.op === "phi" ? control.args[1] : control).when;
}

/** A constant or a field's key, which is part of the instruction that uses it. */
export function isImmediate({ op }: Value): boolean {
  return op === "constant" || op === "field";
}

export function isInside(value: Value | Loop, loop: Loop): boolean {
  for (let around = value.loop; around; around = around.loop) if (around === loop) return true;
  return false;
}

/** What a φ holds once its loop has ended. It must be put after that loop. */
export function finalOf(routine: Routine, phi: Value): Value {
  const final = routine.create("final", [phi], phi.origin, phi.name);
  final.type = phi.type;
  final.slot = phi.slot;
  return final;
}

/** Undefined for a value that is no constant, too. */
export function literalOf(value: Value): Literal {
  return value.as("constant")?.literal;
}

/** The number that a value is, if it is a constant one. */
export function numberOf(value: Value): number | undefined {
  const literal = literalOf(value);
  return typeof literal === "number" ? literal : undefined;
}

/** A counter is a φ that moves by an invariant integer. This is that step, or undefined for any other value. */
export function stepOf(value: Value): Value | undefined {
  if (value.op !== "phi" || value.type !== "integer") return undefined;
  const { op, args } = value.args[1];
  return op === "int.add" && args[0] === value ? args[1] : undefined;
}
