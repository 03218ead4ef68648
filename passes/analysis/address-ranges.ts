/**
 * Which accesses of a C loop can touch the same memory. Two cannot if their types differ, if they are different members of
 * one structure, if they go to different objects, or if one goes through a `restrict` pointer that the other is not based on.
 * For any other two, the guard compares the ranges of addresses that they cover.
 */
import { groupBy } from "../../src/collections.js";
import type { Value } from "../../src/ir/ir.js";
import { BITS, isFloat, type Native } from "../../src/ir/scalars.js";
import type { Access } from "./accesses.js";

export function areApart(a: Access, b: Access): boolean {
  const [x, y] = [a, b].map(objectOf);
  if (!mayAlias(a.instruction.native, b.instruction.native)) return true;
  if (x.root === y.root || (x.root.op === "read" && y.root.op === "read" && x.root.name === y.root.name))
    return x.path.some((step, k) => k < y.path.length && step !== y.path[k]);
  const provenances = [x, y].map(({ root }) => (root.op === "read" ? root.native?.provenance : undefined));
  return !provenances.includes(undefined) && (provenances.includes("restrict") || !provenances.includes("parameter"));
}

/** The pointer that an access starts from, and the members that it goes through. */
function objectOf({ base, instruction }: Access): { root: Value; path: string[] } {
  let root = base ?? instruction.args[0];
  let members = instruction.native?.member ?? "";
  for (; root.op === "address"; root = root.args[0]) members = (root.as("address")?.member ?? "") + members;
  return { root, path: members.match(/\w+(?!\w*\])/g) ?? [] };
}

/** C's rule of effective types. A `long` may have 32 bits or 64. */
function mayAlias(a: Native | undefined, b: Native | undefined): boolean {
  if (!a || !b || a.scalar.endsWith("int8") || b.scalar.endsWith("int8") || a.scalar === b.scalar) return true;
  if (a.scalar === "pointer" || b.scalar === "pointer" || isFloat(a.scalar) || isFloat(b.scalar)) return false;
  return BITS[a.scalar] === BITS[b.scalar] || (!!(a.requires ?? b.requires) && BITS[a.scalar] + BITS[b.scalar] === 96);
}

/** The pairs of pointers, each with its accesses, that only the guard can tell apart, and of which one is written. */
export function doubtfulPairs(accesses: readonly Access[]): [Access[], Access[]][] {
  const indexed = accesses.filter(({ base, index }) => base && index);
  const groups = [...groupBy(indexed, ({ base }) => base).values()];
  const mayMeet = (a: Access, b: Access): boolean => (a.isStore || b.isStore) && !areApart(a, b);
  return groups.flatMap((first, k) =>
    groups
      .slice(k + 1)
      .flatMap((second): [Access[], Access[]][] =>
        first.some((a) => second.some((b) => mayMeet(a, b))) ? [[first, second]] : [],
      ),
  );
}
