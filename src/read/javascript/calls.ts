/** Lowers calls: a pure function of `Math` is an operation, and a small function or method is inlined, with its loops. */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { Refusal } from "../../ir/refusal.js";
import { lowerBuiltIn } from "./built-ins.js";
import { type Callee, guessCallee, knownCallee } from "./callees.js";
import { disguiseOf } from "./disguises.js";
import { lowerExpression, lowerKey, quote } from "./expressions.js";
import { isImport } from "./imports.js";
import { type Call, type Lowering, refusal } from "./lowering.js";
import { unknownDirectiveOf } from "./other-compilers.js";
import { hasEffects, isFunction, propertyName, spanOf, unwrap } from "./program.js";
import { readMethod } from "./records.js";
import { contains } from "./scopes.js";
import { bindPattern, lowerFunctionBody } from "./statements.js";
import { parametersOf } from "./value-flow.js";

/** The most values that one inlined call may add: in straight code, and with loops. */
const SMALL = 400;
const SMALL_WITH_LOOPS = 1200;

export function lowerCall(lowering: Lowering, node: ES.CallExpression): Value {
  const called = unwrap(node.callee as ES.Node);
  const lowerArguments = (): Value[] => node.arguments.map((argument) => lowerExpression(lowering, argument));
  const known = assumeKnown(lowering, called);
  if (known) return apply(lowering, known, called, undefined, lowerArguments(), node);
  const builtIn = lowerBuiltIn(lowering, node);
  if (builtIn) return builtIn;
  const guessed = assumeGuessed(lowering, called);
  if (guessed) return apply(lowering, guessed.callee, called, guessed.self, lowerArguments(), node);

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
export function inlineCallback(lowering: Lowering, callback: ES.Node, args: Value[], call: ES.CallExpression): Value {
  const { scopes } = lowering;
  if (isFunction(callback)) {
    const self = callback.type === "ArrowFunctionExpression" ? "own" : undefined;
    return inline(lowering, { callee: callback, scopes, self, call, isCallback: true }, args);
  }
  // Of several, the first is taken for granted, and the others are left to the original.
  if (callback.type === "ConditionalExpression" && !hasEffects(callback.test)) {
    lowering.assume(lowerExpression(lowering, callback.test), callback.test);
    return inlineCallback(lowering, unwrap(callback.consequent), args, call);
  }
  const known = assumeKnown(lowering, callback);
  if (known) return apply(lowering, known, callback, undefined, args, call);
  throw refusal(
    `its callback ${quote(lowering, callback)} may be any function`,
    callback,
    "write the callback in place",
  );
}

/** The function that a name is bound to. The loop may run before a variable has got it, and the original must then throw. */
function assumeKnown(lowering: Lowering, called: ES.Node): Callee | undefined {
  const { scopes, site, builder, calls } = lowering;
  const callee = knownCallee(lowering, scopes, called);
  const binding = callee && called.type === "Identifier" ? scopes.binding(called) : "";
  if (typeof binding === "string" || (lowering.isInOtherFile && lowering.isCaptured(binding))) return callee;
  const [{ node, parent }] = binding.defs;
  const isHoisted = parent?.type === "VariableDeclaration" && parent.kind === "var";
  const rest = { start: spanOf(node).end, end: spanOf(binding.scope.block).end };
  const isMadeLater = (call: Call): boolean =>
    call.callee.type !== "FunctionDeclaration" && contains(rest, spanOf(call.callee));
  const isSet =
    scopes.lookUp(site, binding.name) === binding
      ? !isHoisted && scopes.isReadable(site, binding)
      : parent?.type !== "VariableDeclaration" || scopes.isTopLevel(binding) || calls.some(isMadeLater);
  if (!isSet) lowering.assume(builder.read(binding, spanOf(called)), called);
  return callee;
}

/** Evaluates what is called, and takes for granted that it is the likeliest function. `self` is the object that has it, if any. */
function assumeGuessed(lowering: Lowering, called: ES.Node): { callee: Callee; self?: Value } | undefined {
  const guess = guessCallee(lowering, called);
  if (!guess) return undefined;
  const name = called.type === "Identifier" ? called.name : propertyName(called);
  if (name !== undefined) lowering.script.guessesIn(lowering.site).set(name, guess.source);
  const member = called.type === "MemberExpression" ? called : undefined;
  const self = member && lowerExpression(lowering, member.object);
  const expected = guess.identity();
  const actual = self
    ? readMethod(lowering, self, lowerKey(lowering, member.property, member.computed), called)
    : lowerExpression(lowering, called);
  // Both may still be undefined.
  lowering.assume(expected, called);
  lowering.assume(lowering.emit("is", [actual, expected], called), called);
  return { callee: guess.callee, self };
}

/** Whether an `if` calls a function only where there is one, as in `if (report) report(i)`, and there is no guess at that function. */
export function isOptionalCall(lowering: Lowering, { test: wrapped, consequent }: ES.IfStatement): boolean {
  const test = unwrap(wrapped);
  const type = test.type === "BinaryExpression" && /^===?$/.test(test.operator) ? unwrap(test.left) : undefined;
  const asksType = type?.type === "UnaryExpression" && type.operator === "typeof";
  const tested = asksType ? unwrap(type.argument) : test;
  if (tested.type !== "Identifier" && tested.type !== "MemberExpression") return false;
  const textOf = (node: ES.Node): string =>
    lowering.scopes.program.source.text.slice(spanOf(node).start, spanOf(node).end);
  const isCalled = textOf(consequent)
    .split(/[^\w$.(]+|(?<=\()/)
    .includes(`${textOf(tested)}(`);
  return isCalled && !knownCallee(lowering, lowering.scopes, tested) && !guessCallee(lowering, tested);
}

function apply(
  lowering: Lowering,
  callee: Callee,
  called: ES.Node,
  self: Value | undefined,
  args: Value[],
  call: ES.CallExpression,
): Value {
  if (typeof callee === "string") {
    if (args.length === 0)
      throw refusal(`calls Math.${callee}() with no argument`, call, "write the constant that it gives");
    return lowering.emit(callee, args, call);
  }
  try {
    const isArrow = callee.callee.type === "ArrowFunctionExpression";
    return inline(lowering, { ...callee, call, self: isArrow ? undefined : self }, args);
  } catch (error) {
    if (!(error instanceof Refusal) || lowering.calls.some(({ isCallback }) => !isCallback)) throw error;
    throw refusal(`calls ${quote(lowering, called)}(), which cannot be inlined: ${error.message}`, call, error.fix);
  }
}

export function inline(lowering: Lowering, frame: Omit<Call, "result">, args: Value[]): Value {
  const { callee, scopes, call } = frame;
  const { calls, site, builder } = lowering;
  const fix = "write its body in the loop";
  if (calls.some((each) => each.callee === callee) || site.ancestors.includes(callee))
    throw refusal("it is recursive", call, fix);
  if (callee.async || callee.generator) throw refusal("it is asynchronous or a generator", call, fix);
  const directive = unknownDirectiveOf(callee);
  if (directive) throw refusal(`it has the directive "${directive}"`, call, fix);
  if (!frame.isCallback && site.ancestors.some(({ type }) => (type as string) === "TSModuleBlock"))
    throw refusal("it is called in a namespace", call, fix);

  const variables = scopes.variablesOf(callee);
  if (variables.some(({ defs }) => defs.some(({ type }) => type === "FunctionName")))
    throw refusal("it declares a function", call, fix);

  const [first, { loops }] = [builder.routine.size, lowering];
  const result = Symbol("the result");
  const missing = builder.constant(undefined);
  const { standIn } = builder;
  if (scopes !== lowering.scopes) builder.standIn ??= spanOf(call);
  calls.push({ ...frame, result });
  try {
    for (const variable of [...variables, result]) builder.declare(variable, missing, spanOf(call));
    parametersOf(callee).forEach((parameter, k) => bindParameter(lowering, parameter, args[k] ?? missing));
    const { body } = callee;
    if (body.type === "BlockStatement") lowerFunctionBody(lowering, body);
    else builder.write(result, lowerExpression(lowering, body), spanOf(body));
  } finally {
    calls.pop();
    builder.standIn = standIn;
  }
  const most = lowering.loops > loops ? SMALL_WITH_LOOPS : SMALL;
  if (builder.routine.size - first > most && !frame.isCallback) throw refusal("it is too long", call, fix);

  for (const variable of variables) builder.release(variable);
  return builder.release(result) ?? missing;
}

/** An argument that is passed to a parameter with a default value is taken to be defined. */
function bindParameter(lowering: Lowering, parameter: ES.Pattern, argument: Value): void {
  if (parameter.type !== "AssignmentPattern") return bindPattern(lowering, parameter, argument, "let");
  const missing = lowering.builder.constant(undefined);
  if (argument.op !== "constant" && argument.op !== "record")
    lowering.assume(lowering.emit("isnt", [argument, missing], parameter), parameter);
  bindPattern(
    lowering,
    parameter.left,
    argument === missing ? lowerExpression(lowering, parameter.right) : argument,
    "let",
  );
}
