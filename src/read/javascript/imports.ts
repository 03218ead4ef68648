/**
 * Small functions of other modules. An import cannot be assigned, so one is inlined if its module never assigns it either.
 * It may use only its own variables, the built-ins, and the constants and functions of its module.
 */
import type * as ES from "estree";
import { memoized } from "../../collections.js";
import type { Value } from "../../ir/ir.js";
import { constantOf } from "./declarations.js";
import type { Script } from "./lower.js";
import { type Inlinable, type Lowering, refusal } from "./lowering.js";
import { isFunction, unwrap } from "./program.js";
import { type Binding, nameOf, type Scopes } from "./scopes.js";

export function isImport(binding: Binding): boolean {
  return typeof binding !== "string" && binding.defs[0]?.type === "ImportBinding";
}

export function importedFunction(script: Script, scopes: Scopes, binding: Binding): Inlinable | undefined {
  const definition = typeof binding === "string" ? undefined : binding.defs[0];
  if (definition?.type !== "ImportBinding" || definition.node.type === "ImportNamespaceSpecifier") return undefined;
  const { node, parent } = definition;
  const other = script.imported(String(parent.source.value), scopes);
  const callee = other && exportOf(other, node.type === "ImportSpecifier" ? textOf(node.imported) : "default");
  return other && callee && isFunction(callee) && callee.body ? { callee, scopes: other } : undefined;
}

function textOf(name: ES.Identifier | ES.Literal): string {
  return name.type === "Identifier" ? name.name : String(name.value);
}

/** What a module exports under a name, once and for all. */
function exportOf(scopes: Scopes, name: string): ES.Node | undefined {
  const node = exportsOf(scopes.program.ast).get(name);
  return node?.type === "Identifier" ? scopes.definition(scopes.binding(node)) : node;
}

/** By the name of each export: its identifier in the module, or the value of a default export that has none. */
const exportsOf = memoized(({ body }: ES.Program) => {
  const exports = new Map<string, ES.Node>();
  const add = (name: string, node: ES.Node): unknown => exports.has(name) || exports.set(name, node);
  for (const statement of body) {
    if (statement.type === "ExportDefaultDeclaration") {
      const value = unwrap(statement.declaration as ES.Node);
      add("default", (value.type === "FunctionDeclaration" && value.id) || value);
    }
    if (statement.type !== "ExportNamedDeclaration" || statement.source) continue;
    const { declaration, specifiers } = statement;
    const declared =
      declaration?.type === "VariableDeclaration" ? declaration.declarations.map(({ id }) => id) : [declaration?.id];
    for (const { exported, local } of specifiers) add(textOf(exported), local);
    for (const id of declared) if (id?.type === "Identifier") add(id.name, id);
  }
  return exports;
});

const BUILT_IN = new Set(["Math", "Number", "NaN", "Infinity", "undefined"]);

/** A variable that code of another file reads. Undefined for one that the loop can read as its own. */
export function readImported(lowering: Lowering, binding: Binding, node: ES.Node): Value | undefined {
  const { scopes, builder } = lowering;
  if (typeof binding === "string" ? BUILT_IN.has(binding) : !lowering.isCaptured(binding)) return undefined;
  const constant = constantOf(scopes, binding);
  if (constant !== undefined) return builder.constant(constant);
  throw refusal(`it uses ${nameOf(binding)}, of its own module`, node, "pass that as an argument");
}
