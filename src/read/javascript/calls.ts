/** Lowers calls: a pure function of `Math` is an operation, and a small function of the same file is inlined. */
import type * as ES from "estree";
import { Refusal, type Value } from "../../loop/value.js";
import { lowerExpression, quote } from "./expressions.js";
import { type Lowering, refusal, RETURNED } from "./lowering.js";
import { isFunction, unwrap } from "./program.js";
import { bindPattern, lowerStatements } from "./statements.js";

export const PURE_MATH = new Set(
  `abs acos acosh asin asinh atan atan2 atanh cbrt ceil clz32 cos cosh exp expm1 floor fround hypot imul log log10 log1p
   log2 max min pow round sign sin sinh sqrt tan tanh trunc`.split(/\s+/),
);

/** The most values that one inlined call may add. */
const SMALL = 400;

export function lowerCall(lowering: Lowering, node: ES.CallExpression): Value {
  const { scopes } = lowering;
  const called = unwrap(node.callee as ES.Node);
  const callee = (called.type === "Identifier" && scopes.definition(scopes.binding(called))) || called;
  const cause = `calls ${quote(lowering, called)}(), which may have side effects`;
  const lowerArguments = (): Value[] => node.arguments.map((argument) => lowerExpression(lowering, argument));

  const math = mathFunction(lowering, callee);
  if (math && node.arguments.length > 0) return lowering.emit(math, lowerArguments(), node);
  if (!isFunction(callee) || callee === called) {
    throw refusal(cause, node, "move the call out of the loop, or call only Math and small functions of this file");
  }

  const args = lowerArguments();
  try {
    return inline(lowering, callee, args, node);
  } catch (error) {
    if (!(error instanceof Refusal) || lowering.calls.length > 0) throw error;
    throw refusal(`calls ${quote(lowering, called)}(), which cannot be inlined: ${error.message}`, node, error.fix);
  }
}

/** `Math.sqrt`, if that is what the callee is. */
function mathFunction({ scopes, site }: Lowering, callee: ES.Node): string | undefined {
  if (callee.type !== "MemberExpression" || callee.computed || callee.property.type !== "Identifier") return undefined;
  const object = unwrap(callee.object as ES.Node);
  const op = `Math.${callee.property.name}`;
  const builtIn = object.type === "Identifier" && scopes.binding(object) === "Math" && scopes.isBuiltIn(site, "Math");
  return builtIn && PURE_MATH.has(callee.property.name) && !scopes.program.rebound.has(op) ? op : undefined;
}

function inline(lowering: Lowering, callee: ES.Function, args: Value[], call: ES.Node): Value {
  const { scopes, calls, site } = lowering;
  const fix = "write its body in the loop";
  if (calls.includes(callee) || site.ancestors.includes(callee)) throw refusal("it is recursive", call, fix);
  if (callee.async || callee.generator) throw refusal("it is asynchronous or a generator", call, fix);
  if (site.ancestors.some(({ type }) => (type as string) === "TSModuleBlock"))
    throw refusal("it is called in a namespace", call, fix);

  if (scopes.variablesOf(callee).some(({ defs }) => defs.some(({ type }) => type === "FunctionName")))
    throw refusal("it declares a function", call, fix);

  const first = lowering.values.length;
  const variables = [...scopes.variablesOf(callee), RETURNED];
  const outerResult = lowering.assigned.get(RETURNED);
  calls.push(callee);
  try {
    const missing = lowering.constant(undefined, call);
    for (const variable of variables) lowering.declare(variable, missing, call);
    // TypeScript's `this: T` takes no argument.
    const parameters = callee.params.filter(
      (parameter) => parameter.type !== "Identifier" || parameter.name !== "this",
    );
    parameters.forEach((parameter, k) => {
      const defaulted = parameter.type === "AssignmentPattern" && k >= args.length;
      const value = defaulted ? lowerExpression(lowering, parameter.right) : (args[k] ?? missing);
      bindPattern(lowering, defaulted ? parameter.left : parameter, value, "let");
    });
    const { body } = callee;
    lowerStatements(
      lowering,
      body.type === "BlockStatement"
        ? body.body
        : [{ ...body, type: "ReturnStatement", argument: body } as ES.Statement],
    );
  } finally {
    calls.pop();
  }
  if (lowering.values.length - first > SMALL) throw refusal("it is too long", call, fix);

  const result = lowering.assigned.get(RETURNED)!;
  for (const variable of variables) lowering.assigned.delete(variable);
  if (outerResult) lowering.assigned.set(RETURNED, outerResult);
  return result;
}
