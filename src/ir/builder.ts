/**
 * What every reader lowers with: it appends instructions, and puts variables into SSA form as it goes.
 *
 * A variable that the current iteration has not assigned is read by a placeholder. When the loop closes, it is known
 * whether the body assigns the variable. If so, the placeholder becomes a φ; if not, it is handed to the code around.
 * One that nothing in the routine assigns stays as a `read`, just where the source reads the variable.
 */
import type { Span } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { Loop, type Origin, Routine, type Statement, type Value } from "./ir.js";
import { liveVariables } from "./liveness.js";
import type { ArrayHint, ElementType, Literal, OperatorOrOp } from "./ops.js";
import { eraseRecords, escaping, type Fields, passesOn } from "./records.js";
import { Refusal } from "./refusal.js";
import type { Native } from "./scalars.js";

/** What a node of a loop's dependence graph is. */
export type Grain = "statement" | "operation";

/** What the builder must be told of the variables of a language. */
export interface Variables<Variable> {
  /** Undefined for one that the reader has made up. */
  nameOf(variable: Variable): string | undefined;
  /** Whether reading it before the loop could throw. Throws a `Refusal` if it cannot be read there at all. */
  mayBeMissing(variable: Variable, at: Span): boolean;
  /** Whether code that has not been lowered may read it. */
  escapes(variable: Variable): boolean;
  /** The number that it is, if it is a constant; or else the array that its declaration says it holds. */
  declaredAs?(variable: Variable): number | ArrayHint | undefined;
  readonly elementTypes?: ReadonlyMap<string, ElementType>;
  /** In C: its type. */
  nativeOf?(variable: Variable): Native | undefined;
}

/** The variables of one iteration of a loop, or of the routine around the root. */
class Frame<Variable> {
  values = new Map<Variable, Value>();
  /** Those that are declared in it, and so end with it. */
  readonly locals = new Set<Variable>();
  readonly placeholders: { variable: Variable; read: Value }[] = [];
  /** The records that it has found in variables of the frames around. It must not assign those variables. */
  readonly borrowed = new Map<Variable, Value>();

  constructor(readonly around?: Frame<Variable>) {}

  /** The record that a variable holds, if it holds one. A placeholder would hide that. */
  recordIn(variable: Variable): Value | undefined {
    const own = this.values.get(variable);
    if (own) return own.op === "record" ? own : undefined;
    const record = this.around?.recordIn(variable);
    if (record) this.borrowed.set(variable, record);
    return record;
  }
}

/** What an arm of a branch has given, and has left in the variables. */
interface Arm<T, Variable> {
  readonly result: T;
  readonly values: ReadonlyMap<Variable, Value>;
}

/** Instructions for each operation that a loop may have: reads, constants and copies take no unit. */
const INSTRUCTIONS_PER_OPERATION = 4;

/** A symbol is a variable that a reader has made up. */
export class Builder<Named> {
  readonly routine: Routine;
  #block: Statement[];
  #loop: Loop | undefined;
  #frame = new Frame<Named | symbol>();
  /** While code of another file is inlined: the place in this one that it stands for. */
  standIn: Span | undefined;
  /** How many it has emitted. */
  stores = 0;
  readonly #resolved = new Map<Value, Value>();
  readonly #records = new Map<Value, Fields>();

  constructor(
    root: Span,
    private readonly variables: Variables<Named | symbol>,
    private readonly grain: Grain,
  ) {
    this.routine = new Routine({ span: root, statement: -1 }, variables.elementTypes);
    this.routine.isNative = variables.nativeOf !== undefined;
    this.#block = this.routine.body;
  }

  emit(operator: OperatorOrOp, args: Value[], span: Span): Value {
    if (this.routine.size > INSTRUCTIONS_PER_OPERATION * LIMITS.operations) throw tooLong(this.routine);
    const value = this.routine.create(operator, args, this.#origin(span));
    const record = passesOn(value) ? undefined : args.find(({ op }) => op === "record");
    if (record) throw escaping(record.origin.span);
    value.traps = value.op === "load";
    if (value.op === "store") this.stores++;
    value.loop = this.#loop;
    this.#block.push(value);
    return value;
  }

  constant(literal: Literal): Value {
    return this.routine.constant(literal);
  }

  startStatement(span: Span): void {
    this.routine.statements.push(span);
  }

  read(variable: Named | symbol, span: Span): Value {
    const known = this.#frame.values.get(variable) ?? this.#frame.recordIn(variable);
    if (known) return known;
    const read = this.emit("read", [], span);
    this.#frame.placeholders.push({ variable, read });
    // What is read ahead of the root is the same value inside it.
    if (this.#block === this.routine.body) this.#frame.values.set(variable, read);
    return read;
  }

  /** A variable that only generated code has. With `mayBeMissing`, the guard tests that it is there. */
  readOurs(name: string, mayBeMissing: boolean): Value {
    const known = this.routine.body.find((each) => each.op === "read" && each.name === name);
    if (known?.op === "read") return known;
    const read = this.routine.create("read", []);
    [read.name, read.traps] = [name, mayBeMissing];
    this.routine.body.unshift(read);
    return read;
  }

  /** Gives a variable a value, unless it is one of the code around. */
  write(variable: Named | symbol, value: Value, span: Span): void {
    // A statement keeps its node in the graph even if all it does is move a value.
    if (this.grain === "statement" && value.op !== "constant" && value.op !== "record")
      value = this.emit("copy", [value], span);
    if (value.args.length > 0) value.name ??= this.variables.nameOf(variable);
    this.#frame.values.set(variable, value);
  }

  /** The same for a variable that starts here, and ends with the current iteration. */
  declare(variable: Named | symbol, value: Value, span: Span): void {
    this.#frame.locals.add(variable);
    this.write(variable, value, span);
  }

  /** Ends the life of a variable that was declared. Returns its last value. */
  release(variable: Named | symbol): Value | undefined {
    const value = this.#frame.values.get(variable);
    this.#frame.values.delete(variable);
    return value;
  }

  /** An object with these keys and values, which ends with the current iteration. Any use of it but by its keys is refused. */
  record(fields: Iterable<readonly [key: Value, value: Value]>, span: Span, isMerged = false): Value {
    const record = this.routine.create("record", [], this.#origin(span));
    const variables = new Map<Value, symbol>();
    for (const [key, value] of fields) {
      const variable = Symbol("a field");
      variables.set(key, variable);
      // No instruction may come between the γs of a branch.
      this.#frame.locals.add(variable);
      this.#frame.values.set(variable, value);
    }
    this.#records.set(record, { variables, isMerged });
    return record;
  }

  hasField(record: Value, key: Value): boolean {
    return !!this.#records.get(record)?.variables.has(key);
  }

  readField(record: Value, key: Value, span: Span): Value {
    return this.read(this.#variableOf(record, key), span);
  }

  writeField(record: Value, key: Value, value: Value, span: Span): void {
    if (this.#records.get(record)?.isMerged) throw escaping(record.origin.span);
    this.write(this.#variableOf(record, key), value, span);
  }

  #variableOf(record: Value, key: Value): symbol {
    const variable = this.#records.get(record)?.variables.get(key);
    if (!variable) throw escaping(record.origin.span);
    return variable;
  }

  /** Lowers both arms of an `if`, and merges what they leave in the variables. `merging` is called in between. */
  branch<T>(condition: Value, span: Span, arms: readonly [() => T, () => T], merging?: () => void): [T, T] {
    const [first, second] = this.#branch(condition, span, arms, merging);
    return [first.result, second.result];
  }

  /** `condition ? a : b`, where only the chosen side is evaluated. */
  choose(condition: Value, span: Span, a: () => Value, b: () => Value): Value {
    const [first, second] = this.#branch(condition, span, [a, b]);
    return this.#merge(condition, span, first, second);
  }

  #branch<T>(condition: Value, span: Span, arms: readonly (() => T)[], merging?: () => void): Arm<T, Named | symbol>[] {
    const frame = this.#frame;
    const before = frame.values;
    const around = this.#block;
    const origin = this.#origin(span);
    const [first, second] = arms.map((lower) => {
      const block: Statement[] = [];
      this.#block = block;
      frame.values = new Map(before);
      return { result: lower(), block, values: frame.values };
    });
    this.#block = around;
    frame.values = before;
    around.push({ op: "if", condition, arms: [first.block, second.block], origin });

    merging?.();
    for (const variable of new Set([...first.values.keys(), ...second.values.keys()])) {
      const a = first.values.get(variable);
      const b = second.values.get(variable);
      if (a && a === b) before.set(variable, a);
      else if ((a && b) || !frame.locals.has(variable)) {
        const merged = this.#merge(
          condition,
          span,
          { result: a ?? this.read(variable, span), values: first.values },
          { result: b ?? this.read(variable, span), values: second.values },
        );
        merged.name = this.variables.nameOf(variable);
        before.set(variable, merged);
      }
    }
    return [first, second];
  }

  /** The γ of two values. Two records with the same keys, each made in its own arm, become one record of γs. */
  #merge(condition: Value, span: Span, ...arms: [Arm<Value, Named | symbol>, Arm<Value, Named | symbol>]): Value {
    const [first, second] = arms;
    const [a, b] = [this.#madeIn(first, second), this.#madeIn(second, first)];
    const pairs = Array.from(a ?? [], ([key, value]) => ({ key, value, other: b?.get(key) }));
    const fields = pairs.flatMap(({ key, value, other }) => (other ? { key, value, other } : []));
    if (!a || fields.length !== a.size || a.size !== b?.size)
      return this.emit("gamma", [condition, first.result, second.result], span);
    const gammas = fields.map(
      ({ key, value, other }) => [key, this.emit("gamma", [condition, value, other], span)] as const,
    );
    return this.record(gammas, span, true);
  }

  /** The values of the fields of a record that only one arm has. */
  #madeIn(
    { result, values }: Arm<Value, Named | symbol>,
    other: Arm<Value, Named | symbol>,
  ): Map<Value, Value> | undefined {
    const variables = this.#records.get(result)?.variables;
    if (!variables) return undefined;
    const fields = new Map<Value, Value>();
    for (const [key, variable] of variables) {
      const value = values.get(variable);
      if (!value || other.values.has(variable) || !this.#frame.locals.has(variable)) return undefined;
      fields.set(key, value);
    }
    return fields;
  }

  /** Lowers a loop. `iteration` lowers one iteration, its test included, and returns that test. */
  loop(span: Span, iteration: () => Value, driver?: Loop["driver"]): void {
    const around = { block: this.#block, loop: this.#loop, frame: this.#frame };
    const loop = new Loop(this.constant(false), this.#origin(span), around.loop);
    loop.driver = driver;
    const frame = new Frame(around.frame);
    [this.#block, this.#loop, this.#frame] = [loop.body, loop, frame];
    loop.control = iteration();
    [this.#block, this.#loop, this.#frame] = [around.block, around.loop, around.frame];

    const phis = new Map<Named | symbol, Value>();
    for (const [variable, next] of frame.values) {
      if (frame.locals.has(variable)) continue;
      const borrowed = frame.borrowed.get(variable);
      if (borrowed) throw escaping(borrowed.origin.span);
      const phi = this.routine.create("phi", [this.read(variable, span), next], loop.origin);
      phi.name = this.variables.nameOf(variable);
      phi.loop = loop;
      phis.set(variable, phi);
    }
    for (const placeholder of frame.placeholders) {
      const value = phis.get(placeholder.variable) ?? around.frame.values.get(placeholder.variable);
      if (value) this.#resolved.set(placeholder.read, value);
      else around.frame.placeholders.push(placeholder);
    }
    loop.phis = [...phis.values()];
    around.block.push(loop);
    for (const [variable, phi] of phis) {
      const final = this.emit("final", [phi], span);
      final.name = phi.name;
      around.frame.values.set(variable, final);
    }
  }

  /** A loop that makes a single trip. */
  once(span: Span, body: () => void): void {
    const counter = Symbol("the only trip");
    this.declare(counter, this.constant(0), span);
    this.loop(span, () => {
      this.startStatement(span);
      const test = this.emit("lt", [this.read(counter, span), this.constant(1)], span);
      body();
      this.write(counter, this.emit("add", [this.read(counter, span), this.constant(1)], span), span);
      return test;
    });
  }

  /** The routine, with a `write` for each variable that is live after it. One that `finishes` ends by giving its `results`. */
  finish(results: Value[] = []): Routine {
    const { routine, variables } = this;
    const last = routine.finishes ? this.emit("finish", results, routine.origin.span) : undefined;
    this.#resolvePlaceholders(routine.body);
    const isVisible = (variable: Named | symbol): boolean =>
      variables.nameOf(variable) !== undefined && !(routine.finishes && this.#frame.locals.has(variable));
    const { values, placeholders } = this.#frame;
    const assigned = Array.from(values)
      .filter(([variable, { op }]) => op === "final" && isVisible(variable))
      .map(([variable, final]) => ({
        variable,
        final,
        reads: placeholders.filter((each) => each.variable === variable).map(({ read }) => read),
        escapes: variables.escapes(variable),
      }));
    const live = liveVariables(routine, assigned);
    if (last) routine.body.pop();

    for (const { variable, read } of placeholders) {
      read.name = variables.nameOf(variable);
      read.traps = variables.mayBeMissing(variable, read.origin.span);
      read.native = variables.nativeOf?.(variable);
      const declared = variables.declaredAs?.(variable);
      if (declared !== undefined)
        read.become(typeof declared === "number" ? { op: "read", number: declared } : { op: "read", array: declared });
    }
    for (const { variable, final } of live) {
      const write = this.emit("write", [final], routine.origin.span);
      [write.name, write.native] = [variables.nameOf(variable), variables.nativeOf?.(variable)];
    }
    if (last) routine.body.push(last);
    if (this.#records.size > 0) eraseRecords(routine);
    return routine;
  }

  #origin(span: Span): Origin {
    return { span: this.standIn ?? span, statement: this.routine.statements.length - 1 };
  }

  readonly #resolve = (value: Value): Value => {
    for (let next; value.op === "read" && (next = this.#resolved.get(value));) value = next;
    return value;
  };

  #resolvePlaceholders(block: Statement[]): void {
    let kept = 0;
    for (const statement of block) {
      if (statement.op === "loop") {
        this.#resolvePlaceholders(statement.phis);
        this.#resolvePlaceholders(statement.body);
        statement.control = this.#resolve(statement.control);
      } else if (statement.op === "if") {
        statement.condition = this.#resolve(statement.condition);
        for (const arm of statement.arms) this.#resolvePlaceholders(arm);
      } else if (this.#resolve(statement) !== statement) continue;
      else statement.args = statement.args.map(this.#resolve);
      block[kept++] = statement;
    }
    block.length = kept;
  }
}

export function tooLong({ origin }: Routine): Refusal {
  return new Refusal(`it has more than ${LIMITS.operations} operations`, origin.span, "split it into smaller loops");
}
