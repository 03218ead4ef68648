/**
 * What a machine says of an operation. One with a type, such as `add.int16`, is looked up under that name, then as
 * `add.integer`, and then as `add`. A `shift` falls back on `logic`.
 */
import { LoopshiftError, unknownName } from "../diagnostic.js";
import type { NodeSpec } from "../graph/graph.js";
import { classOf, type Op } from "../ir/ops.js";
import { isFloat, isScalar, isUnsigned, type Scalar } from "../ir/scalars.js";
import type { Machine, MachineOperation } from "./machine.js";

/** What keeps a loop going. A machine that names none of them has it for free. */
export const OVERHEAD = ["address", "count", "branch"] as const;

/** A constant, an input or an output of a data-flow graph. It is free, unless the machine names it. */
export const PORT = "port";

export const OF_LOOPS =
  "load store add multiply multiply-add divide sqrt math logic shift compare select convert move".split(" ");

/** The name that a machine has for an op. */
export function operationName(op: Op, scalar: Scalar | undefined): string {
  if (!scalar || op === "cast") return classOf(op);
  const type = op === "mul16" || op === "mac16" ? "int16" : scalar;
  return `${op === "shl" || op === "sar" ? "shift" : classOf(op)}.${type}`;
}

/** The names that stand for an operation, the closest first. */
function namesOf(operation: string): string[] {
  const [kind, type, more] = operation.split(".");
  if (!isScalar(type) || more !== undefined) return [operation];
  const types = [type, ...(isUnsigned(type) ? [type.slice(1)] : []), isFloat(type) ? "float" : "integer"];
  const kinds = kind === "shift" ? [kind, "logic"] : [kind];
  return kinds.flatMap((each) => [...types.map((suffix) => `${each}.${suffix}`), each]);
}

/** Undefined if only `*` would run it. */
export function namedOperation({ operations }: Machine, operation: string): MachineOperation | undefined {
  const name = namesOf(operation).find((each) => Object.hasOwn(operations, each));
  return name === undefined ? undefined : operations[name];
}

/** Whether the machine has an operation or a class of unit for it, other than `*`. */
export function hasOwnUnit({ operations, units }: Machine, operation: string): boolean {
  return namesOf(operation).some(
    (name) => name !== "*" && (Object.hasOwn(operations, name) || Object.hasOwn(units, name)),
  );
}

/** By its operation, by its class of unit, or by `*`. */
export function operationOf({ id, unit }: NodeSpec, machine: Machine): MachineOperation {
  const { operations, units } = machine;
  const named = unit === undefined ? undefined : namedOperation(machine, unit);
  if (named) return named;
  const own = unit === undefined ? undefined : namesOf(unit).find((name) => Object.hasOwn(units, name));
  if (own !== undefined) return { units: [own] };
  if (unit === PORT) return { units: [], latency: 0, occupancy: 0 };
  if (Object.hasOwn(operations, "*")) return operations["*"];
  if (unit === undefined) return { units: Object.keys(units) };
  const unknown = unknownName("operation", unit, new Set([...Object.keys(operations), ...Object.keys(units)]));
  throw new LoopshiftError(`no unit of machine "${machine.name}" runs node "${id}": ${unknown}`);
}

function covers(names: readonly string[], operation: string | undefined): boolean {
  return names.includes("*") || (operation !== undefined && namesOf(operation).some((name) => names.includes(name)));
}

/** The latency of the first bypass from one operation to another. Undefined if there is none. */
export function bypassBetween(
  { bypasses = [] }: Machine,
  from: string | undefined,
  to: string | undefined,
): number | undefined {
  return bypasses.find((bypass) => covers(bypass.from, from) && covers(bypass.to, to))?.latency;
}

/** When the result of an operation first shows, to any reader. */
export function leastLatency({ bypasses = [] }: Machine, operation: string | undefined, latency: number): number {
  return bypasses.reduce(
    (least, bypass) => (covers(bypass.from, operation) ? Math.min(least, bypass.latency) : least),
    latency,
  );
}

/** A warning for each operation of a machine that no loop would ask for. A graph may name any. */
export function unusedByLoops({ operations, bypasses = [] }: Machine): string[] {
  const known = [...OF_LOOPS, ...OVERHEAD, "*"];
  const named = new Set([...Object.keys(operations), ...bypasses.flatMap(({ from, to }) => [...from, ...to])]);
  return [...named].flatMap((name) => {
    const [kind, type = "integer"] = name.split(".");
    if (!known.includes(kind)) {
      const meant = /^(fma|mac|madd|mla)$/i.test(kind) ? "multiply-add" : known.find((each) => each.startsWith(kind));
      return `${meant ? `unknown operation "${name}"; did you mean "${meant}"?` : unknownName("operation", name, known)} No loop has it`;
    }
    return isScalar(type) || type === "integer" || type === "float"
      ? []
      : `the operation "${name}" has an unknown type, so no loop has it`;
  });
}
