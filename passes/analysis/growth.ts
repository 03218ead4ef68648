/** Growth: which plain arrays a loop fills from empty, by `push` or by a rising index, while nothing in it can see how long they are. */
import type { Value } from "../../src/ir/ir.js";
import { type Access, isElement, overlap } from "./accesses.js";

export interface Growth {
  readonly array: Value;
  /** In the order of the program. Either all of them append, or none does. */
  readonly stores: readonly Access[];
  /** The objects through which the loop would see or change the length of the array, if one of them were that array. */
  readonly witnesses: readonly Value[];
}

/** `accesses` are all those of one innermost loop. That an array starts empty is only a hint, on which no result depends. */
export function growthIn(accesses: readonly Access[]): Growth[] {
  const written = new Set(accesses.flatMap(({ isStore, base }) => (isStore && base) || []));
  return [...written].flatMap((array) => {
    if (!array.as("read")?.array?.startsEmpty) return [];
    const stores = accesses.filter(({ isStore, base, field }) => isStore && base === array && field === undefined);
    const others = accesses.filter((access) => !stores.includes(access));
    const updates = others.some((load) => stores.some((store) => overlap(store, load) === 0));
    const witnesses = others.filter(mayInvolveLength).map(({ base }) => base);
    const grows = stores.length > 0 && (stores.every(appends) || fillsUpwards(stores)) && !updates;
    const canBeToldApart = (witness: Value | undefined): witness is Value => witness !== undefined && witness !== array;
    return grows && witnesses.every(canBeToldApart) ? [{ array, stores, witnesses }] : [];
  });
}

export function appends({ instruction }: Access): boolean {
  return !!instruction.as("store")?.appends;
}

/** Whether each iteration makes all the stores, side by side, and the next goes on above them. */
function fillsUpwards(stores: readonly Access[]): boolean {
  const [{ index: first }] = stores;
  return stores.every(
    ({ index, instruction }) =>
      !instruction.when && index?.stride.constant === stores.length && index.start.shape === first?.start.shape,
  );
}

function mayInvolveLength(access: Access): boolean {
  return access.field === undefined ? access.isStore || !isElement(access) : access.field === "length";
}
