/**
 * Runs eslint-scope on one function at a time, when a question first concerns it. Most functions of a file are neither around a
 * loop nor called in one, and are never analysed. The answers are those that an analysis of the whole file gives.
 */
import type { Scope as Eslint } from "eslint";
import * as eslintScope from "eslint-scope";
import type * as ES from "estree";
import { firstFrom } from "../../collections.js";
import { isFunction, type Program, spanOf, startOf } from "./program.js";

/** What eslint-scope has for those who extend it. Its declared types leave that out, so package.json asks for one exact version. */
interface OpenScope extends Eslint.Scope {
  readonly upper: OpenScope | null;
  /** The references that are resolved, or passed to the scope around, when it closes. */
  __left: Eslint.Reference[];
  __define(id: ES.Identifier, definition: object): void;
}

interface Manager extends Eslint.ScopeManager {
  __currentScope: OpenScope | null;
}

interface Visitor {
  currentScope(): OpenScope;
  visit(node: ES.Node): void;
  visitFunction(node: ES.Function): void;
  close(node: ES.Node): void;
}

const { Definition, Referencer, ScopeManager } = eslintScope as unknown as {
  Definition: new (type: string, name: ES.Identifier, node: ES.Node) => object;
  Referencer: new (options: object, manager: Manager) => Visitor;
  ScopeManager: new (options: object) => Manager;
};

/** Every file is analysed as a module, so that top-level names resolve in scripts too. */
const OPTIONS = { ecmaVersion: 2025, sourceType: "module", jsx: true, fallback: "iteration" };

/** A function that the analysis of the code around it has passed over. */
interface Deferred {
  readonly node: ES.Function;
  readonly upper: OpenScope;
  /** Once it has been analysed: the functions directly inside it, in the order of the text. */
  inner?: readonly Deferred[];
}

class DeferringReferencer extends Referencer {
  readonly deferred: Deferred[] = [];

  constructor(
    private readonly manager: Manager,
    private readonly defers: boolean,
  ) {
    super(OPTIONS, manager);
  }

  override visitFunction(node: ES.Function): void {
    if (!this.defers) return super.visitFunction(node);
    const upper = this.currentScope();
    if (node.type === "FunctionDeclaration" && node.id)
      upper.__define(node.id, new Definition("FunctionName", node.id, node));
    this.deferred.push({ node, upper });
  }

  /** Opens the scopes around a function again, so that closing them resolves the names that it takes from them. */
  resume({ node, upper }: Deferred): void {
    for (let scope: OpenScope | null = upper; scope; scope = scope.upper) scope.__left = [];
    this.manager.__currentScope = upper;
    super.visitFunction(node);
    // That has defined the name of a declaration a second time.
    const variable = node.type === "FunctionDeclaration" && node.id ? upper.set.get(node.id.name) : undefined;
    variable?.defs.pop();
    variable?.identifiers.pop();
    for (let scope; (scope = this.currentScope());) this.close(scope.block);
  }

  /** eslint-scope tells the parameters of a function from its body by `range`, which the parser is spared from giving to every node. */
  override close(node: ES.Node): void {
    const scope = this.currentScope();
    if (scope.type === "function" && scope.block === node && isFunction(node) && node.body) {
      if (!node.body.range) for (const { identifiers } of scope.variables) identifiers.forEach(giveRange);
      giveRange(node.body);
      for (const { identifier } of scope.__left) giveRange(identifier as ES.Node);
    }
    super.close(node);
  }
}

function giveRange(node: ES.Node): void {
  node.range ??= [spanOf(node).start, spanOf(node).end];
}

export class Resolver {
  readonly #manager = new ScopeManager(OPTIONS);
  readonly #referencer: DeferringReferencer;
  readonly #outermost: readonly Deferred[];
  readonly #references = new Map<ES.Node, Eslint.Reference>();
  readonly #declared = new Map<ES.Node, Eslint.Variable>();
  readonly #complete = new Set<Eslint.Variable>();
  readonly #sortedOffsets = new Map<string, readonly number[]>();

  constructor(private readonly program: Program) {
    // A call of `eval` unresolves the names of all scopes around it, and `names` lacks the variables that JSX uses as tags.
    const defers = !program.callsEval && !program.dialect.endsWith("x");
    this.#referencer = new DeferringReferencer(this.#manager, defers);
    this.#outermost = this.#analyse(() => this.#referencer.visit(program.ast));
  }

  /** The innermost scope that a node opens, if it opens any. */
  scopeOf(node: ES.Node): Eslint.Scope | null {
    this.#reach(startOf(node));
    return this.#manager.acquire(node, true);
  }

  /** Undefined for an identifier that neither reads nor writes a variable, such as a key. */
  referenceAt(identifier: ES.Node): Eslint.Reference | undefined {
    if (!this.#references.has(identifier)) this.#reach(startOf(identifier));
    return this.#references.get(identifier);
  }

  /** The variable that an identifier uses or declares. Its own list of `references` may be incomplete: see `referencesTo`. */
  variableAt(identifier: ES.Node): Eslint.Variable | undefined {
    return this.referenceAt(identifier)?.resolved ?? this.#declared.get(identifier);
  }

  /** All of them, in the order of the text. */
  referencesTo(variable: Eslint.Variable): readonly Eslint.Reference[] {
    if (!this.#complete.has(variable)) {
      this.reachUses(variable.name, variable.scope.block);
      variable.references.sort((a, b) => startOf(a.identifier) - startOf(b.identifier));
      this.#complete.add(variable);
    }
    return variable.references;
  }

  /** Analyses each function that has a name in it, within a node. */
  reachUses(name: string, within: ES.Node): void {
    const offsets = this.#sortedOffsets.get(name) ?? this.program.names.get(name)?.toSorted((a, b) => a - b) ?? [];
    this.#sortedOffsets.set(name, offsets);
    const { start, end } = spanOf(within);
    for (let k = firstFrom(offsets, start, (offset) => offset); k < offsets.length && offsets[k] < end; k++)
      this.#reach(offsets[k]);
  }

  /** Analyses the functions around an offset. */
  #reach(offset: number): void {
    for (let functions = this.#outermost; ;) {
      const around = functions.at(firstFrom(functions, offset + 1, ({ node }) => spanOf(node).end));
      if (!around || offset < startOf(around.node)) return;
      functions = around.inner ??= this.#analyse(() => this.#referencer.resume(around));
    }
  }

  /** Notes what a visit finds, and returns the functions that it has passed over. */
  #analyse(visit: () => void): Deferred[] {
    const { scopes } = this.#manager;
    const first = scopes.length;
    this.program.source.shallow(visit);
    for (const { references, variables } of scopes.slice(first)) {
      for (const reference of references) this.#references.set(reference.identifier as ES.Node, reference);
      for (const variable of variables) for (const id of variable.identifiers) this.#declared.set(id, variable);
    }
    return this.#referencer.deferred.splice(0).sort((a, b) => startOf(a.node) - startOf(b.node));
  }
}
