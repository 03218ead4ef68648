/**
 * Which function a call means. A name that is never assigned is *known*. Anything else is *guessed*: a method, or a function that arrives in
 * a variable or a field. The fast path then compares the function that it finds with the one that was inlined.
 */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { isMath, type MathOp } from "../../ir/ops.js";
import { ownerIn } from "./captures.js";
import { importedFunction } from "./imports.js";
import type { Lowering, Inlinable } from "./lowering.js";
import type { Method } from "./methods.js";
import { isFunction, propertyName, spanOf, unwrap } from "./program.js";
import type { Scopes } from "./scopes.js";
import { fieldNamedBy, placeOf } from "./value-flow.js";

/** A function of `Math`, or one of the source. */
export type Callee = MathOp | Inlinable;

export interface Guess {
  readonly callee: Callee;
  readonly source: Method | ES.Node;
  /** Lowers the function itself, as a value. */
  identity(): Value;
}

/** The most expressions that one guess looks at. */
const MOST_STEPS = 24;

export function knownCallee(lowering: Lowering, scopes: Scopes, called: ES.Node): Callee | undefined {
  if (called.type !== "Identifier") return mathFunction(lowering, scopes, called);
  const binding = scopes.binding(called);
  const definition = scopes.definition(binding);
  if (!definition) return importedFunction(lowering.script, scopes, binding);
  return isFunction(definition) ? { callee: definition, scopes } : mathFunction(lowering, scopes, definition);
}

/** `sqrt`, if the callee is `Math.sqrt`. */
function mathFunction(lowering: Lowering, scopes: Scopes, callee: ES.Node): MathOp | undefined {
  const name = propertyName(callee) ?? "";
  const object = callee.type === "MemberExpression" ? unwrap(callee.object as ES.Node) : undefined;
  const builtIn = object?.type === "Identifier" && scopes.binding(object) === "Math" && lowering.canName("Math");
  const isReplaced = [scopes, lowering.script.scopes].some(({ program }) => program.rebound.has(`Math.${name}`));
  return builtIn && isMath(name) && !isReplaced ? name : undefined;
}

/** Follows the value of `called` back, depth first, to the first function that the loop can name. */
export function guessCallee(lowering: Lowering, called: ES.Node): Guess | undefined {
  const { script, calls } = lowering;
  const pending = [{ node: called, scopes: lowering.scopes }];
  const seen = new Set<ES.Node>();
  for (let next; (next = pending.pop()) && seen.size < MOST_STEPS;) {
    const [node, { scopes }] = [unwrap(next.node), next];
    if (seen.has(node)) continue;
    seen.add(node);
    if (scopes === script.scopes) {
      const guess = namedGuess(lowering, node, called) ?? methodGuess(lowering, node);
      if (guess) return guess;
      pending.push(
        ...script.flow
          .sourcesOf(node)
          .map((node) => ({ node, scopes }))
          .reverse(),
      );
    }
    const binding = node.type === "Identifier" ? scopes.binding(node) : "";
    const definition = typeof binding === "string" ? undefined : binding.defs[0];
    const depth = definition?.type === "Parameter" ? calls.findIndex(({ callee }) => callee === definition.node) : -1;
    const passed =
      definition && depth >= 0 && calls[depth].call.arguments[placeOf(calls[depth].callee, definition.name)];
    if (passed) pending.push({ node: passed, scopes: calls[depth - 1]?.scopes ?? script.scopes });
  }
  return undefined;
}

function namedGuess(lowering: Lowering, node: ES.Node, called: ES.Node): Guess | undefined {
  const { script, site, builder } = lowering;
  const { scopes } = script;
  const callee = knownCallee(lowering, scopes, node);
  if (!callee) return undefined;
  const span = spanOf(called);
  if (typeof callee === "string")
    return {
      callee,
      source: node,
      identity: () => builder.emit("load", [builder.read("Math", span), builder.routine.field(callee)], span),
    };
  const binding = node.type === "Identifier" ? scopes.binding(node) : "";
  const isVisible = typeof binding !== "string" && scopes.lookUp(site, binding.name) === binding;
  return isVisible ? { callee, source: node, identity: () => builder.read(binding, span) } : undefined;
}

function methodGuess(lowering: Lowering, node: ES.Node): Guess | undefined {
  const { script, site, builder } = lowering;
  const name = fieldNamedBy(node);
  const owner = node.type === "MemberExpression" ? ownerOf(lowering, unwrap(node.object as ES.Node)) : undefined;
  const method = name === undefined ? undefined : script.methods.guess(name, site, owner);
  return (
    method && {
      callee: { callee: method.node, scopes: script.scopes, home: method.home, owner: method.owner },
      source: method,
      identity: () => builder.readOurs(method.capture, true),
    }
  );
}

/** For `this`, the class or the owner of the method around. Otherwise the `C` of a variable that is set to `new C(…)`; or else the name itself. */
function ownerOf({ script: { scopes }, site, calls }: Lowering, object: ES.Node): string | ES.Node | undefined {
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
