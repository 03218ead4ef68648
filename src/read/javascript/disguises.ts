/**
 * Loops in disguise: `for … of`, and the methods of arrays that take a callback. Each becomes a counted loop, behind a guard
 * that the array and the method are the engine's own. Their originals cannot take over in the middle, so as a root they finish.
 */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { TYPED_ARRAYS } from "../../ir/ops.js";
import { assumeBuiltIn } from "./built-ins.js";
import { inlineCallback } from "./calls.js";
import { lowerExpression } from "./expressions.js";
import { type Lowering, refusal } from "./lowering.js";
import { hasEffects, type LoopSite, propertyName, spanOf, unwrap } from "./program.js";
import { bindPattern, lowerLoopBody } from "./statements.js";

const CLASSES = new Set(["Array", "Uint8ClampedArray", ...Object.values(TYPED_ARRAYS).map(({ name }) => name)]);

export interface Disguise {
  readonly method: "forEach" | "map" | "reduce" | "from";
  /** The array that it goes through. */
  readonly source: ES.Node;
  readonly callback: ES.Node;
}

/** A call that looks like one of those methods. */
export function disguiseOf({ callee, arguments: args }: ES.CallExpression): Disguise | undefined {
  const member = unwrap(callee as ES.Node);
  const method = propertyName(member);
  if (member.type !== "MemberExpression" || member.object.type === "Super") return undefined;
  if (method === "from") {
    const isOfArrays = member.object.type === "Identifier" && CLASSES.has(member.object.name);
    return isOfArrays && args.length > 1 ? { method, source: args[0], callback: unwrap(args[1]) } : undefined;
  }
  const isOne = (method === "forEach" || method === "map" || method === "reduce") && args.length > 0;
  return isOne ? { method, source: member.object, callback: unwrap(args[0]) } : undefined;
}

/** What must be evaluated ahead of a site's fast path, into a variable of ours: its array, unless that is just a name. */
export function operandOf({ node, members }: LoopSite): ES.Node | undefined {
  const source = members
    ? undefined
    : node.type === "ForOfStatement"
      ? node.right
      : node.type === "CallExpression" && disguiseOf(node)?.source;
  return source && unwrap(source).type !== "Identifier" && !lengthOf(source) ? source : undefined;
}

/** The `n` of `{ length: n }`. */
function lengthOf(wrapped: ES.Node): ES.Node | undefined {
  const node = unwrap(wrapped);
  const [property, ...others] = node.type === "ObjectExpression" ? node.properties : [];
  const isLength =
    property?.type === "Property" &&
    !property.computed &&
    property.key.type === "Identifier" &&
    property.key.name === "length";
  return isLength && others.length === 0 && property.kind === "init" && !hasEffects(property.value)
    ? property.value
    : undefined;
}

function lowerSource(lowering: Lowering, source: ES.Node): Value {
  const isOurs = source === operandOf(lowering.site);
  const array = isOurs
    ? lowering.builder.readOurs(lowering.script.operandName(lowering.site), false)
    : lowerExpression(lowering, source);
  // Anything else must not even be asked for its length.
  const [isArray, isView] = (["isArray", "isView"] as const).map((op) => lowering.emit(op, [array], source));
  lowering.assume(lowering.emit("either", [isArray, isView], source), source);
  return array;
}

function assumeStock(lowering: Lowering, array: Value, method: string, node: ES.Node): void {
  lowering.assume(lowering.emit({ op: "isStock", method }, [array], node), node);
}

function field(lowering: Lowering, object: Value, name: string, node: ES.Node): Value {
  return lowering.emit("load", [object, lowering.builder.routine.field(name)], node);
}

/** `for (index = first; index < end(); index++) body(index)` */
function count(lowering: Lowering, node: ES.Node, first: number, end: () => Value, body: (index: Value) => void): void {
  const { builder } = lowering;
  const [span, index] = [lowering.around.span, Symbol("the index")];
  builder.declare(index, builder.constant(first), span);
  builder.loop(
    span,
    () => {
      builder.startStatement(span);
      const test = lowering.emit("lt", [builder.read(index, span), end()], node);
      body(builder.read(index, span));
      builder.write(index, lowering.emit("add", [builder.read(index, span), builder.constant(1)], node), span);
      return test;
    },
    node.type === "CallExpression" ? "callback" : "iterator",
  );
}

/** An iterator looks at the length anew in each step. */
export function lowerForOf(lowering: Lowering, node: ES.ForOfStatement, site: LoopSite): void {
  const { left, right, body } = node;
  if (node.await || (left.type === "VariableDeclaration" && left.kind.endsWith("using")))
    throw refusal("it awaits, or declares a resource", node, "count with an index");
  if (lowering.scopes.usesOwnVariable(node))
    throw refusal("its array uses the loop's own variable", right, "rename that variable");
  const array = lowerSource(lowering, right);
  const length = (): Value => field(lowering, array, "length", right);
  const iteration = (index: Value): void => {
    assumeStock(lowering, array, "values", right);
    const element = lowering.emit("load", [array, index], right);
    if (left.type === "VariableDeclaration") bindPattern(lowering, left.declarations[0].id, element, left.kind);
    else bindPattern(lowering, left, element, "var");
    lowerLoopBody(lowering, body);
  };
  lowering.within(site, () => count(lowering, node, 0, length, iteration));
}

/** Returns the value of the call. */
export function lowerCallbackLoop(
  lowering: Lowering,
  node: ES.CallExpression,
  { method, source, callback }: Disguise,
): Value {
  const { builder } = lowering;
  const span = spanOf(node);
  const [extra, ...more] = node.arguments.slice(method === "from" ? 2 : 1);
  if (more.length > 0 || (extra && method !== "reduce"))
    throw refusal("it passes a `this` to its callback", node, "use an arrow function");
  if (extra && hasEffects(extra)) throw refusal("its initial value has effects", extra, "put that in a variable first");
  if (source.type === "SpreadElement") throw refusal("it spreads its arguments", source, "name them one by one");

  const counted = method === "from" ? lengthOf(source) : undefined;
  const array = counted ? undefined : lowerSource(lowering, source);
  const length = array ? field(lowering, array, "length", source) : lowerExpression(lowering, counted ?? source);
  if (array) assumeStock(lowering, array, method === "from" ? "values" : method, node);
  const kind =
    method === "from"
      ? classOf(lowering, node)
      : array && method === "map"
        ? field(lowering, array, "constructor", node)
        : undefined;
  const created = kind && lowering.emit("create", [kind, length], node);

  const sum = Symbol("the sum");
  const elementAt = (index: Value): Value =>
    array ? lowering.emit("load", [array, index], source) : builder.constant(undefined);
  if (method === "reduce")
    builder.declare(sum, extra ? lowerExpression(lowering, extra) : elementAt(builder.constant(0)), span);
  count(
    lowering,
    node,
    method === "reduce" && !extra ? 1 : 0,
    () => length,
    (index) => {
      const args = [elementAt(index), index, ...(array && method !== "from" ? [array] : [])];
      const stores = builder.stores;
      const result = inlineCallback(
        lowering,
        callback,
        method === "reduce" ? [builder.read(sum, span), ...args] : args,
        node,
      );
      // `from` reads a typed array's source ahead, and that of a plain one as it goes.
      if (method === "from" && array && builder.stores > stores)
        throw refusal("its callback stores", callback, "count with an index");
      if (created) lowering.emit("store", [created, index, result], node);
      if (method === "reduce") builder.write(sum, result, span);
    },
  );
  return created ?? (method === "reduce" ? builder.read(sum, span) : builder.constant(undefined));
}

/** The `C` of `C.from(…)`. */
function classOf(lowering: Lowering, node: ES.CallExpression): Value {
  const { object } = unwrap(node.callee as ES.Node) as ES.MemberExpression;
  const name = object.type === "Identifier" ? object.name : "";
  if (!lowering.isGlobal(object, name)) throw refusal(`${name} is redefined here`, object, "rename it");
  assumeBuiltIn(lowering, [name, "from"], node);
  return assumeBuiltIn(lowering, [name], node);
}
