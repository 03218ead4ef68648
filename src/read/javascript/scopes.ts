/** What the names in a file mean, from eslint-scope. */
import type { Scope as Eslint } from "eslint";
import type * as ES from "estree";
import { walk } from "estree-walker";
import { firstFrom, groupBy, memoized } from "../../collections.js";
import type { Span } from "../../diagnostic.js";
import { directivesOf, isFunction, type LoopSite, type Program, spanOf, startOf, unwrap } from "./program.js";
import { dominatedSpans } from "./overwrites.js";
import { Resolver } from "./resolver.js";

type Scope = Eslint.Scope;

/** Its references are left out, since only `Scopes` has all of them. */
export type Variable = Omit<Eslint.Variable, "references">;

/** A declared variable, or the name of a global one. */
export type Binding = Variable | string;

export function nameOf(binding: Binding): string {
  return typeof binding === "string" ? binding : binding.name;
}

const CONSTANT_GLOBALS = new Set(["Math", "Number", "undefined", "NaN", "Infinity"]);

const STANDARD_GLOBALS = /^(String|isNaN|isFinite|((Int|Uint)(8|16|32)|Uint8Clamped|Float(32|64))?Array)$/;

export class Scopes {
  readonly #resolver: Resolver;
  /** Those at the top level. */
  readonly #statements: ReadonlySet<ES.Node>;
  /** The declarations that follow `export`, and the names in its lists. */
  readonly #exported = new Set<ES.Node | string>();

  constructor(readonly program: Program) {
    this.#statements = new Set(program.ast.body);
    for (const node of program.ast.body) {
      if (node.type !== "ExportNamedDeclaration") continue;
      if (node.declaration) this.#exported.add(node.declaration);
      for (const { local } of node.specifiers) if ("name" in local) this.#exported.add(local.name);
    }
    this.#resolver = new Resolver(program);
  }

  binding(identifier: ES.Identifier): Binding {
    return this.#resolver.variableAt(identifier) ?? identifier.name;
  }

  /** In the order of the text. */
  referencesTo(variable: Variable): readonly Eslint.Reference[] {
    return this.#resolver.referencesTo(variable as Eslint.Variable);
  }

  readonly #readsOf = memoized((variable: Variable) => this.referencesTo(variable).filter((each) => each.isRead()));
  readonly writesOf = memoized((variable: Variable) => this.referencesTo(variable).filter((each) => each.isWrite()));

  /** What a name means just inside the head of a loop. */
  lookUp(site: LoopSite, name: string): Binding {
    for (let scope: Scope | null = this.#scopeAt(site); scope; scope = scope.upper) {
      const variable = scope.set.get(name);
      if (variable) return variable;
    }
    return name;
  }

  /** Whether a name is the built-in global at a loop. */
  isBuiltIn(site: LoopSite, name: string): boolean {
    const { rebound, hoistable } = this.program;
    return this.lookUp(site, name) === name && !rebound.has(name) && !hoistable.has(name);
  }

  /** False for a global, even if TypeScript is told of it by `declare`. */
  isDeclaredHere(binding: Binding): boolean {
    return (
      typeof binding !== "string" && !binding.defs.some(({ parent }) => parent && "declare" in parent && parent.declare)
    );
  }

  isTopLevel(binding: Binding): boolean {
    return typeof binding === "string" || binding.scope.type === "module";
  }

  /** Whether a variable that can change is also a property: of the global object, or of the module's own namespace. */
  isProperty(binding: Binding): boolean {
    if (typeof binding === "string") return !CONSTANT_GLOBALS.has(binding) && binding !== "this";
    const [definition] = binding.defs;
    if (!this.isTopLevel(binding) || definition?.type !== "Variable" || definition.parent.kind === "const")
      return false;
    if (!this.program.isModule) return definition.parent.kind === "var";
    return this.#exported.has(definition.parent) || this.#exported.has(binding.name);
  }

  /** Whether a function at the top level of the file would find by a name what the loop finds. */
  meansTheSameAtTopLevel(site: LoopSite, name: string): boolean {
    // Scope analysis does not follow namespaces and enums, nor functions that sloppy code hoists out of blocks.
    const isPlain =
      !this.program.hoistable.has(name) &&
      !site.ancestors.some(({ type }) => /^TS(ModuleBlock|EnumDeclaration)$/.test(type));
    return isPlain && name !== "this" && this.isTopLevel(this.lookUp(site, name));
  }

  /** Whether a variable belongs to the function that a loop is in. */
  isLocal(site: LoopSite, variable: Variable): boolean {
    return variable.scope.variableScope === this.#scopeAt(site).variableScope;
  }

  /** Whether what a loop leaves in a variable may be read anywhere but at the identifiers that are `known`. */
  isReadElsewhere(site: LoopSite, variable: Variable, known: (identifier: ES.Node) => boolean): boolean {
    if (this.isTopLevel(variable) || this.program.inDecorators.has(variable.name)) return true;
    const isUnknown = ({ identifier }: Eslint.Reference): boolean => !known(identifier as ES.Node);
    if (!this.#readsOf(variable).some(isUnknown)) return false;
    if (!this.isLocal(site, variable)) return true;
    for (const [span, reads] of this.#readsByAssignment(variable)) {
      const isApart = span && (span.end <= site.span.start || span.start >= site.span.end);
      if (!isApart && reads.some(isUnknown)) return true;
    }
    return false;
  }

  /** The reads of a variable, by the innermost stretch around each that an assignment to it dominates. A closure may run at any time, and has none. */
  readonly #readsByAssignment = memoized((variable: Variable) => {
    const { variableScope } = variable.scope;
    const dominated = dominatedSpans(variableScope.block as ES.Node);
    const spans = this.writesOf(variable).flatMap(({ identifier }) => dominated.get(identifier as ES.Node) ?? []);
    spans.sort((a, b) => b.start - a.start || a.end - b.end);
    const open: Span[] = [];
    const reads = this.#readsOf(variable).toSorted(
      (a, b) => spanOf(a.identifier as ES.Node).start - spanOf(b.identifier as ES.Node).start,
    );
    return groupBy(reads, ({ identifier, from }) => {
      const { start } = spanOf(identifier as ES.Node);
      while (Number(spans.at(-1)?.start) <= start) open.push(spans.pop() as Span);
      while (Number(open.at(-1)?.end) <= start) open.pop();
      return from.variableScope === variableScope ? open.at(-1) : undefined;
    });
  });

  /** Where a function captures a variable of which each iteration of a `for` has its own copy, if one does. */
  captureOfCounter(loop: ES.ForStatement): ES.Node | undefined {
    const variables = this.#resolver.scopeOf(loop)?.variables ?? [];
    const captures = variables.flatMap((variable) =>
      this.referencesTo(variable).filter(({ from }) => from.variableScope !== variable.scope.variableScope),
    );
    return captures.at(0)?.identifier as ES.Node | undefined;
  }

  isAssignedIn(binding: Binding, span: Span): boolean {
    return typeof binding !== "string" && firstIn(this.writesOf(binding), span) !== undefined;
  }

  /** The variables that a piece of code uses and does not own. Those that its outer scopes use come first. */
  freeIn(node: ES.Node): Set<Binding> {
    const used: Eslint.Reference[] = [];
    walk(node, {
      enter: (inner) => {
        const reference = inner.type.endsWith("Identifier") && this.#resolver.referenceAt(inner);
        if (!reference) return;
        const { resolved } = reference;
        if (!resolved || !contains(spanOf(node), spanOf(resolved.scope.block))) used.push(reference);
      },
    });
    used.sort((a, b) => startOf(a.from.block) - startOf(b.from.block) || startOf(a.identifier) - startOf(b.identifier));
    return new Set(used.map(({ identifier, resolved }) => resolved ?? identifier.name));
  }

  /** Whether the array of a `for … of` uses a variable that the loop declares. */
  usesOwnVariable(loop: ES.ForOfStatement): boolean {
    const variables = this.#resolver.scopeOf(loop)?.variables ?? [];
    return variables.some((variable) => firstIn(this.referencesTo(variable), spanOf(loop.right)));
  }

  /** The variables of a function that a call starts as undefined. */
  variablesOf(callee: ES.Function): Variable[] {
    return this.#resolver.scopeOf(callee)!.variables.filter(({ defs }) => defs.length > 0);
  }

  /** What a name is bound to once and for all: a function, or the initialiser of a variable that is never assigned. */
  definition(binding: Binding): ES.Node | undefined {
    if (typeof binding === "string" || binding.defs.length !== 1 || this.program.rebound.has(binding.name)) return;
    if (this.program.names.has("eval")) return;
    const [{ type, node }] = binding.defs;
    if (type === "FunctionName") return node;
    // Each iteration has its own copy of what the head of a `for` declares, and sloppy code hoists functions out of blocks.
    if (type !== "Variable" || !node.init || binding.scope.type === "for" || this.program.hoistable.has(binding.name))
      return;
    // A `var` or `let` in a block may or may not have been set; one at the top of a file has been.
    const [{ parent }] = binding.defs;
    if (parent?.type !== "VariableDeclaration") return;
    const isAtTop = this.#statements.has(parent) || this.#exported.has(parent);
    if (parent.kind === "var" && !isAtTop && !namesFunction(binding, parent, unwrap(node.init as ES.Node))) return;
    if (node.id.type === "Identifier") return unwrap(node.init as ES.Node);
    const property = (node.id as ES.ObjectPattern).properties?.find(
      (each) => each.type === "Property" && each.value === binding.identifiers[0],
    );
    if (property?.type !== "Property" || property.computed) return;
    return {
      type: "MemberExpression",
      object: node.init,
      property: property.key as ES.Expression,
      computed: false,
      optional: false,
    };
  }

  /** Whether reading a name at a loop cannot throw: it exists, and is past its temporal dead zone. */
  isReadable(site: LoopSite, binding: Binding): boolean {
    if (binding === "this")
      return !site.ancestors.some((node) => node.type === "MethodDefinition" && node.kind === "constructor");
    if (typeof binding === "string") return CONSTANT_GLOBALS.has(binding) || STANDARD_GLOBALS.test(binding);
    const [definition] = binding.defs;
    if (definition?.type === "Parameter") return spanOf(definition.node.body).start <= site.span.start;
    if (definition?.type !== "Variable") return definition?.type === "FunctionName";
    const isLocal = this.isLocal(site, binding) && binding.scope.type !== "switch";
    return definition.parent.kind === "var" || (isLocal && initializedAt(binding) <= fastPathAt(site));
  }

  /** Whether a use of a `let` or a `const` comes before its declaration, in the same function, and so must throw. */
  isInDeadZone(binding: Binding, use: Span): boolean {
    if (typeof binding === "string") return false;
    const [definition] = binding.defs;
    if (definition?.type !== "Variable" || definition.parent.kind === "var") return false;
    if (use.start >= spanOf(definition.name).start) return false;
    const reference = firstIn(this.referencesTo(binding), use);
    return reference?.from.variableScope === binding.scope.variableScope;
  }

  /** Why names cannot be trusted at a loop, if they cannot. */
  hazard(site: LoopSite): string | undefined {
    if (site.ancestors.some(({ type }) => type === "WithStatement")) return "it is inside a `with` statement";
    if (!this.program.names.has("eval")) return undefined;
    for (let scope: Scope | null = this.#scopeAt(site); scope; scope = scope.upper) {
      if (scope.type !== "module" && scope.type !== "global" && this.#usesEval(scope))
        return "its function calls `eval`";
    }
    return undefined;
  }

  readonly #usesEval = memoized((scope: Scope): boolean => {
    this.#resolver.reachUses("eval", scope.block);
    return scope.through.some(({ identifier }) => identifier.name === "eval");
  });

  /** Whether a variable is a parameter that `arguments` is another name for, as it is in sloppy code. */
  hasAlias(site: LoopSite, binding: Binding): boolean {
    if (typeof binding === "string" || binding.defs[0]?.type !== "Parameter" || this.program.isModule) return false;
    const { block, set } = binding.scope;
    const alias = set.get("arguments");
    if (!alias || this.referencesTo(alias).length === 0) return false;
    return !site.ancestors.slice(0, site.ancestors.indexOf(block as ES.Node) + 1).some(isStrict);
  }

  readonly #scopeAt = memoized((site: LoopSite): Scope => {
    const { node, ancestors } = site;
    let scope = followsInitializer(site) ? this.#resolver.scopeOf(node) : null;
    for (let k = ancestors.length - 1; !scope; k--) scope = this.#resolver.scopeOf(ancestors[k]);
    return scope;
  });
}

/** Whether a `var` in the body of a function, and in no block of that, is set to a function or to a member of `Math`. */
function namesFunction({ scope: { block } }: Variable, declaration: ES.VariableDeclaration, init: ES.Node): boolean {
  const isOfMath = init.type === "MemberExpression" && init.object.type === "Identifier" && init.object.name === "Math";
  const body = isFunction(block) && (isOfMath || isFunction(init)) ? block.body : undefined;
  return body?.type === "BlockStatement" && body.body.includes(declaration);
}

/** The first of some references, which are in the order of the text, that starts within a span. */
function firstIn(references: readonly Eslint.Reference[], { start, end }: Span): Eslint.Reference | undefined {
  const first = references.at(firstFrom(references, start, ({ identifier }) => startOf(identifier)));
  return first && startOf(first.identifier) < end ? first : undefined;
}

/** The fast path of a plain `for` comes after its initialiser, and that of any other site before all of it. */
function followsInitializer({ node, members }: LoopSite): boolean {
  return node.type === "ForStatement" && !members;
}

/** Where a `let` or a `const` has got its value. That of a `for … of` or a `for … in` has none until the body. */
function initializedAt({ defs, scope: { block } }: Variable): number {
  const isStepped = block.type === "ForOfStatement" || block.type === "ForInStatement";
  return isStepped ? spanOf(block.body).start : spanOf(defs[0].node).end;
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

function fastPathAt(site: LoopSite): number {
  return site.node.type === "ForStatement" && followsInitializer(site) ? spanOf(site.node.body).start : site.span.start;
}

function isStrict(node: ES.Node): boolean {
  return node.type === "ClassBody" || directivesOf(node).includes("use strict");
}
