/** Lowers calls: a pure function of `Math` is an operation, and a small function of the same file is inlined. */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { isMath, type MathOp } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { lowerExpression, quote } from "./expressions.js";
import { type Lowering, refusal } from "./lowering.js";
import { isFunction, spanOf, unwrap } from "./program.js";
import { bindPattern, lowerBody } from "./statements.js";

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

/** `sqrt`, if the callee is `Math.sqrt`. */
function mathFunction({ scopes, site }: Lowering, callee: ES.Node): MathOp | undefined {
  if (callee.type !== "MemberExpression" || callee.computed || callee.property.type !== "Identifier") return undefined;
  const object = unwrap(callee.object as ES.Node);
  const { name } = callee.property;
  const builtIn = object.type === "Identifier" && scopes.binding(object) === "Math" && scopes.isBuiltIn(site, "Math");
  return builtIn && isMath(name) && !scopes.program.rebound.has(`Math.${name}`) ? name : undefined;
}

function inline(lowering: Lowering, callee: ES.Function, args: Value[], call: ES.Node): Value {
  const { scopes, calls, site, builder } = lowering;
  const fix = "write its body in the loop";
  if (calls.some((each) => each.callee === callee) || site.ancestors.includes(callee))
    throw refusal("it is recursive", call, fix);
  if (callee.async || callee.generator) throw refusal("it is asynchronous or a generator", call, fix);
  if (site.ancestors.some(({ type }) => (type as string) === "TSModuleBlock"))
    throw refusal("it is called in a namespace", call, fix);

  if (scopes.variablesOf(callee).some(({ defs }) => defs.some(({ type }) => type === "FunctionName")))
    throw refusal("it declares a function", call, fix);

  const first = builder.routine.size;
  const result = Symbol("the result");
  const variables = scopes.variablesOf(callee);
  const missing = builder.constant(undefined);
  calls.push({ callee, result });
  try {
    for (const variable of [...variables, result]) builder.declare(variable, missing, spanOf(call));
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
    if (body.type === "BlockStatement") lowerBody(lowering, body);
    else builder.write(result, lowerExpression(lowering, body), spanOf(body));
  } finally {
    calls.pop();
  }
  if (builder.routine.size - first > SMALL) throw refusal("it is too long", call, fix);

  for (const variable of variables) builder.release(variable);
  return builder.release(result) ?? missing;
}
