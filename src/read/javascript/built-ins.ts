/** Lowers calls of the built-ins that are no part of `Math`. The guard checks that each is still the engine's own. */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import type { OperatorOrOp } from "../../ir/ops.js";
import { lowerExpression } from "./expressions.js";
import { type Lowering, refusal } from "./lowering.js";
import { propertyName, spanOf, unwrap } from "./program.js";

/** Undefined for any other call. */
export function lowerBuiltIn(lowering: Lowering, node: ES.CallExpression): Value | undefined {
  const { builder } = lowering;
  const callee = unwrap(node.callee as ES.Node);
  const [argument, ...others] = node.arguments;
  if (!argument || others.length > 0 || argument.type === "SpreadElement") return undefined;
  const emit = (op: OperatorOrOp, ...args: (Value | number | string)[]): Value =>
    lowering.emit(
      op,
      args.map((arg) => (typeof arg === "object" ? arg : builder.constant(arg))),
      node,
    );
  const both = (first: Value, second: () => Value): Value => builder.choose(first, spanOf(node), second, () => first);
  const isFinite = (x: Value): Value => emit("lt", emit("abs", x), Infinity);
  const isWhole = (x: Value): Value => emit("is", emit("floor", x), x);
  const TESTS: Record<string, (x: Value) => Value> = {
    isNaN: (x) => emit("isnt", x, x),
    isFinite,
    isInteger: (x) => both(isFinite(x), () => isWhole(x)),
    isSafeInteger: (x) => both(emit("le", emit("abs", x), Number.MAX_SAFE_INTEGER), () => isWhole(x)),
  };

  const object = callee.type === "MemberExpression" ? unwrap(callee.object as ES.Node) : undefined;
  const name = callee.type === "Identifier" ? callee.name : propertyName(callee);
  if (name === undefined) return undefined;
  const isGlobalToo = name === "isNaN" || name === "isFinite";
  if (
    Object.hasOwn(TESTS, name) &&
    (object ? lowering.isGlobal(object, "Number") : isGlobalToo && lowering.isGlobal(callee, name))
  ) {
    assumeBuiltIn(lowering, object ? ["Number", name] : [name], node);
    // The two have one name, and differ for what is no number.
    if (isGlobalToo)
      lowering.assume(emit("isnt", global(lowering, ["Number", name], node), global(lowering, [name], node)), node);
    const x = lowerExpression(lowering, argument);
    if (!object) return TESTS[name](emit("plus", x));
    return name === "isNaN" ? TESTS[name](x) : both(emit("isNumber", x), () => TESTS[name](x));
  }

  if (object && name === "charCodeAt" && lowering.canName("String")) {
    const text = lowerExpression(lowering, object);
    lowering.assume(emit("is", emit("typeof", text), "string"), node);
    assumeBuiltIn(lowering, ["String", "prototype", name], node);
    return emit("charCodeAt", text, lowerExpression(lowering, argument));
  }
  if (object && name === "push" && lowering.canName("Array")) {
    const array = lowerExpression(lowering, object);
    const push = assumeBuiltIn(lowering, ["Array", "prototype", name], node);
    lowering.assume(emit("isArray", array), node);
    lowering.assume(emit("is", emit("load", array, builder.routine.field(name)), push), node);
    emit({ op: "store", appends: true }, array, builder.constant(undefined), lowerExpression(lowering, argument));
    return emit("load", array, builder.routine.field("length"));
  }
  return undefined;
}

/** Takes for granted that a new array is iterated as the engine's own are. */
export function assumeStockIterator(lowering: Lowering, node: ES.Node): void {
  if (!lowering.canName("Array")) throw refusal("Array is redefined here", node, "rename it");
  assumeBuiltIn(lowering, ["Array"], node);
  const prototype = global(lowering, ["Array", "prototype"], node);
  lowering.assume(lowering.emit({ op: "isStock", method: "values" }, [prototype], node), node);
}

/** `path` starts with a global that the loop can name. Returns the function. */
export function assumeBuiltIn(lowering: Lowering, path: readonly string[], node: ES.Node): Value {
  const value = global(lowering, path, node);
  lowering.assume(lowering.emit({ op: "isBuiltIn", name: path[path.length - 1] }, [value], node), node);
  return value;
}

/** Any part of the path may have been replaced or deleted, so reading it must not throw. */
function global(lowering: Lowering, [name, ...fields]: readonly string[], node: ES.Node): Value {
  const { builder } = lowering;
  let value = builder.read(name, spanOf(node));
  for (const field of fields) {
    value = lowering.emit("load", [value, builder.routine.field(field)], node);
    value.traps = false;
  }
  return value;
}
