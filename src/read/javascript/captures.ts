/**
 * Finds the methods that the statements of a block define, and the patches that *capture* each in a variable of that block, before any
 * code could replace it. The variable ends with the block, so the function that it holds sees the same outer variables as a loop there.
 */
import type * as ES from "estree";
import { groupBy } from "../../collections.js";
import type { Patch } from "../../surroundings.js";
import { hasDecorators, isFunction, type Program, propertyName, spanOf, unwrap } from "./program.js";

export type Block = ES.Program | ES.BlockStatement;

/** A function that is given a name. */
export interface Candidate {
  readonly name: string;
  readonly node: ES.Function;
  /** The name of the class or the object that has it, and the class itself. */
  readonly owner: string;
  readonly home?: ES.Class;
  /** Whether it is defined in a function that the block calls at once, and not in the block itself. */
  readonly isNested: boolean;
  /** Undefined if something may replace the function before it is captured. */
  capture(variable: string): Patch[] | undefined;
}

export function candidatesIn(program: Program, block: Block): Candidate[] {
  return block.body.flatMap((statement) => new Survey(program, statement).statement(statement));
}

/** The `a` of `a.b.c`. The method of a primitive has no owner, since sloppy code would box its `this`. */
export function ownerIn(path: ES.Node): string | undefined {
  if (path.type === "MemberExpression") return ownerIn(path.object);
  if (path.type === "ThisExpression") return "this";
  return path.type === "Identifier" && !/^(Number|String|Boolean|BigInt|Symbol|Object)$/.test(path.name)
    ? path.name
    : undefined;
}

/** Goes through one statement of the block, the `outermost`, and through the functions that this calls at once. */
class Survey {
  #depth = 0;

  constructor(
    private readonly program: Program,
    private readonly outermost: ES.Node,
  ) {}

  /** `owner` is the name that a `return` gives its value. */
  statement(statement: ES.Node, owner = ""): Candidate[] {
    const exported = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
    const node = exported ? (statement.declaration as ES.Node | null) : statement;
    const after = spanOf(statement).end;
    switch (node?.type) {
      case "ClassDeclaration":
        return node.id ? this.#named(node, node.id.name, after) : [];
      case "VariableDeclaration":
        return node.declarations.flatMap(({ id, init }, k) => {
          if (id.type !== "Identifier" || !init) return [];
          const value = unwrap(init);
          // Another declarator could run code before a capture that follows the statement.
          const isLast = k === node.declarations.length - 1;
          return isLast && hasMembers(value) ? this.#named(value, id.name, after) : this.#expression(value, id.name);
        });
      case "ExpressionStatement":
        return this.#expression(node.expression, "");
      case "ReturnStatement":
        return node.argument && this.#depth > 0 ? this.#expression(node.argument, owner) : [];
      default:
        return [];
    }
  }

  #expression(wrapped: ES.Node, owner: string): Candidate[] {
    const node = unwrap(wrapped);
    switch (node.type) {
      case "SequenceExpression":
        return node.expressions.flatMap((each) => this.#expression(each, owner));
      case "UnaryExpression":
        return this.#expression(node.argument, owner);
      case "AssignmentExpression":
        return node.operator === "=" ? this.#assignment(node) : [];
      case "CallExpression":
        return this.#call(node, owner);
      case "ObjectExpression":
        return this.#literal(node, owner);
      default:
        return [];
    }
  }

  /** `A.prototype.name = function …`. That stays in one piece, so the function keeps its name, and the type that TypeScript infers. */
  #assignment({ left, right }: ES.AssignmentExpression): Candidate[] {
    const [node, owner] = [unwrap(right), ownerIn(left)];
    if (owner === undefined) return [];
    // Node finds the named exports of a CommonJS module by the text `module.exports = {`.
    if (!isFunction(node))
      return owner === "module" && node.type === "ObjectExpression" ? [] : this.#expression(node, owner);
    const name = propertyName(left);
    if (name === undefined) return [];
    const capture = (variable: string): Patch[] => [
      this.#declaration(variable),
      { at: spanOf(left).start, text: `${variable} = `, isPrefix: true },
    ];
    return [{ name, node, owner, isNested: this.#depth > 0, capture }];
  }

  /** A function that is called at once; or a call such as `Object.assign(A.prototype, { … })` and Babel's `_createClass(A, [{ key, value }])`. */
  #call({ callee, arguments: [first, ...others] }: ES.CallExpression, owner: string): Candidate[] {
    const body = bodyCalledAtOnce(unwrap(callee as ES.Node));
    // With `eval`, scope analysis cannot tell the variables of that function from globals.
    if (body && !this.program.names.has("eval")) {
      this.#depth++;
      const found = body.body.flatMap((statement) => this.statement(statement, owner));
      this.#depth--;
      return found;
    }
    const extended = first && ownerIn(first);
    if (!extended) return [];
    return others.flatMap((argument) => {
      if (argument.type === "ObjectExpression")
        return propertyName(first) === "prototype" ? this.#literal(argument, extended) : [];
      return (argument.type === "ArrayExpression" ? argument.elements : []).flatMap((descriptor) => {
        const name = descriptor?.type === "ObjectExpression" && describedBy(descriptor);
        const members = name ? this.#literal(descriptor, extended) : [];
        return members.flatMap((member) => (name && member.name === "value" ? { ...member, name } : []));
      });
    });
  }

  /** An object literal is passed through a function that captures. In TypeScript, it would so lose the types that it takes from its place. */
  #literal(literal: ES.ObjectExpression, owner: string): Candidate[] {
    if (this.program.typescript) return [];
    const { start, end } = spanOf(literal);
    return this.#members(literal, owner, (variable, key) => [
      this.#declaration(variable),
      { at: start, text: `(function (o) { ${variable} = o.${key}; return o; })(`, isPrefix: true },
      { at: end, text: ")" },
    ]);
  }

  /** A class or an object literal that has just been given a name. It is captured `at` the end of that statement. */
  #named(value: Owner, owner: string, at: number): Candidate[] {
    const isNested = this.#depth > 0;
    return this.#members(value, owner, (variable, key, isStatic) => {
      const path = `${owner}${isStatic ? "" : ".prototype"}`;
      const source = this.program.typescript ? `(${path} as any)` : path;
      // The annotation lets a bundler drop the capture, and with it a class that nothing uses.
      const method = `/* @__PURE__ */ (function () { return ${source}.${key}; })()`;
      return isNested
        ? [this.#declaration(variable), { at, text: `;${variable} = ${method};` }]
        : [{ at, text: `;var ${this.#typed(variable)} = ${method};` }];
    });
  }

  #members(
    value: Owner,
    owner: string,
    patches: (variable: string, key: string, isStatic: boolean) => Patch[],
  ): Candidate[] {
    const home = value.type === "ObjectExpression" ? undefined : value;
    let lasting: ReadonlySet<ES.Node> | undefined;
    return membersOf(value).flatMap((member) => {
      const isMethod =
        (member.type === "MethodDefinition" && member.kind === "method") ||
        (member.type === "Property" && member.kind === "init");
      if (!isMethod) return [];
      const node = member.value as ES.Node;
      if (member.key.type !== "Identifier" || member.computed || !isFunction(node)) return [];
      const { name } = member.key;
      const capture = (variable: string): Patch[] | undefined =>
        (lasting ??= lastingMembers(this.program, value, owner)).has(member)
          ? patches(variable, name, isStatic(member))
          : undefined;
      return { name, node, owner, home, isNested: this.#depth > 0, capture };
    });
  }

  #declaration(variable: string): Patch {
    return { at: spanOf(this.outermost).start, text: `var ${this.#typed(variable)}; ` };
  }

  #typed(variable: string): string {
    return this.program.typescript ? `${variable}: any` : variable;
  }
}

type Owner = ES.ClassDeclaration | ES.ClassExpression | ES.ObjectExpression;

function hasMembers(node: ES.Node): node is ES.ClassExpression | ES.ObjectExpression {
  return node.type === "ClassExpression" || node.type === "ObjectExpression";
}

function membersOf(value: Owner): readonly ES.Node[] {
  return value.type === "ObjectExpression" ? value.properties : value.body.body;
}

function isStatic(member: ES.Node): boolean {
  return member.type === "Property" || ("static" in member && member.static);
}

/** Of `(function () { … })` and `(function () { … }).call`. */
function bodyCalledAtOnce(callee: ES.Node): ES.BlockStatement | undefined {
  const isIndirect = callee.type === "MemberExpression" && propertyName(callee) === "call";
  const node = isIndirect ? unwrap(callee.object as ES.Node) : callee;
  return isFunction(node) && node.body.type === "BlockStatement" ? node.body : undefined;
}

/** The `name` of `{ key: "name", … }`. */
function describedBy({ properties: [first] }: ES.ObjectExpression): string | undefined {
  const key = first?.type === "Property" && keyTakenBy(first) === "key" ? first.value : undefined;
  return key?.type === "Literal" && /^[\w$]+$/.test(String(key.value)) ? String(key.value) : undefined;
}

/** The members that are sure to be in place once their class or object has been made. */
function lastingMembers(program: Program, value: Owner, owner: string): ReadonlySet<ES.Node> {
  const members = membersOf(value);
  const names = ["this", "super", owner, ("id" in value && value.id?.name) || owner];
  if (hasDecorators(value) || members.some((member) => mayReplace(program, member, names))) return new Set();
  const placeOf = (member: ES.Node, key: string | undefined): string => `${isStatic(member)} ${key}`;
  const keyed = members.filter((member) => keyTakenBy(member) !== undefined);
  const places = groupBy(keyed, (member) => placeOf(member, keyTakenBy(member)));
  const alone = [...places.values()].filter(({ length }) => length === 1).flat();
  return new Set(alone.filter((member) => !places.has(placeOf(member, ANY_KEY))));
}

/** Whether a member could put another function in the place of a method, while its class or object is being made. */
function mayReplace({ source }: Program, member: ES.Node, namesOfOwner: readonly string[]): boolean {
  if (member.type === "StaticBlock" || member.type === "SpreadElement" || hasDecorators(member)) return true;
  if (member.type !== "PropertyDefinition" || !member.static || !member.value) return false;
  const { start, end } = spanOf(member.value);
  const words = source.text.slice(start, end).split(/[^\w$]+/);
  return words.some((word) => namesOfOwner.includes(word)) || member.value.type.startsWith("New");
}

const ANY_KEY = "[]";

/** A computed key may be any name, unless it is one of `Symbol`'s. */
function keyTakenBy(member: ES.Node): string | undefined {
  if (!("key" in member) || (member.type as string) === "TSDeclareMethod") return undefined;
  const { key, computed } = member;
  if (!computed) return key.type === "Identifier" ? key.name : key.type === "Literal" ? String(key.value) : undefined;
  const isSymbol = key.type === "MemberExpression" && key.object.type === "Identifier" && key.object.name === "Symbol";
  return isSymbol ? undefined : ANY_KEY;
}
