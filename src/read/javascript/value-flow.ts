/**
 * Which expressions a variable or a field may have its value from. The answers only feed guesses, so they need be neither complete nor
 * right: fields and called functions are matched by name, and only the first few uses of a name are looked at.
 */
import type * as ES from "estree";
import { remembered } from "../../collections.js";
import { ownerIn } from "./captures.js";
import { forEachChild } from "./children.js";
import { isFunction, propertyName, spanOf, startOf, unwrap } from "./program.js";
import type { Scopes, Variable } from "./scopes.js";

const MOST_USES = 6;

/** What follows a name that is called; and one that is a key or is assigned, unless it is given a literal. */
const CALLED = /\s*\(/y;
const GIVEN = /\s*(?:[:=]\s*(?!function\b)[A-Za-z_$(]|[,}])/y;

export class ValueFlow {
  readonly #fields = new Map<string, ES.Node[]>();
  readonly #calls = new Map<string, ES.CallExpression[]>();

  constructor(private readonly scopes: Scopes) {}

  /** The likeliest first. The key of a pattern stands for the field that it reads. */
  sourcesOf(node: ES.Node): readonly ES.Node[] {
    switch (node.type) {
      case "LogicalExpression":
        return [node.left, node.right];
      case "ConditionalExpression":
        return [node.consequent, node.alternate];
      case "AssignmentExpression":
        return [node.right];
      case "SequenceExpression":
        return node.expressions.slice(-1);
      case "Identifier": {
        const binding = this.scopes.binding(node);
        return typeof binding === "string" ? [] : this.#ofVariable(binding);
      }
      default: {
        const name = fieldNamedBy(node);
        return name === undefined ? [] : this.#ofField(name);
      }
    }
  }

  #ofVariable(variable: Variable): ES.Node[] {
    const [definition] = variable.defs;
    if (definition?.type !== "Parameter" && definition?.type !== "Variable") return [];
    const assigned = this.scopes.referencesTo(variable).flatMap(({ writeExpr }) => writeExpr ?? []);
    const path = this.#pathTo(startOf(definition.name));
    const property = path.slice(-3).find(({ type }, k, last) => type === "Property" && k < last.length - 1);
    if (property) return [...assigned, property];
    return [...assigned, ...(definition.type === "Parameter" ? this.#passedTo(path, definition.name) : [])];
  }

  /** `path` leads to a parameter. */
  #passedTo(path: readonly ES.Node[], parameter: ES.Node): ES.Node[] {
    const depth = path.findLastIndex(isFunction);
    const place = placeOf(path[depth] as ES.Function, parameter);
    const name = nameOfFunction(path.slice(0, depth + 1));
    if (name === undefined) return [];
    const calls = remembered(this.#calls, name, () =>
      this.#usesOf(name, CALLED).flatMap((use) => {
        const call = use.slice(-3).findLast(({ type }) => type === "CallExpression" || type === "NewExpression");
        return (call as ES.CallExpression | undefined) ?? [];
      }),
    );
    return calls.flatMap((call) => call.arguments[place] ?? []);
  }

  #ofField(name: string): ES.Node[] {
    return remembered(this.#fields, name, () =>
      this.#usesOf(name, GIVEN).flatMap((use): ES.Node | [] => {
        const [outer, parent] = use.slice(-3);
        if (parent?.type === "Property" && outer.type === "ObjectExpression") return parent.value;
        const isAssigned =
          outer.type === "AssignmentExpression" && outer.left === parent && propertyName(parent) === name;
        return isAssigned && ownerIn(parent) !== undefined ? outer.right : [];
      }),
    );
  }

  /** The paths to the first few places where a name is followed by some text. */
  #usesOf(name: string, follows: RegExp): ES.Node[][] {
    const { names, source } = this.scopes.program;
    const offsets = (names.get(name) ?? []).filter((offset) => {
      follows.lastIndex = offset + name.length;
      return follows.test(source.text);
    });
    return [...new Set(offsets)].slice(0, MOST_USES).map((offset) => this.#pathTo(offset));
  }

  /** The nodes around an offset, outermost first. */
  #pathTo(offset: number): ES.Node[] {
    const path: ES.Node[] = [this.scopes.program.ast];
    for (const node of path) {
      let inner: ES.Node | undefined;
      forEachChild(node, (child) => {
        if (startOf(child) <= offset && offset < spanOf(child).end) inner = child;
      });
      if (inner) path.push(inner);
    }
    return path;
  }
}

/** The `name` of `object.name`, and of `{ name: variable }` in a pattern. */
export function fieldNamedBy(node: ES.Node): string | undefined {
  return node.type === "Property" && !node.computed && node.key.type === "Identifier"
    ? node.key.name
    : propertyName(node);
}

/** The parameters that take an argument. TypeScript's `this: T` takes none. */
export function parametersOf({ params }: ES.Function): ES.Pattern[] {
  return params.filter((parameter) => parameter.type !== "Identifier" || parameter.name !== "this");
}

/** Which argument a parameter takes, by its identifier; or else -1. */
export function placeOf(callee: ES.Function, identifier: ES.Node): number {
  return parametersOf(callee).findIndex(
    (each) => (each.type === "AssignmentPattern" ? each.left : each) === identifier,
  );
}

/** What the calls of the function at the end of a path call it. */
function nameOfFunction(path: readonly ES.Node[]): string | undefined {
  const [node, parent, , home] = path.toReversed();
  if (node.type === "FunctionDeclaration") return node.id?.name;
  if (parent.type === "MethodDefinition" && parent.kind === "constructor") return (home as ES.Class).id?.name;
  const target =
    parent.type === "VariableDeclarator"
      ? parent.id
      : parent.type === "AssignmentExpression"
        ? unwrap(parent.left)
        : "key" in parent
          ? parent.key
          : undefined;
  return target?.type === "Identifier" ? target.name : target && propertyName(target);
}
