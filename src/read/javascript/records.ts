/**
 * Scalar replacement of aggregates. A small object or array that the loop makes becomes a *record* of the builder, whose fields are
 * variables. It may be passed to inlined functions and returned from them. The builder refuses any use that needs the object itself.
 */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { assumeStockIterator } from "./built-ins.js";
import { inline } from "./calls.js";
import { lowerExpression, lowerKey } from "./expressions.js";
import { type Lowering, refusal, unsupported } from "./lowering.js";
import { hasDecorators, propertyName, spanOf, unwrap } from "./program.js";
import type { Variable } from "./scopes.js";

const MOST_FIELDS = 16;

/** The field in which a record keeps the prototype that `new` has given it. */
const PROTOTYPE = "__proto__";

export function lowerLiteral(lowering: Lowering, node: ES.ObjectExpression | ES.ArrayExpression): Value {
  const { builder } = lowering;
  const parts = node.type === "ObjectExpression" ? node.properties : node.elements;
  if (parts.length === 0 || parts.length > MOST_FIELDS) throw unsupported(node);
  const fields = parts.map((part, k): [Value, Value] => {
    if (!part) throw unsupported(node);
    if (part.type !== "Property") return [builder.constant(k), lowerExpression(lowering, part)];
    const key = lowerKey(lowering, part.key, part.computed);
    if (key.op !== "field" || key.name === PROTOTYPE) throw unsupported(node);
    return [key, lowerExpression(lowering, part.value)];
  });
  if (node.type === "ArrayExpression") fields.push([builder.routine.field("length"), builder.constant(parts.length)]);
  return builder.record(fields, spanOf(node));
}

/** `new C(…)`, where the constructor does nothing but give its fields their first values. */
export function lowerNew(lowering: Lowering, node: ES.NewExpression): Value {
  const { builder, scopes, site } = lowering;
  const span = spanOf(node);
  const name = unwrap(node.callee as ES.Node);
  if (name.type !== "Identifier" || lowering.isInOtherFile) throw unsupported(node);
  // Inside a class, its name is another variable than around it.
  const [own, visible] = [scopes.binding(name), scopes.lookUp(site, name.name)];
  if (
    typeof own === "string" ||
    typeof visible === "string" ||
    !own.defs[0] ||
    own.defs[0].node !== visible.defs[0]?.node
  )
    throw unsupported(node);
  const callee = constructorOf(lowering, visible);
  const keys = callee && keysSetBy(lowering, callee);
  if (!keys || keys.length > MOST_FIELDS) throw unsupported(node);

  const made = builder.read(visible, span);
  lowering.assume(made, name);
  const prototype = lowering.emit("load", [made, builder.routine.field("prototype")], name);
  const args = node.arguments.map((argument) => lowerExpression(lowering, argument));
  const fields = keys.map((key) => [builder.routine.field(key), builder.constant(undefined)] as const);
  const self = builder.record([...fields, [builder.routine.field(PROTOTYPE), prototype]], span);
  inline(lowering, { callee, scopes, self, call: node }, args);
  return self;
}

/** Of a function, or of a class that has only methods and getters besides. */
function constructorOf({ scopes }: Lowering, variable: Variable): ES.Function | undefined {
  const [{ type, node }, other] = variable.defs;
  const isClass = type === "ClassName" && !other && !scopes.program.rebound.has(variable.name);
  const made: ES.Node | undefined = isClass ? node : scopes.definition(variable);
  if (made?.type === "FunctionDeclaration" || made?.type === "FunctionExpression") return made;
  if ((made?.type !== "ClassDeclaration" && made?.type !== "ClassExpression") || made.superClass) return undefined;
  const members = made.body.body.filter((member) => member.type === "StaticBlock" || !member.static);
  const methods = members.flatMap((member) =>
    member.type === "MethodDefinition" && member.kind !== "set" ? member : [],
  );
  const isPlain = methods.length === members.length && !hasDecorators(made) && !scopes.program.names.has("eval");
  return isPlain ? methods.findLast(({ kind }) => kind === "constructor")?.value : undefined;
}

/** Undefined unless each statement is `this.key = …`, with no other `this` in it. */
function keysSetBy({ scopes }: Lowering, { body, params }: ES.Function): string[] | undefined {
  const declaresFields = params.some(({ type }) => (type as string) === "TSParameterProperty");
  if (body?.type !== "BlockStatement" || declaresFields) return undefined;
  const keys = body.body.map((statement) => {
    const node = statement.type === "ExpressionStatement" ? statement.expression : undefined;
    if (node?.type !== "AssignmentExpression" || node.operator !== "=" || node.left.type !== "MemberExpression")
      return undefined;
    const { start, end } = spanOf(node.right);
    const isOwn =
      node.left.object.type === "ThisExpression" && !/\bthis\b/.test(scopes.program.source.text.slice(start, end));
    return isOwn ? propertyName(node.left) : undefined;
  });
  return keys.every((key) => key !== undefined) ? keys : undefined;
}

/** An element or a field: of a record, or in memory. */
export function readMember(lowering: Lowering, object: Value, key: Value, node: ES.Node): Value {
  return object.op === "record"
    ? lowering.builder.readField(object, key, spanOf(node))
    : lowering.emit("load", [object, key], node);
}

/** The function that `object.key(…)` calls. */
export function readMethod(lowering: Lowering, object: Value, key: Value, node: ES.Node): Value {
  const { builder } = lowering;
  const isInherited = object.op === "record" && !builder.hasField(object, key);
  const holder = isInherited ? builder.readField(object, builder.routine.field(PROTOTYPE), spanOf(node)) : object;
  return readMember(lowering, holder, key, node);
}

/** What an array pattern takes from a value, which must be a record. */
export function elementsFor(lowering: Lowering, pattern: ES.ArrayPattern, array: Value): Value[] {
  if (array.op !== "record" || pattern.elements.length === 0) throw unsupported(pattern);
  // The iterator would see what an earlier target has stored.
  if (!pattern.elements.every((element) => !element || element.type === "Identifier"))
    throw refusal("it contains array destructuring", pattern, "assign the variables one by one");
  assumeStockIterator(lowering, pattern);
  return pattern.elements.map((_, k) => readMember(lowering, array, lowering.builder.constant(k), pattern));
}
