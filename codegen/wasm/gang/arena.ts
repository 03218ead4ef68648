/** The memory of a run: the settings, then the pools, and then the entries of the current block. */
import { Scratch } from "../../../src/launch.js";
import { ceil, type Elements, set, typeOf } from "../launcher/built-ins.js";
import { Doubles } from "../launcher/limits.js";
import { buffer, capacity, hasFailed, heap, instances, reserve } from "../launcher/memory.js";

/** cells.ts has these, in this order. */
export const enum Cells {
  Pack,
  Label,
  Survey,
  Round,
  Replay,
  Unpack,
}

export let cells: readonly ((...operands: number[]) => void)[];
/** The first free byte. */
export let top = 0;

let views: Record<string, Elements>;
let viewed: ArrayBuffer | undefined;

/** Room for a vector that is loaded across the end of something. */
const SLACK = 128;

/** Frees all from an address on; or, with none, all but the settings. */
export function release(address = 8 * Scratch.Settings): void {
  top = address;
}

/** Returns the address. What has been stored so far moves along if that takes a new memory. Throws if there is none. */
export function allocate(bytes: number): number {
  const address = top;
  top += ceil(bytes / 64) * 64 + SLACK;
  if (!(top <= 8 * Doubles.Cap)) throw top;
  if (top > 8 * capacity) {
    const old = heap;
    reserve(top / 8);
    if (hasFailed) throw top;
    if (old) set.call(heap, old, 0);
  }
  if (viewed !== buffer) {
    viewed = buffer;
    views = {};
    cells = instances[1] as typeof cells;
  }
  return address;
}

/** All of the memory, as a kind of typed array. */
export function viewAs(kind: string): Elements {
  return (views[kind] ||= new (typeOf(kind))(buffer));
}
