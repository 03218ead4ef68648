/** Lowers calls: a pure function of `Math` is an operation, and a small function or method is inlined. */
import type * as ES from "estree";
import { memoized } from "../../collections.js";
import type { Value } from "../../ir/ir.js";
import { isMath, type MathOp } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { lowerBuiltIn } from "./built-ins.js";
import { ownerIn } from "./captures.js";
import { disguiseOf } from "./disguises.js";
import { lowerExpression, quote } from "./expressions.js";
import { importedFunction, isImport } from "./imports.js";
import { type Call, type Lowering, refusal } from "./lowering.js";
import { unknownDirectiveOf } from "./other-compilers.js";
import { hasEffects, isFunction, type Program, propertyName, spanOf, unwrap } from "./program.js";
import { type Binding, contains } from "./scopes.js";
import { bindPattern, lowerBody } from "./statements.js";

/** The most values that one inlined call may add. */
const SMALL = 400;

export function lowerCall(lowering: Lowering, node: ES.CallExpression): Value {
  const called = unwrap(node.callee as ES.Node);
  const lowerArguments = (): Value[] => node.arguments.map((argument) => lowerExpression(lowering, argument));
  const direct = functionOf(lowering, called);
  if (direct) return direct(lowerArguments(), node);
  const result = lowerBuiltIn(lowering, node) ?? lowerMethodCall(lowering, node, called, lowerArguments);
  if (result) return result;
  if (called.type === "Identifier" && isImport(lowering.scopes.binding(called))) {
    const unseen = `calls ${called.name}(), which is imported, and which this build cannot show to be a small function`;
    throw refusal(unseen, node, "define that function in this file, or move the call out of the loop");
  }
  const cause = `calls ${quote(lowering, called)}(), which may have side effects`;
  if (disguiseOf(node))
    throw refusal(`it has another loop inside, ${quote(lowering, called)}()`, node, "write that as a `for` loop");
  throw refusal(
    cause,
    node,
    "move the call out of the loop, or call only Math, and small functions and methods of this file",
  );
}

/** One call of the callback of a loop in disguise. */
export function inlineCallback(lowering: Lowering, callback: ES.Node, args: Value[], call: ES.Node): Value {
  const { scopes } = lowering;
  if (isFunction(callback)) {
    const self = callback.type === "ArrowFunctionExpression" ? "own" : undefined;
    return inline(lowering, { callee: callback, scopes, self, isCallback: true }, args, call);
  }
  // Of several, the first is taken for granted, and the others are left to the original.
  if (callback.type === "ConditionalExpression" && !hasEffects(callback.test)) {
    lowering.assume(lowerExpression(lowering, callback.test), callback.test);
    return inlineCallback(lowering, unwrap(callback.consequent), args, call);
  }
  const named = functionOf(lowering, callback);
  if (named) return named(args, call);
  throw refusal(
    `its callback ${quote(lowering, callback)} may be any function`,
    callback,
    "write the callback in place",
  );
}

/** What a call of a function of `Math`, of this file or of an imported one comes to. */
function functionOf(lowering: Lowering, called: ES.Node): ((args: Value[], call: ES.Node) => Value) | undefined {
  const { scopes } = lowering;
  const binding = called.type === "Identifier" ? scopes.binding(called) : undefined;
  const callee = (binding && scopes.definition(binding)) || called;
  const math = mathFunction(lowering, callee);
  const found =
    isFunction(callee) && callee !== called ? { callee, scopes } : binding && importedFunction(lowering, binding);
  if (binding && (math || found)) assumeDefined(lowering, binding, called);
  if (math) return (args, call) => lowering.emit(math, args.length > 0 ? args : refuseEmpty(math, call), call);
  return found ? (args, call) => inlineNamed(lowering, called, found, args, call) : undefined;
}

/** The loop may run before a variable has got its function. The original must then throw. */
function assumeDefined(lowering: Lowering, binding: Binding, called: ES.Node): void {
  const { scopes, site, builder, calls } = lowering;
  if (typeof binding === "string" || lowering.isInOtherFile) return;
  const [{ node, parent }] = binding.defs;
  if (parent?.type !== "VariableDeclaration") return;
  const block = spanOf(binding.scope.block);
  const isMadeLater = ({ callee }: Call): boolean =>
    callee.type !== "FunctionDeclaration" && contains({ start: spanOf(node).end, end: block.end }, spanOf(callee));
  const isSet =
    scopes.lookUp(site, binding.name) === binding
      ? parent.kind !== "var" && scopes.isReadable(site, binding)
      : scopes.isTopLevel(binding) || calls.some(isMadeLater);
  if (!isSet) lowering.assume(builder.read(binding, spanOf(called)), called);
}

function refuseEmpty(name: string, call: ES.Node): never {
  throw refusal(`calls Math.${name}() with no argument`, call, "write the constant that it gives");
}

/** `sqrt`, if the callee is `Math.sqrt`. */
function mathFunction(lowering: Lowering, callee: ES.Node): MathOp | undefined {
  const name = propertyName(callee) ?? "";
  const builtIn = callee.type === "MemberExpression" && lowering.isGlobal(unwrap(callee.object as ES.Node), "Math");
  const isReplaced = [lowering.scopes, lowering.script.scopes].some(({ program }) =>
    program.rebound.has(`Math.${name}`),
  );
  return builtIn && isMath(name) && !isReplaced ? name : undefined;
}

function lowerMethodCall(
  lowering: Lowering,
  node: ES.Node,
  called: ES.Node,
  lowerArguments: () => Value[],
): Value | undefined {
  const { script, site, builder } = lowering;
  const name = propertyName(called);
  if (called.type !== "MemberExpression" || name === undefined || lowering.isInOtherFile) return undefined;
  const object = unwrap(called.object as ES.Node);
  const method = script.methods.guess(name, site, ownerOf(lowering, object));
  if (!method) return undefined;

  const self = lowerExpression(lowering, object);
  const captured = builder.readOurs(method.capture, true);
  const actual = lowering.emit("load", [self, lowering.field(name, false, called)], called);
  lowering.assume(captured, called);
  lowering.assume(lowering.emit("is", [actual, captured], called), called);
  const { node: callee, home, owner } = method;
  const frame = {
    callee,
    scopes: script.scopes,
    home,
    owner,
    self: callee.type === "ArrowFunctionExpression" ? undefined : self,
  };
  return inlineNamed(lowering, called, frame, lowerArguments(), node);
}

/** For `this`, the class or the owner of the method around. Otherwise the `C` of a variable that is set to `new C(…)`; or else the name itself. */
function ownerOf({ scopes, site, calls }: Lowering, object: ES.Node): string | ES.Node | undefined {
  if (object.type === "ThisExpression") {
    const around = site.ancestors.findLast(({ type }) =>
      /^(Class(Declaration|Expression)|AssignmentExpression)$/.test(type),
    );
    const call = calls.at(-1);
    return call?.home ?? call?.owner ?? (around?.type === "AssignmentExpression" ? ownerIn(around.left) : around);
  }
  if (object.type !== "Identifier") return undefined;
  const made = scopes.definition(scopes.binding(object));
  return made?.type === "NewExpression" && made.callee.type === "Identifier" ? made.callee.name : object.name;
}

function inlineNamed(
  lowering: Lowering,
  called: ES.Node,
  frame: Omit<Call, "result">,
  args: Value[],
  call: ES.Node,
): Value {
  try {
    return inline(lowering, frame, args, call);
  } catch (error) {
    if (!(error instanceof Refusal) || lowering.calls.some(({ isCallback }) => !isCallback)) throw error;
    throw refusal(`calls ${quote(lowering, called)}(), which cannot be inlined: ${error.message}`, call, error.fix);
  }
}

/** The nodes that have a loop inside. */
const aroundLoops = memoized(
  ({ loops, callbacks }: Program) => new Set([...loops, ...callbacks].flatMap(({ ancestors }) => ancestors)),
);

function inline(lowering: Lowering, frame: Omit<Call, "result">, args: Value[], call: ES.Node): Value {
  const { callee, scopes } = frame;
  const { calls, site, builder } = lowering;
  const fix = "write its body in the loop";
  if (calls.some((each) => each.callee === callee) || site.ancestors.includes(callee))
    throw refusal("it is recursive", call, fix);
  if (callee.async || callee.generator) throw refusal("it is asynchronous or a generator", call, fix);
  const directive = unknownDirectiveOf(callee);
  if (directive) throw refusal(`it has the directive "${directive}"`, call, fix);
  // An imported function may have been given fast paths already, and a remark must not blame those.
  if (scopes !== lowering.script.scopes && aroundLoops(scopes.program).has(callee))
    throw refusal("it has a loop", call, "unroll the function's loop, or make the calls in a loop of their own");
  if (!frame.isCallback && site.ancestors.some(({ type }) => (type as string) === "TSModuleBlock"))
    throw refusal("it is called in a namespace", call, fix);

  const variables = scopes.variablesOf(callee);
  if (variables.some(({ defs }) => defs.some(({ type }) => type === "FunctionName")))
    throw refusal("it declares a function", call, fix);

  const first = builder.routine.size;
  const result = Symbol("the result");
  const missing = builder.constant(undefined);
  const { standIn } = builder;
  if (scopes !== lowering.scopes) builder.standIn ??= spanOf(call);
  calls.push({ ...frame, result });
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
    builder.standIn = standIn;
  }
  if (builder.routine.size - first > SMALL && !frame.isCallback) throw refusal("it is too long", call, fix);

  for (const variable of variables) builder.release(variable);
  return builder.release(result) ?? missing;
}
