/** Finds the instances of each node of the object graph, and checks that they are what the kernel takes them for. */
import { GangCycles, Pool, Role } from "../../../src/gang.js";
import {
  type Elements,
  getBuffer,
  getByteOffset,
  getKind,
  getLength,
  isArray,
  isExtensible,
  max,
  min,
  TAG,
  typeOf,
} from "../launcher/built-ins.js";
import { areClaimsApart, claim } from "../launcher/claims.js";
import { Doubles } from "../launcher/limits.js";
import { account, type Nest, type Node, operands } from "./state.js";

/** Parents come before their children. It may also throw. */
export function findInstances({ nodes }: Nest): boolean {
  for (const node of nodes) {
    const { field, instances } = node;
    const parent = nodes[node.parent] as Node | undefined;
    const pitch = parent && !field ? parent.pitch : 1;
    const owners = parent ? parent.count : 1;
    if (owners * pitch > Doubles.Cap) return false;
    account.spent += owners * pitch * (node.role === Role.Number ? GangCycles.Plain : GangCycles.Instance);
    node.pitch = node.role === Role.Number ? 1 : 0;
    node.shortest = Doubles.Cap;
    node.kind = "";
    for (let k = 0; k < owners; k++) {
      const owner = (parent ? parent.instances[k] : operands) as unknown[] | undefined;
      for (let index = 0; index < pitch; index++) {
        const exists = !!owner && (!parent || !!field || index < owner.length);
        const instance = exists ? (field ? field(owner) : owner[parent ? index : node.operand]) : undefined;
        instances[node.count++] = instance;
        if (exists && !admit(node, instance)) return false;
      }
    }
  }
  return true;
}

function admit(node: Node, instance: unknown): boolean {
  const { role } = node;
  if (role === Role.Number) return typeof instance === "number";
  if (role === Role.Method) return instance === operands[node.operand];
  if (role === Role.Record) return !!instance;
  const kind = isArray(instance) ? "Array" : getKind.call(instance);
  const { length } = instance as Elements;
  if (kind !== node.kind) {
    // BigInts are no numbers, and a Float16Array is no kind that the kernel knows.
    if (node.kind || !kind || kind[0] === "B" || kind === "Float16Array") return false;
    node.kind = kind;
  }
  node.pitch = max(node.pitch, length);
  node.shortest = min(node.shortest, length);
  return kind === "Array" || (role === Role.Numbers && length === getLength.call(instance as Elements));
}

/** Whether each array that is written takes stores, and shares no memory with any other. It goes back whole, so no other thread may have it. */
export function areArraysApart({ nodes }: Nest, pools: readonly number[]): boolean {
  let writesPlain = false;
  for (let isWritten: number = Pool.Written; isWritten >= 0; isWritten -= Pool.Written) {
    for (const { role, rank, instances, count, kind } of nodes) {
      if (!(role === Role.Numbers || role === Role.Rows) || (pools[rank] & Pool.Written) !== isWritten) continue;
      if (kind === "Array" && !(writesPlain ||= !!isWritten)) continue;
      for (let k = 0; k < count; k++) {
        const array = instances[k] as Elements | undefined;
        if (!array || !array.length) continue;
        const buffer = kind === "Array" ? undefined : getBuffer.call(array);
        const from = buffer ? getByteOffset.call(array) : 0;
        const to = from + (buffer ? array.length * typeOf(kind).BYTES_PER_ELEMENT : 1);
        if (isWritten && (buffer ? buffer[TAG] !== "ArrayBuffer" : !isExtensible(array))) return false;
        if (!claim(buffer || array, from, to, isWritten, isWritten)) return false;
      }
    }
  }
  return areClaimsApart();
}

/** The user's objects must not be kept alive. */
export function forgetInstances({ nodes }: Nest): void {
  for (const node of nodes) while (node.count > 0) node.instances[--node.count] = undefined;
}
