/** Lowers statements. The IR has no jumps, so what a `continue` or a `return` skips goes into the arm of an `if`. */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { isOptionalCall } from "./calls.js";
import { lowerForOf } from "./disguises.js";
import { lowerExpression, lowerKey, place } from "./expressions.js";
import { loopInCall, siteOf, withoutFastPath } from "./inlined-loops.js";
import { alwaysJumps, exitOf, isJump, type Jumps, keywordOf, mayJump } from "./jumps.js";
import { type Lowering, refusal, unsupported } from "./lowering.js";
import { type LoopNode, type LoopSite, spanOf, unwrap } from "./program.js";
import { elementsFor, readMember } from "./records.js";
import { asBranches } from "./switches.js";

export type Counted = Exclude<LoopNode, ES.ForInStatement | ES.ForOfStatement> & { test: ES.Expression };

export function counted(node: Exclude<LoopNode, ES.ForOfStatement>): Counted {
  if (node.type === "ForInStatement") throw refusal("it is a for…in loop", node, "count with an index");
  if (!node.test) throw refusal("it has no test", node, "compare a counter with a bound");
  return node as Counted;
}

/** The iterations whose test passes, so that the original loop can take over after any of them. */
export function lowerIterations(lowering: Lowering, node: Counted, testsLast: boolean): void {
  lowering.builder.loop(lowering.around.span, () => {
    const test = testsLast ? undefined : lowerFirstTest(lowering, node);
    lowerLoopBody(lowering, node.body);
    if (node.type === "ForStatement" && node.update) lowerEffect(lowering, node.update);
    return test ?? lowerTest(lowering, node);
  });
}

function lowerTest(lowering: Lowering, { test }: Pick<Counted, "test">): Value {
  const { loops } = lowering;
  lowering.startStatement(test);
  const result = lowerExpression(lowering, test);
  if (lowering.loops > loops) throw loopInCall(test);
  return result;
}

/** In `i < n && x[i] > 0`, the first part counts, and the second is a side exit. */
function lowerFirstTest(lowering: Lowering, loop: Pick<Counted, "test">): Value {
  const test = unwrap(loop.test);
  if (test.type !== "LogicalExpression" || test.operator !== "&&") return lowerTest(lowering, loop);
  const counting = lowerFirstTest(lowering, { test: test.left });
  lowering.assume(lowerExpression(lowering, test.right), test.right, "break");
  return counting;
}

/** A loop inside the root runs to its end. */
export function lowerInnerLoop(lowering: Lowering, loop: LoopNode): void {
  const site = siteOf(lowering, loop);
  if (loop.type === "ForOfStatement") return lowerForOf(lowering, loop, site);
  const node = counted(loop);
  if (node.type === "DoWhileStatement") peelFirst(lowering, node, site);
  if (node.type === "ForStatement" && node.init) lowerEffect(lowering, node.init);
  lowering.within(site, () => lowerIterations(lowering, node, false));
  // The test that fails has its effects too, as in `while (n--)`.
  lowerTest(lowering, node);
}

/** Inside the root, `do body while (test)` is `body; while (test) body`. */
function peelFirst(lowering: Lowering, node: ES.DoWhileStatement, { labels }: LoopSite): void {
  const { loops } = lowering;
  lowerUpToJump(lowering, [node.body], { labels });
  if (lowering.loops > loops)
    throw refusal("an inner loop with loops in it tests at its end", node, "use `for` or `while`");
}

/** The body of the loop that is being lowered, up to a `continue`. */
export function lowerLoopBody(lowering: Lowering, body: ES.Statement): void {
  lowerUpToJump(lowering, [body], { labels: lowering.around.labels });
}

/** The body of an inlined function, up to a `return`. */
export function lowerFunctionBody(lowering: Lowering, body: ES.Statement): void {
  lowerUpToJump(lowering, [body], {});
}

function lowerUpToJump(lowering: Lowering, statements: readonly ES.Statement[], jumps: Jumps): void {
  const { builder } = lowering;
  const pending = statements.toReversed();
  const exit = exitOf(statements, jumps);
  if (exit) return lowering.assume(builder.constant(false), exit, keywordOf(exit));
  for (let node; (node = pending.pop());) {
    const call = lowering.calls.at(-1);
    const inner = statementsFor(lowering, node);
    if (inner) pending.push(...inner.toReversed());
    else if (node.type === "IfStatement")
      lowerIf(lowering, node, mayJump(node, jumps) ? pending.splice(0).reverse() : [], jumps);
    else if (isJump(node, jumps)) {
      if (node.type === "ReturnStatement" && node.argument && call)
        builder.write(call.result, lowerExpression(lowering, node.argument), spanOf(node));
      if (jumps.flag) builder.write(jumps.flag, builder.constant(true), spanOf(node));
      return;
    } else lowerSimple(lowering, node);
  }
}

/** What takes the place of a statement that only holds others. */
function statementsFor(lowering: Lowering, node: ES.Statement): readonly ES.Statement[] | undefined {
  if (node.type === "BlockStatement") return node.body;
  if (node.type === "LabeledStatement") return withoutFastPath(lowering, node);
  const branches = node.type === "SwitchStatement" ? asBranches(node) : undefined;
  return branches && [branches];
}

/** `rest` is what follows the `if`, and runs unless it jumps. It is lowered once, so the IR is as large as the source. */
function lowerIf(lowering: Lowering, node: ES.IfStatement, rest: readonly ES.Statement[], jumps: Jumps): void {
  const { builder } = lowering;
  const span = spanOf(node.test);
  const branch = (condition: Value, first: ES.Statement[], second: ES.Statement[], inside: Jumps): unknown =>
    builder.branch(
      condition,
      span,
      [() => lowerUpToJump(lowering, first, inside), () => lowerUpToJump(lowering, second, inside)],
      () => lowering.startStatement(node.test),
    );

  lowering.startStatement(node.test);
  const condition = lowerExpression(lowering, node.test);
  const consequent = [node.consequent];
  const alternate = node.alternate ? [node.alternate] : [];
  const [exit, otherExit] = [consequent, alternate].map((arm) => exitOf(arm, jumps));
  const taken = exit ?? otherExit;
  if (isOptionalCall(lowering, node)) {
    lowering.assume(lowering.emit("not", [condition], node.test), node.test);
    lowerUpToJump(lowering, [...alternate, ...rest], jumps);
  } else if (taken) {
    lowering.assume(exit ? lowering.emit("not", [condition], node.test) : condition, taken, keywordOf(taken));
    lowerUpToJump(lowering, [...(exit ? alternate : consequent), ...rest], jumps);
  } else if (rest.length === 0 || alwaysJumps(node.consequent, jumps))
    branch(condition, consequent, [...alternate, ...rest], jumps);
  else if (alwaysJumps(node.alternate, jumps)) branch(condition, [...consequent, ...rest], alternate, jumps);
  else {
    const flag = jumps.flag ?? Symbol("whether it has jumped");
    builder.declare(flag, builder.constant(false), span);
    branch(condition, consequent, alternate, { ...jumps, flag });
    branch(builder.read(flag, span), [], [...rest], jumps);
  }
}

function lowerSimple(lowering: Lowering, node: ES.Statement): void {
  switch (node.type) {
    case "EmptyStatement":
      return;
    case "ExpressionStatement":
      return lowerEffect(lowering, node.expression);
    case "VariableDeclaration":
      return lowerEffect(lowering, node);
    case "BreakStatement":
    case "ContinueStatement":
    case "ReturnStatement":
    case "ThrowStatement":
      return lowering.assume(lowering.builder.constant(false), node, keywordOf(node));
    case "SwitchStatement":
      throw unsupported(
        node,
        "use `if` or `?:`",
        "a `switch` that falls through, breaks inside a case, or has effects in its tests",
      );
    case "LabeledStatement":
      if (!/^(Labeled|For|While|DoWhile)Statement$/.test(node.body.type)) throw unsupported(node);
      return lowerSimple(lowering, node.body);
    case "ForStatement":
    case "WhileStatement":
    case "DoWhileStatement":
    case "ForInStatement":
    case "ForOfStatement":
      return lowerInnerLoop(lowering, node);
    default:
      throw unsupported(node);
  }
}

/** An expression or declaration whose value nothing uses: a statement, or a part of the head of a `for`. */
function lowerEffect(lowering: Lowering, wrapped: ES.Expression | ES.VariableDeclaration): void {
  const node = unwrap(wrapped);
  if (node.type === "VariableDeclaration") {
    if (node.kind.endsWith("using")) throw unsupported(node, undefined, "`using`");
    for (const declarator of node.declarations) {
      const { id, init } = declarator;
      lowering.startStatement(declarator);
      if (init) destructure(lowering, id, init, node.kind);
      else if (node.kind !== "var") bindPattern(lowering, id, lowering.builder.constant(undefined), node.kind);
    }
    return;
  }
  lowering.startStatement(node);
  const isPattern = node.type === "AssignmentExpression" && node.left.type.endsWith("Pattern");
  if (isPattern) destructure(lowering, node.left, node.right, "var");
  else lowerExpression(lowering, node);
}

/** `target = source`, where the two may be lists of the same length, as in a swap. */
function destructure(lowering: Lowering, target: ES.Pattern, source: ES.Expression, kind: string): void {
  const list = unwrap(source);
  if (target.type !== "ArrayPattern" || list.type !== "ArrayExpression") {
    return bindPattern(lowering, target, lowerExpression(lowering, source), kind);
  }
  if (target.elements.length !== list.elements.length || [...target.elements, ...list.elements].includes(null)) {
    throw unsupported(target, "assign the variables one by one");
  }
  const values = list.elements.map((element) => lowerExpression(lowering, element!));
  target.elements.forEach((element, k) => bindPattern(lowering, element!, values[k], kind));
}

/** Puts a value in a variable, an element, or the variables of `{ x, y }`. Any `kind` but `var` declares them. */
export function bindPattern(lowering: Lowering, target: ES.Pattern, value: Value, kind: string): void {
  if (target.type === "ObjectPattern") {
    for (const property of target.properties) {
      if (property.type === "RestElement") throw unsupported(property);
      if (unwrap(property.value).type === "MemberExpression")
        throw unsupported(target, "assign the properties one by one");
      const key = lowerKey(lowering, property.key, property.computed);
      bindPattern(lowering, property.value, readMember(lowering, value, key, property), kind);
    }
  } else if (target.type === "ArrayPattern") {
    const values = elementsFor(lowering, target, value);
    target.elements.forEach((element, k) => element && bindPattern(lowering, element, values[k], kind));
  } else if (target.type === "Identifier" && kind !== "var")
    lowering.builder.declare(lowering.scopes.binding(target), value, spanOf(target));
  else if (target.type === "AssignmentPattern") throw unsupported(target, "apply the default with `?:` or `??`");
  else if (target.type === "RestElement") throw unsupported(target, "name the values one by one");
  else place(lowering, target).write(value, target);
}
