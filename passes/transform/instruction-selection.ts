/**
 * Instruction selection for typed arithmetic: what a machine has one instruction for becomes one operation.
 *
 * 1. A product of two 16-bit values takes the machine's narrow multiplier, if it has one.
 * 2. A conversion between integer types goes where its users look only at the bits that it leaves alone.
 * 3. A sum and the product that only it uses become a multiply-add, if the machine has one and no recurrence grows by it.
 */
import { Editor } from "../../src/ir/editor.js";
import { inputsOf, instructionsIn, isInside, type Routine, sliceOf, type Value } from "../../src/ir/ir.js";
import { BITS, isFloat, isWithin, rangeOf, scalarOf, sourcesOf } from "../../src/ir/scalars.js";
import type { Machine } from "../../src/schedule/machine.js";
import { namedOperation, operationName, operationOf } from "../../src/schedule/operations.js";

export function hasNarrowMultiplier({ operations }: Machine): boolean {
  return Object.hasOwn(operations, "multiply.int16");
}

export function selectInstructions(routine: Routine, machine: Machine): void {
  const inLoop = (): Value[] => instructionsIn([routine.innermost]).filter(({ floats }) => !floats);
  if (!inLoop().some(scalarOf)) return;
  if (hasNarrowMultiplier(machine)) inLoop().forEach(narrowProduct);
  dropConversions(routine, inLoop());
  new Editor(routine).finish();
  const users = usersIn(routine);
  for (const value of inLoop()) fuseProduct(value, machine, users);
  new Editor(routine).finish();
}

function narrowProduct(value: Value): void {
  const fits = ({ range }: Value): boolean => isWithin(range, rangeOf("int16"));
  const isShort = (arg: Value): boolean => fits(arg) || sourcesOf(arg).every(fits);
  const scalar = value.as("mul")?.scalar;
  if ((scalar === "int32" || scalar === "uint32") && value.args.every(isShort)) value.become({ op: "mul16", scalar });
}

function usersIn({ body }: Routine): Map<Value, Value[]> {
  const users = new Map<Value, Value[]>();
  for (const user of instructionsIn(body)) {
    for (const input of inputsOf(user)) {
      const known = users.get(input);
      if (known) known.push(user);
      else users.set(input, [user]);
    }
  }
  return users;
}

function dropConversions(routine: Routine, instructions: readonly Value[]): void {
  const users = usersIn(routine);

  /** How many low bits of its operand decide what an instruction does. */
  function demand(user: Value, operand: Value, seen = new Set<Value>()): number {
    const { op, args, native, when } = user;
    if (when === operand) return Infinity;
    if (op === "phi" || op === "final") {
      if (seen.has(user)) return 0;
      return Math.max(0, ...(users.get(user) ?? []).map((next) => demand(next, user, seen.add(user))));
    }
    if (op === "mul16") return 16;
    const element = op === "store" && args[1] !== operand ? routine.elementTypes?.get(String(args[0].name)) : undefined;
    const assigned = (op === "store" && args[1] !== operand) || op === "write" ? native?.scalar : undefined;
    const isCount = (op === "shl" || op === "sar") && args[1] === operand;
    const type = op === "cast" || isCount ? undefined : (scalarOf(user) ?? assigned ?? element);
    return !type || type === "pointer" || isFloat(type) ? Infinity : BITS[type];
  }

  for (const user of instructions) {
    user.args = user.args.map((arg) => {
      const bits = arg.op === "wrap" ? demand(user, arg) : Infinity;
      let source = arg;
      while (source.op === "wrap" && !source.when && isInside(source, routine.innermost)) {
        const width = BITS[scalarOf(source) ?? "int8"];
        // A φ must find one type for all that it carries.
        if (bits > width || (user.op === "phi" && !source.args[0].range)) break;
        source = source.args[0];
      }
      return source;
    });
  }
}

function fuseProduct(sum: Value, machine: Machine, users: ReadonlyMap<Value, readonly Value[]>): void {
  const scalar = scalarOf(sum);
  if (sum.op !== "add" || !scalar) return;
  const place = sum.args.findLastIndex((arg) => {
    const isProduct = (arg.op === "mul" || arg.op === "mul16") && scalarOf(arg) === scalar;
    return isProduct && arg.loop === sum.loop && arg.when === sum.when && users.get(arg)?.length === 1;
  });
  if (place < 0) return;
  const [product, addend] = [sum.args[place], sum.args[1 - place]];
  const op = product.op === "mul16" ? "mac16" : "mac";
  const fused = namedOperation(machine, operationName(op, scalar));
  if (!fused) return;
  const { latency = 1 } = operationOf({ id: "add", unit: operationName("add", scalar) }, machine);
  const recurs = [...sliceOf([addend])].some((value) => value.op === "phi" && sliceOf([value.args[1]]).has(sum));
  if (recurs && (fused.latency ?? 1) > latency) return;
  sum.become({ op, scalar }, [addend, ...product.args]);
}
