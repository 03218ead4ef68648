/** The state of lowering one JavaScript loop: the builder, with JavaScript's rules for variables. */
import type * as ES from "estree";
import type { Span } from "../../diagnostic.js";
import { Builder, type Grain, type Variables } from "../../ir/builder.js";
import type { Value } from "../../ir/ir.js";
import type { ArrayHint, OperatorOrOp } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { arrayOf, constantOf } from "./declarations.js";
import type { Script } from "./lower.js";
import { type LoopSite, spanOf } from "./program.js";
import { type Binding, contains, nameOf, type Scopes, type Variable } from "./scopes.js";
import { refuseIfDeclaredLater, refuseIfEvolving, refuseIfNarrowed } from "./typescript.js";

/** A variable of the source, or one that lowering needs for itself, such as the result of an inlined call. */
export type Name = Binding | symbol;

/** A function of the source. */
export interface Inlinable {
  readonly callee: ES.Function;
  readonly scopes: Scopes;
  /** The class, and the name of the owner, that it is a method of. */
  readonly home?: ES.Node;
  readonly owner?: string;
}

export interface Call extends Inlinable {
  readonly call: ES.CallExpression;
  /** The variable for its result. */
  readonly result: symbol;
  /** Its `this`. An arrow function in the loop has the loop's own. */
  readonly self?: Value | "own";
  /** A callback's statements are those of the loop. */
  readonly isCallback?: boolean;
}

export class Lowering implements Variables<Name> {
  readonly builder: Builder<Name>;
  /** The calls that are being inlined, innermost last. */
  readonly calls: Call[] = [];
  /** The innermost loop that is being lowered, and how many have been started. */
  around: LoopSite;
  loops = 0;
  /** The identifiers whose reads are in the routine. Any other may be in code that only the original runs. */
  readonly #lowered = new Set<ES.Node>();
  /** For each field that the source has named, whether it did so in quotes. */
  readonly #quoting = new Map<string, boolean>();

  constructor(
    readonly script: Script,
    readonly site: LoopSite,
    grain: Grain,
    /** Whether it adds the loops that it inlines to the tree of sites. */
    readonly surveys = false,
  ) {
    this.around = site;
    this.builder = new Builder<Name>(site.span, this, grain);
  }

  /** Of the file whose code is being lowered. */
  get scopes(): Scopes {
    return this.calls.at(-1)?.scopes ?? this.script.scopes;
  }

  get isInOtherFile(): boolean {
    return this.scopes !== this.script.scopes;
  }

  /** Whether a global is the built-in one at the loop. */
  canName(name: string): boolean {
    return this.script.scopes.isBuiltIn(this.site, name) && !this.scopes.program.rebound.has(name);
  }

  isGlobal(node: ES.Node, name: string): boolean {
    return node.type === "Identifier" && this.scopes.binding(node) === name && this.canName(name);
  }

  /** Lowers one of the loops. */
  within(site: LoopSite, lower: () => void): void {
    const { around, builder } = this;
    const { standIn } = builder;
    [this.around, builder.standIn] = [site, standIn && site.span];
    this.loops++;
    lower();
    [this.around, builder.standIn] = [around, standIn];
  }

  /** A side exit, for where the condition does not hold. It stands for the statement `keyword`, if for any. */
  assume(condition: Value, node: ES.Node, keyword?: string): void {
    this.emit({ op: "assume", keyword }, [condition], node);
  }

  emit(operator: OperatorOrOp, args: Value[], node: ES.Node): Value {
    return this.builder.emit(operator, args, spanOf(node));
  }

  /** The statements of an inlined function belong to the statement that calls it. */
  startStatement(node: ES.Node): void {
    if (this.calls.every(({ isCallback }) => isCallback)) this.builder.startStatement(spanOf(node));
  }

  /** A minifier that renames properties spares a key in quotes, so `o.key` and `o["key"]` may become two fields. */
  field(name: string, isQuoted: boolean, node: ES.Node): Value {
    if (this.#quoting.get(name) === !isQuoted)
      throw refusal(`it has the key ${name} both with and without quotes`, node, "write it in one way");
    this.#quoting.set(name, isQuoted);
    if (isQuoted) this.script.quotedKeys(this.site).add(name);
    return this.builder.routine.field(name);
  }

  read(identifier: ES.Identifier): Value {
    const binding = this.scopes.binding(identifier);
    const span = spanOf(identifier);
    // Other code may call a function that is inlined, unless it is written in the loop.
    if (contains(this.site.span, span)) this.#lowered.add(identifier);
    if (typeof binding !== "string" && this.isCaptured(binding) && this.scopes.program.typescript)
      refuseIfEvolving(this.scopes, binding, span);
    return this.builder.read(binding, span);
  }

  write(binding: Binding, value: Value, node: ES.Node): void {
    const [definition] = typeof binding === "string" ? [] : binding.defs;
    const mutable =
      definition?.type === "Parameter" ||
      (definition?.type === "Variable" && /^(let|var)$/.test(definition.parent.kind));
    if (!mutable)
      throw refusal(`it assigns ${nameOf(binding)}, which is no declared variable`, node, "declare it with `let`");
    const isOuter = typeof binding !== "string" && this.isCaptured(binding);
    if (isOuter && this.isInOtherFile)
      throw refusal(`it assigns ${nameOf(binding)}`, node, "write its body in the loop");
    if (isOuter && this.scopes.program.typescript) refuseIfNarrowed(this.scopes, binding, spanOf(node));
    this.builder.write(binding, value, spanOf(node));
  }

  /** Whether a variable is declared outside the function that is being inlined. */
  isCaptured(binding: Variable): boolean {
    const call = this.calls.at(-1);
    return !!call && !contains(spanOf(call.callee), spanOf(binding.scope.block));
  }

  nameOf(name: Name): string | undefined {
    return typeof name === "symbol" ? undefined : nameOf(name);
  }

  escapes(name: Name): boolean {
    if (typeof name !== "object") return typeof name === "string";
    return this.scopes.isReadElsewhere(this.site, name, (identifier) => this.#lowered.has(identifier));
  }

  declaredAs(name: Name): number | ArrayHint | undefined {
    return typeof name === "symbol" ? undefined : (constantOf(this.scopes, name) ?? arrayOf(this.scopes, name));
  }

  mayBeMissing(binding: Name, at: Span): boolean {
    if (typeof binding === "symbol") throw new Error(`${binding.description} is read before it is declared`);
    const { scopes, site } = this;
    const name = nameOf(binding);
    if (name === "arguments" || scopes.hasAlias(site, binding)) {
      throw new Refusal("it uses `arguments`, or a parameter that `arguments` can change", at, "use rest parameters");
    }
    if (name !== "this" && scopes.lookUp(site, name) !== binding) {
      const fix = `rename one ${name}, or declare it before its use`;
      throw new Refusal(`${name} means something else where the loop starts`, at, fix);
    }
    if (scopes.program.typescript && typeof binding !== "string") refuseIfDeclaredLater(site, binding, at);
    return !scopes.isReadable(site, binding);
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
