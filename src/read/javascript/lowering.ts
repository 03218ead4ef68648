/**
 * The state of lowering one loop, which is running it symbolically: the values made so far, the value that each
 * variable holds, and the condition under which the current code runs.
 */
import type * as ES from "estree";
import { LIMITS } from "../../limits.js";
import type { Grain } from "../../loop/loop.js";
import { type Literal, Part, Refusal, type Span, type Value } from "../../loop/value.js";
import { type LoopSite, spanOf } from "./program.js";
import { type Binding, nameOf, type Scopes } from "./scopes.js";

/** The place of a function's result among the variables. */
export const RETURNED = "return";

export class Lowering {
  readonly values: Value[] = [];
  readonly statements: Span[] = [];
  /** The value of each variable on entry, made when it is first read. */
  readonly entries = new Map<Binding, Value>();
  /** The variables assigned so far in the current part. */
  assigned = new Map<Binding, Value>();
  /** Those of them that are declared there too, and so end with it. */
  locals = new Set<Binding>([RETURNED]);
  /** Variables whose value on entry is a known number. */
  readonly known = new Map<Binding, number>();
  /** The functions whose calls are being inlined, innermost last. */
  readonly calls: ES.Function[] = [];
  part: Part = Part.before;
  lane = 0;
  when: Value | undefined;
  /** What a variable holds if the current part has not assigned it. */
  #inherited = (binding: Binding, node: ES.Node): Value => this.#entry(binding, node);
  readonly #declared = new Set<Binding>();
  readonly #readForSure = new Set<Binding>();

  constructor(
    readonly scopes: Scopes,
    readonly site: LoopSite,
    private readonly grain: Grain,
  ) {}

  emit(op: string, args: Value[], node: ES.Node, name?: string, literal?: Literal): Value {
    const { values, part, lane, when, statements } = this;
    if (values.length > 4 * LIMITS.operations) {
      throw refusal(`it has more than ${LIMITS.operations} operations`, this.site.node, "split it into smaller loops");
    }
    const value: Value = {
      id: values.length,
      op,
      args,
      when: args.length === 0 ? undefined : when,
      literal,
      name,
      part,
      lane,
      statement: statements.length - 1,
      span: spanOf(node),
    };
    values.push(value);
    return value;
  }

  constant(literal: Literal, node: ES.Node): Value {
    return this.emit("constant", [], node, undefined, literal);
  }

  /** The statements of an inlined function belong to the statement that calls it. */
  startStatement(node: ES.Node): void {
    if (this.calls.length === 0) this.statements.push(spanOf(node));
  }

  read(binding: Binding, node: ES.Node): Value {
    if (!this.when) this.#readForSure.add(binding);
    return this.assigned.get(binding) ?? this.#inherited(binding, node);
  }

  declare(binding: Binding, value: Value, node: ES.Node): void {
    this.locals.add(binding);
    this.#declared.add(binding);
    this.#set(binding, value, node);
  }

  write(binding: Binding, value: Value, node: ES.Node): void {
    const [definition] = typeof binding === "string" ? [] : binding.defs;
    const mutable =
      definition?.type === "Parameter" ||
      (definition?.type === "Variable" && /^(let|var)$/.test(definition.parent.kind));
    if (!mutable)
      throw refusal(`it assigns ${nameOf(binding)}, which is no declared variable`, node, "declare it with `let`");
    if (!this.#declared.has(binding)) this.#checkVisible(binding, node);
    this.#set(binding, value, node);
  }

  /** Runs both branches, each under its condition, and selects between what they leave in the variables. */
  branch<T>(condition: Value, node: ES.Node, consequent: () => T, alternate: () => T, merging?: () => void): [T, T] {
    const { when, assigned } = this;
    const run = (holds: Value, action: () => T): [T, Map<Binding, Value>] => {
      this.when = undefined;
      this.when = when ? this.emit("&&", [when, holds], node) : holds;
      this.assigned = new Map(assigned);
      const outcome: [T, Map<Binding, Value>] = [action(), this.assigned];
      this.when = when;
      return outcome;
    };
    const negation = this.emit("!", [condition], node);
    const [a, ifTrue] = run(condition, consequent);
    const [b, ifFalse] = run(negation, alternate);

    merging?.();
    this.assigned = assigned;
    for (const binding of new Set([...ifTrue.keys(), ...ifFalse.keys()])) {
      const sides = [ifTrue.get(binding), ifFalse.get(binding)];
      if (this.locals.has(binding) && sides.includes(undefined)) continue;
      const [yes, no] = sides.map((value) => value ?? this.#inherited(binding, node));
      const name = binding === RETURNED ? undefined : nameOf(binding);
      assigned.set(binding, yes === no ? yes : this.emit("select", [condition, yes, no], node, name));
    }
    return [a, b];
  }

  /** Runs `iteration` as the body of the loop: what it reads before assigning is carried from the iteration before. */
  loop(node: ES.Node, iteration: () => void): void {
    const { assigned, locals } = this;
    const inherited = this.#inherited;
    const carries = new Map<Binding, Value>();
    const first = this.values.length;
    this.#inherited = (binding, at) => {
      if (!carries.has(binding)) {
        const carry = this.emit("carry", [assigned.get(binding) ?? inherited(binding, at)], at, nameOf(binding));
        carry.when = undefined;
        carries.set(binding, carry);
      }
      return carries.get(binding)!;
    };
    [this.part, this.assigned, this.locals] = [Part.loop, new Map(), new Set([RETURNED])];
    iteration();

    for (const [binding, carry] of carries) carry.args.push(this.assigned.get(binding) ?? carry);
    const steady = (value: Value): Value => (value.op === "carry" && value.args[1] === value ? value.args[0] : value);
    const changed = [...this.assigned].filter(([binding]) => !this.locals.has(binding));
    this.part = Part.after;
    for (const [binding, value] of changed) assigned.set(binding, this.emit("final", [value], node, nameOf(binding)));
    for (const value of this.values.slice(first)) {
      if (steady(value) !== value) continue;
      value.args.forEach((arg, k) => (value.args[k] = steady(arg)));
      value.when &&= steady(value.when);
    }
    [this.assigned, this.locals, this.#inherited] = [assigned, locals, inherited];
  }

  /** The variables that are read on entry, and that might throw if they were read where the original does not. */
  mayNotExist(): Binding[] {
    return [...this.entries.keys()].filter((binding) => !this.scopes.isReadable(this.site, binding));
  }

  /** Those of them that are read only under a condition. */
  uncertain(): string[] {
    return this.mayNotExist()
      .filter((binding) => !this.#readForSure.has(binding))
      .map(nameOf);
  }

  #set(binding: Binding, value: Value, node: ES.Node): void {
    // A statement keeps its node in the graph even if all it does is move a value.
    if (this.grain === "statement" && value.op !== "constant") value = this.emit("copy", [value], node);
    if (binding !== RETURNED && value.args.length > 0) value.name ??= nameOf(binding);
    this.assigned.set(binding, value);
  }

  #entry(binding: Binding, node: ES.Node): Value {
    if (!this.entries.has(binding)) {
      this.#checkVisible(binding, node);
      this.entries.set(binding, this.emit("variable", [], node, nameOf(binding), this.known.get(binding)));
    }
    return this.entries.get(binding)!;
  }

  #checkVisible(binding: Binding, node: ES.Node): void {
    const name = nameOf(binding);
    if (name === "arguments" || this.scopes.hasAlias(this.site, binding)) {
      throw refusal("it uses `arguments`, or a parameter that `arguments` can change", node, "use rest parameters");
    }
    if (name !== "this" && this.scopes.lookUp(this.site, name) !== binding) {
      throw refusal(
        `${name} means something else where the loop starts`,
        node,
        `rename one ${name}, or declare it before its use`,
      );
    }
  }
}

export function refusal(cause: string, node: ES.Node, fix: string): Refusal {
  return new Refusal(cause, spanOf(node), fix);
}

/** What a programmer calls the syntax that cannot be lowered. */
const SYNTAX: Record<string, string> = {
  ArrayExpression: "an array literal",
  ArrayPattern: "array destructuring",
  ArrowFunctionExpression: "a function",
  AssignmentPattern: "a default value",
  AwaitExpression: "`await`",
  ChainExpression: "`?.`",
  ClassDeclaration: "a class",
  ClassExpression: "a class",
  DebuggerStatement: "`debugger`",
  FunctionDeclaration: "a function",
  FunctionExpression: "a function",
  ImportExpression: "`import()`",
  JSXElement: "JSX",
  JSXFragment: "JSX",
  LabeledStatement: "a label",
  MetaProperty: "`import.meta` or `new.target`",
  NewExpression: "`new`",
  ObjectExpression: "an object literal",
  ObjectPattern: "object destructuring",
  RestElement: "`...`",
  SpreadElement: "`...`",
  Super: "`super`",
  SwitchStatement: "`switch`",
  TaggedTemplateExpression: "a template literal",
  TemplateLiteral: "a template literal",
  TryStatement: "`try`",
  TSEnumDeclaration: "an enum",
  TSInterfaceDeclaration: "an interface",
  TSTypeAliasDeclaration: "a type alias",
  WithStatement: "`with`",
  YieldExpression: "`yield`",
};

/** For syntax that has no place in a pipelined loop: "it contains an object literal". */
export function unsupported(node: ES.Node, fix = "move that out of the loop", what = SYNTAX[node.type]): Refusal {
  return refusal(`it contains ${what ?? "syntax that cannot be pipelined"}`, node, fix);
}
