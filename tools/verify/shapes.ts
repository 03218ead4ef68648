/**
 * Guesses, from how a piece of code uses its free variables, what they hold: numbers, counts, arrays or objects. It
 * shares nothing with the compiler's own analysis, so that it does not share its blind spots.
 */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { isFunction, unwrap } from "../../src/read/javascript/program.js";

const BUILT_IN = /^(forEach|map|reduce|from|push|charCodeAt)$/;

/** Of a variable, or of a property that is not computed. */
function nameOf(node: ES.Node): string {
  const named = node.type === "MemberExpression" && !node.computed ? node.property : node;
  return named.type === "Identifier" ? named.name : "";
}

export class Shape {
  element?: Shape;
  readonly fields = new Map<string, Shape>();
  /** Used in an index, or in the test of a loop. */
  isIndex = false;
  isBound = false;
  isCalled = false;
  isText = false;
  grows = false;
  #merged?: Shape;

  get root(): Shape {
    return this.#merged ? this.#merged.root : this;
  }

  field(name: string): Shape {
    const { fields } = this.root;
    if (!fields.has(name)) fields.set(name, new Shape());
    return fields.get(name)!;
  }

  /** Makes the two one shape, since a value flows from one to the other. */
  merge(shape: Shape): void {
    const [kept, other] = [this.root, shape.root];
    if (kept === other) return;
    other.#merged = kept;
    kept.isIndex ||= other.isIndex;
    kept.isBound ||= other.isBound;
    kept.isCalled ||= other.isCalled;
    kept.grows ||= other.grows;
    kept.isText ||= other.isText;
    if (other.element) (kept.element ??= other.element).merge(other.element);
    for (const [name, field] of other.fields) kept.field(name).merge(field);
  }
}

/** The shape of every name in `code`, as the fields of the result. `guesses` says which of its functions a called name stands for. */
export function inferShapes(code: ES.Node, guesses: ReadonlyMap<string, string>): Shape {
  const names = new Shape();
  const functions = new Map<string, ES.Function>();
  const assignments: [ES.Node, ES.Node][] = [];
  const uses: [ES.Node, "isIndex" | "isBound"][] = [];
  const calls: ES.CallExpression[] = [];

  function shapeOf(wrapped: ES.Node): Shape {
    const node = unwrap(wrapped);
    if (node.type === "Identifier") return names.field(node.name);
    if (node.type === "ThisExpression") return names.field("this");
    if (node.type !== "MemberExpression") return new Shape();
    const object = shapeOf(node.object).root;
    return node.computed ? (object.element ??= new Shape()) : object.field((node.property as ES.Identifier).name);
  }

  function flow(target: ES.Node, source: ES.Node): void {
    if (target.type === "ArrayPattern" && source.type === "ArrayExpression") {
      target.elements.forEach((each, k) => each && source.elements[k] && flow(each, source.elements[k]));
    } else if (target.type === "ObjectPattern") {
      for (const each of target.properties) {
        if (each.type === "Property" && each.key.type === "Identifier")
          shapeOf(source).field(each.key.name).merge(shapeOf(each.value));
      }
    } else {
      shapeOf(target).merge(shapeOf(source));
      assignments.push([target, source]);
      if (target.type === "Identifier" && isFunction(source)) functions.set(target.name, source);
    }
  }

  function elementOf(array: ES.Node): Shape {
    return (shapeOf(array).root.element ??= new Shape());
  }

  function noteBuiltIn(name: string, receiver: ES.Node, args: readonly ES.Node[]): void {
    if (name === "charCodeAt") return void (shapeOf(receiver).root.isText = true);
    const [array, callback] = name === "from" ? args : [receiver, ...args];
    if (!array) return;
    const element = elementOf(array);
    const callee = callback && (isFunction(callback) ? callback : functions.get(nameOf(callback)));
    const parameter = callee?.params[name === "reduce" ? 1 : 0];
    if (parameter) element.merge(shapeOf(parameter));
    if (name === "push") shapeOf(array).root.grows = true;
    if (array.type === "ObjectExpression") uses.push([array, "isBound"]);
  }

  /** Marks the operands of an expression. Returns whether that told anything new. */
  function mark(expression: ES.Node, role: "isIndex" | "isBound"): boolean {
    let changed = false;
    walk(expression, {
      enter(node) {
        if (node.type !== "Identifier" && node.type !== "MemberExpression") return;
        const shape = shapeOf(node).root;
        changed ||= !shape[role];
        shape[role] = true;
        this.skip();
      },
    });
    return changed;
  }

  walk(code, {
    enter(node) {
      if (node.type === "MemberExpression" && !BUILT_IN.test(nameOf(node))) shapeOf(node);
      if (node.type === "ForOfStatement")
        elementOf(node.right).merge(
          shapeOf(node.left.type === "VariableDeclaration" ? node.left.declarations[0].id : node.left),
        );
      if (node.type === "MemberExpression" && node.computed) uses.push([node.property, "isIndex"]);
      if (/^(For|While|DoWhile)Statement$/.test(node.type) && "test" in node && node.test)
        uses.push([node.test, "isBound"]);
      if (node.type === "VariableDeclarator" && node.init) flow(node.id, unwrap(node.init));
      if (node.type === "AssignmentExpression" && node.operator === "=") flow(node.left, unwrap(node.right));
      else if (node.type === "AssignmentExpression") assignments.push([node.left, node.right]);
      if (node.type === "CallExpression") calls.push(node);
    },
  });
  for (const call of calls) {
    const name = nameOf(call.callee);
    if (call.callee.type === "MemberExpression" && BUILT_IN.test(name)) {
      noteBuiltIn(name, call.callee.object, call.arguments);
      continue;
    }
    shapeOf(call.callee).root.isCalled = true;
    const callee = functions.get(guesses.get(name) ?? (call.callee.type === "MemberExpression" ? "" : name));
    if (callee && call.callee.type === "MemberExpression") names.field("this").merge(shapeOf(call.callee.object));
    callee?.params.forEach((parameter, k) => call.arguments[k] && flow(parameter, call.arguments[k]));
  }
  for (const [expression, role] of uses) mark(expression, role);
  // What a count is computed from is a count too.
  const counts = (target: ES.Node): boolean => shapeOf(target).root.isIndex || shapeOf(target).root.isBound;
  while (assignments.filter(([target, source]) => counts(target) && mark(source, "isIndex")).length > 0);
  return names;
}
