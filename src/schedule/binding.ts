/** Binds the nodes of a graph from another tool to the operations of a machine, and says which it could not. */
import { plural } from "../diagnostic.js";
import type { Graph, NodeSpec } from "../graph/graph.js";
import { operationCalled } from "../graph/opcodes.js";
import type { Machine } from "./machine.js";
import { hasOwnUnit, OF_LOOPS, PORT } from "./operations.js";

/** The node with a `unit` that the machine knows, if its unit or its opcode is a known word for one. */
export function bound(node: NodeSpec, machine: Machine): NodeSpec {
  const written = node.unit ?? node.opcode;
  if (written === undefined || !tellsOperationsApart(machine) || isOurs(node.unit, machine)) return node;
  const operation = operationCalled(written);
  const theirs = [...Object.keys(machine.operations), ...Object.keys(machine.units)];
  const isOperation = (name: string): boolean => Object.hasOwn(machine.operations, name);
  // A class named `mul` has no latency, where the operation `multiply` has.
  const candidates = [
    ...theirs.filter((name) => isOperation(name) && name.toLowerCase() === written.toLowerCase()),
    ...(operation ? [operation, `${operation}.int32`] : []),
    ...theirs.filter((name) => name.toLowerCase() === written.toLowerCase()),
    ...theirs.filter((name) => operation && operationCalled(name) === operation),
  ];
  const unit =
    candidates.find((name) => hasOwnUnit(machine, name)) ??
    (operation === PORT && node.unit === undefined ? PORT : undefined);
  return unit === undefined ? node : { ...node, unit };
}

function isOurs(unit: string | undefined, machine: Machine): boolean {
  return unit !== undefined && (OF_LOOPS.includes(unit.split(".")[0]) || hasOwnUnit(machine, unit));
}

function tellsOperationsApart({ operations, units }: Machine): boolean {
  return Object.keys(operations).some((name) => name !== "*") || Object.keys(units).length > 1;
}

/** What the result may depend on, though the file does not say it. */
export function notesOnBinding({ nodes }: Graph, machine: Machine): string[] {
  if (!tellsOperationsApart(machine)) return [];
  const fallback = Object.hasOwn(machine.operations, "*") ? 'as the operation "*"' : "on any unit";
  const unbound = nodes.filter((node) => {
    const { unit = "" } = bound(node, machine);
    return !hasOwnUnit(machine, unit) && unit !== PORT;
  });
  const nameless = unbound.filter(({ unit, opcode }) => (unit ?? opcode) === undefined);
  const words = [...new Set(unbound.flatMap(({ unit, opcode }) => unit ?? opcode ?? []))];
  // A machine may well leave a usual operation to `*`.
  const unknown = words.filter((word) => !operationCalled(word) || !Object.hasOwn(machine.operations, "*"));
  const some = (names: readonly string[]): string =>
    names
      .slice(0, 5)
      .map((name) => `"${name}"`)
      .join(", ") + (names.length > 5 ? ", …" : "");
  const notes = unknown.length > 0 ? [`unknown to ${machine.name}, and so run ${fallback}: ${some(unknown)}`] : [];
  if (nameless.length === nodes.length)
    notes.push(`no node has a unit or a known operation, so each runs ${fallback} of ${machine.name}`);
  else if (nameless.length > 0)
    notes.push(
      `no unit or known operation is given for ${plural(nameless.length, "node")}, run ${fallback}: ${some(nameless.map(({ id }) => id))}`,
    );
  return notes;
}
