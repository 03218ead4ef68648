/**
 * Small functions of other modules. An import cannot be assigned, so one is inlined if its module never assigns it either.
 * It may use only its own variables, the built-ins, and the constants and functions of its module.
 */
import type * as ES from "estree";
import type { Value } from "../../ir/ir.js";
import { constantOf } from "./declarations.js";
import { type Lowering, refusal } from "./lowering.js";
import { isFunction, unwrap } from "./program.js";
import { type Binding, nameOf, type Scopes } from "./scopes.js";

export function isImport(binding: Binding): boolean {
  return typeof binding !== "string" && binding.defs[0]?.type === "ImportBinding";
}

export function importedFunction(
  { script, scopes }: Lowering,
  binding: Binding,
): { callee: ES.Function; scopes: Scopes } | undefined {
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
  const definitionOf = (id: ES.Node | null | undefined): ES.Node | undefined =>
    id?.type === "Identifier" ? scopes.definition(scopes.binding(id)) : undefined;
  for (const statement of scopes.program.ast.body) {
    if (statement.type === "ExportDefaultDeclaration" && name === "default") {
      const value = unwrap(statement.declaration as ES.Node);
      return value.type === "FunctionDeclaration" && value.id ? definitionOf(value.id) : (definitionOf(value) ?? value);
    }
    if (statement.type !== "ExportNamedDeclaration" || statement.source) continue;
    const { declaration, specifiers } = statement;
    const declared =
      declaration?.type === "VariableDeclaration" ? declaration.declarations.map(({ id }) => id) : [declaration?.id];
    const id =
      specifiers.find(({ exported }) => textOf(exported) === name)?.local ??
      declared.find((each) => each?.type === "Identifier" && each.name === name);
    if (id) return definitionOf(id);
  }
  return undefined;
}

const BUILT_IN = new Set(["Math", "Number", "NaN", "Infinity", "undefined"]);

/** A variable that code of another file reads. Undefined for one that the loop can read as its own. */
export function readImported(lowering: Lowering, binding: Binding, node: ES.Node): Value | undefined {
  const { scopes, builder } = lowering;
  if (typeof binding === "string" ? BUILT_IN.has(binding) : builder.has(binding)) return undefined;
  const constant = constantOf(scopes, binding);
  if (constant !== undefined) return builder.constant(constant);
  throw refusal(`it uses ${nameOf(binding)}, of its own module`, node, "pass that as an argument");
}
