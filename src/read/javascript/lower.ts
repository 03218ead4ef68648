/** Lowers a JavaScript loop, or several iterations of the loop around it, to a Body. */
import type * as ES from "estree";
import type { Grain } from "../../loop/loop.js";
import { type Body, Part, Refusal, type Value } from "../../loop/value.js";
import { lowerExpression } from "./expressions.js";
import { Lowering, refusal } from "./lowering.js";
import { isFunction, type LoopNode, type LoopSite, spanOf, unwrap } from "./program.js";
import { nameOf, type Scopes, type Variable } from "./scopes.js";
import { jumps, lowerEffect, lowerStatements } from "./statements.js";
import { walk } from "estree-walker";

type Counted = Exclude<LoopNode, ES.ForInStatement | ES.ForOfStatement> & { test: ES.Expression };

/**
 * The Body starts after the loop's initialiser, which stays as it is. Its iterations are those whose test passes, so
 * the original loop can take over after any of them. Throws a `Refusal` if the loop cannot be lowered.
 */
export function lowerLoop(scopes: Scopes, site: LoopSite, grain: Grain): Body {
  const lowering = start(scopes, site, grain);
  return finish(lowering, [lowerIterations(lowering, site)], [], (variable) => scopes.escapes(site, variable));
}

/** `lanes` iterations of the loop around `inner`, whose inner loops can then run as one. */
export function lowerNest(scopes: Scopes, inner: LoopSite, lanes: number): Body {
  const site = inner.outer!;
  const [outer, loop] = [counted(site.node), counted(inner.node)];
  const statements = outer.body.type === "BlockStatement" ? outer.body.body : [outer.body];
  const at = statements.findIndex((statement) => spanOf(statement).start === inner.start);
  if (
    at < 0 ||
    site.inner.length > 1 ||
    statements.some(jumps) ||
    [outer, loop].some(({ type }) => type === "DoWhileStatement")
  ) {
    throw refusal("its inner loop does not run exactly once in each iteration", outer, "move it out of the condition");
  }

  const lowering = start(scopes, site, "operation");
  // The block runs again and again, so the counter is at its first value only once.
  lowering.known.clear();
  const [tests, entryTests]: Value[][] = [[], []];
  for (let lane = 0; lane < lanes; lane++) {
    [lowering.lane, lowering.part] = [lane, Part.before];
    entryTests.push(lowerTest(lowering, outer));
    lowerStatements(lowering, statements.slice(0, at));
    if (loop.type === "ForStatement" && loop.init) lowerEffect(lowering, loop.init);
    tests.push(lowerIterations(lowering, inner));
    // The test that fails has its effects too, as in `while (n--)`.
    lowerTest(lowering, loop);
    lowerStatements(lowering, statements.slice(at + 1));
    if (outer.type === "ForStatement" && outer.update) lowerEffect(lowering, outer.update);
  }
  // The outer iterations left over may need what no lane does: they are fewer, and their inner loops may make no trip.
  const escapes = (variable: Variable): boolean => lowering.entries.has(variable) || scopes.escapes(inner, variable);
  return finish(lowering, tests, entryTests, escapes);
}

function counted(node: LoopNode): Counted {
  if (node.type === "ForInStatement" || node.type === "ForOfStatement") {
    throw refusal(`it is a for…${node.type === "ForInStatement" ? "in" : "of"} loop`, node, "count with an index");
  }
  if (!node.test) throw refusal("it has no test", node, "compare a counter with a bound");
  return node as Counted;
}

function start(scopes: Scopes, site: LoopSite, grain: Grain): Lowering {
  const node = counted(site.node);
  const hazard = scopes.hazard(site);
  if (hazard)
    throw refusal(`${hazard}, so its names may mean anything`, node, "move the loop to a function of its own");
  const lowering = new Lowering(scopes, site, grain);
  if (node.type !== "ForStatement" || !node.init) return lowering;

  const { init } = node;
  let plain = true;
  walk(init, {
    enter(inner) {
      if (isFunction(inner) || inner.type === "ClassExpression") {
        throw refusal(
          "its initialiser makes a function, which may capture the counter",
          inner,
          "declare that before the loop",
        );
      }
      if (/^(Assignment|Update|Call|New|Yield|Await|TaggedTemplate)Expression$/.test(inner.type) && inner !== init)
        plain = false;
    },
  });
  if (init.type === "VariableDeclaration" && init.kind.endsWith("using"))
    throw refusal("it declares a resource", init, "declare that before the loop");

  // A counter that starts at a literal needs no test.
  const settings =
    init.type === "VariableDeclaration"
      ? init.declarations.map(({ id, init }) => [id, init] as const)
      : init.type === "AssignmentExpression" && init.operator === "="
        ? [[init.left, init.right] as const]
        : [];
  for (const [target, source] of plain && settings.every(([{ type }]) => type === "Identifier") ? settings : []) {
    const binding = scopes.binding(target as ES.Identifier);
    const value = source && unwrap(source);
    if (value?.type === "Literal" && typeof value.value === "number") lowering.known.set(binding, value.value);
    else lowering.known.delete(binding);
  }
  return lowering;
}

function lowerTest(lowering: Lowering, { test }: Counted): Value {
  lowering.startStatement(test);
  return lowerExpression(lowering, test);
}

/** Returns the test. */
function lowerIterations(lowering: Lowering, site: LoopSite): Value {
  const node = counted(site.node);
  let test: Value | undefined;
  lowering.loop(node, () => {
    if (node.type !== "DoWhileStatement") test = lowerTest(lowering, node);
    lowerStatements(lowering, [node.body], site.labels);
    if (node.type === "ForStatement" && node.update) lowerEffect(lowering, node.update);
    test ??= lowerTest(lowering, node);
  });
  return test!;
}

function finish(
  lowering: Lowering,
  tests: Value[],
  entryTests: Value[],
  escapes: (variable: Variable) => boolean,
): Body {
  const { values, statements, entries } = lowering;
  checkGlobalObject(lowering);
  const results = [...lowering.assigned]
    .filter(([binding]) => !lowering.locals.has(binding))
    .map(([binding, value]) => ({
      variable: nameOf(binding),
      value,
      entry: entries.get(binding),
      escapes: typeof binding === "string" || escapes(binding),
    }));
  return {
    values,
    tests,
    entryTests,
    results,
    statements,
    uncertain: lowering.uncertain(),
    mayNotExist: lowering.mayNotExist().map(nameOf),
  };
}

/** A top-level variable may also be a property: of the global object, or of the module's own namespace. */
function checkGlobalObject({ scopes, values, entries, assigned }: Lowering): void {
  for (const { op, args, span } of values) {
    if ((op !== "load" && op !== "store") || args[1].op !== "field") continue;
    for (const binding of op === "store" ? [...entries.keys(), ...assigned.keys()] : assigned.keys()) {
      if (nameOf(binding) !== args[1].name || !scopes.isTopLevel(binding)) continue;
      throw new Refusal(
        `${args[1].name} is both a top-level variable and a property, and they may be one`,
        span,
        "rename one of them",
      );
    }
  }
}
