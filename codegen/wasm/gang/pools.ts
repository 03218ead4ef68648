/** Copies the instances of a node into its pool, one after another and `pitch` elements apart; and copies the pools that are written back. */
import { Flavour, GangCycles, NodeWord, Pool, Role, Word } from "../../../src/gang.js";
import { ceil, type Elements, max, set, typeOf } from "../launcher/built-ins.js";
import { Doubles, Integers } from "../launcher/limits.js";
import { buffer, heap, words } from "../launcher/memory.js";
import { differ } from "../launcher/numbers.js";
import { allocate, viewAs } from "./arena.js";
import { account, type Node } from "./state.js";

/** The high word of a hole in the pool of a plain array. */
const HOLE = -1;
const [DOUBLES, WORDS] = ["Float64Array", "Int32Array"];

/** Whether the arrays of a node suit what a version does with them. It must come before `copyIn`. */
export function suits(node: Node, use: number): boolean {
  const { kind } = node;
  const isWords = use & Pool.Words;
  const isPlain = kind === "Array" || !kind;
  const isFloat = kind[0] === "F";
  const isConverted = isPlain || (isFloat && isWords);
  node.bytes = isConverted ? (isWords ? 4 : 8) : typeOf(kind).BYTES_PER_ELEMENT;
  if (isConverted) node.flavour = isWords ? Flavour.Signed : Flavour.Plain;
  else
    node.flavour = isFloat
      ? Flavour.Float
      : kind[5] === "C"
        ? Flavour.Clamped
        : kind[0] === "U"
          ? Flavour.Unsigned
          : Flavour.Signed;
  if (use & Pool.Summed) return isWords ? !isConverted && node.bytes === 4 : node.flavour >= Flavour.Float;
  if (!isWords) return true;
  // A word that is stored may have wrapped around, and may stand for -0. One that is loaded has a sign.
  if (use & Pool.Written) return !isConverted && !(use & Pool.Read && kind === "Uint32Array" && !(use & Pool.Bits));
  return !isFloat || !!(use & Pool.Bits);
}

/** Fills the pool of a node, and tells the kernel of it. Throws if an element is not what the kernel takes it for. */
export function copyIn(node: Node, use: number): void {
  const { count, instances, bytes, flavour, kind } = node;
  const at = Word.Nodes + NodeWord.Size * node.rank;
  const lengths = allocate(4 * count) / 4;
  node.raw = node.flat = 0;
  if (use & Pool.Windowed) node.raw = fill(node, use, rawKindOf(node, use));
  if (use & Pool.Flat) flatten(node, use);
  let isConstant = 1;
  for (let k = 0; k < count; k++) {
    const instance = instances[k];
    if (node.role === Role.Number) isConstant &= +!differ(instance as number, instances[0] as number);
    else if (kind) words[lengths + k] = instance ? (instance as Elements).length : 0;
  }

  let magnitude = (1 << (4 * bytes)) * (1 << (4 * bytes - +(flavour === Flavour.Signed)));
  const mayBeHuge = kind === "Uint32Array" && !(use & Pool.Bits);
  if (use & Pool.Words && !(use & Pool.Written) && (mayBeHuge || (use & Pool.Measured && (node.flat || bytes === 4)))) {
    const first = (node.flat || node.raw) / 4;
    magnitude = 0;
    for (let k = 0; k < count; k++)
      magnitude = max(magnitude, largestOf(first + k * node.pitch, kind ? words[lengths + k] : 1, mayBeHuge));
    account.spent += 2 * GangCycles.Converted * count * node.pitch;
  }
  words[at + NodeWord.Pitch] = node.pitch;
  words[at + NodeWord.Shortest] = node.shortest;
  words[at + NodeWord.Lengths] = 4 * lengths;
  words[at + NodeWord.Flat] = node.flat;
  words[at + NodeWord.HalfMagnitude] = magnitude > Integers.Index ? Integers.Index / 2 : ceil(magnitude / 2);
  words[at + NodeWord.HalfBound] = bytes < 4 ? words[at + NodeWord.HalfMagnitude] : 128;
  words[at + NodeWord.IsConstant] = isConstant;
  words[at + NodeWord.Rounds] = +(use & Pool.Words ? bytes < 4 : flavour === Flavour.Float && bytes === 4);
  words[at + NodeWord.IsClamped] = +(flavour === Flavour.Clamped);
  words[at + NodeWord.Shift] = 32 - 8 * bytes;
  words[at + NodeWord.Mask] = flavour === Flavour.Signed ? -1 : -1 >>> (32 - 8 * bytes);
}

/** Of some words of the memory. Throws if they are unsigned, and one would be taken for a negative number. */
function largestOf(first: number, count: number, areUnsigned: boolean): number {
  const integers = words;
  let least = 0;
  let greatest = 0;
  for (let k = first; k < first + count; k++) {
    if (integers[k] < least) least = integers[k];
    if (integers[k] > greatest) greatest = integers[k];
  }
  if (areUnsigned && least < 0) throw least;
  return max(greatest, -least);
}

function cyclesPerByte({ count, pitch, bytes }: Node): number {
  return count * pitch * bytes > 8 * Doubles.Cache ? GangCycles.ByteBeyondCache : GangCycles.Byte;
}

function rawKindOf({ kind, flavour }: Node, use: number): string {
  return flavour === Flavour.Plain
    ? DOUBLES
    : use & Pool.Words && (kind[0] === "A" || kind[0] === "F" || !kind)
      ? WORDS
      : kind;
}

/** Makes the copy of a pool whose elements are cells. */
export function flatten(node: Node, use: number): void {
  const kind = use & Pool.Words ? WORDS : DOUBLES;
  node.flat ||= (kind === rawKindOf(node, use) && node.raw) || fill(node, use, kind);
}

function fill(node: Node, use: number, kind: string): number {
  const { count, pitch, instances } = node;
  const bytes = typeOf(kind).BYTES_PER_ELEMENT;
  const address = allocate(count * pitch * bytes);
  const isTyped = !!node.kind && node.kind !== "Array";
  const each = !isTyped ? GangCycles.Plain : kind === node.kind ? bytes * cyclesPerByte(node) : GangCycles.Converted;
  account.spent += count * pitch * each;
  const view = viewAs(kind);
  if (node.role === Role.Number) fillFromPlain(instances, count, address / bytes, use, true);
  else {
    for (let k = 0, at = address / bytes; k < count; k++, at += pitch) {
      const array = instances[k] as Elements | undefined;
      if (!array || !array.length) continue;
      if (isTyped) set.call(view, array, at);
      else if (kind !== DOUBLES || !fillFromDoubles(heap, array, at))
        fillFromPlain(array, array.length, at, use, !(use & (Pool.Read | Pool.Summed)));
    }
  }
  return address;
}

/** Returns false at the first element that is no number. It is apart from the general case so that an engine need not box the doubles. */
function fillFromDoubles(doubles: Float64Array, array: Elements, at: number): boolean {
  for (let k = 0, { length } = array; k < length; k++) {
    const element = array[k];
    if (typeof element !== "number") return false;
    doubles[at + k] = element;
  }
  return true;
}

function fillFromPlain(
  array: ArrayLike<unknown>,
  length: number,
  at: number,
  use: number,
  mayHaveHoles: boolean,
): void {
  const doubles = heap;
  const integers = words;
  for (let k = 0; k < length; k++) {
    const element = array[k];
    if (typeof element !== "number") {
      if (!mayHaveHoles || element !== undefined) throw k;
      integers[use & Pool.Words ? at + k : 2 * (at + k) + 1] = HOLE;
    } else if (!(use & Pool.Words)) doubles[at + k] = element;
    else if (use & Pool.Bits || (element === (element | 0) && (element !== 0 || 1 / element > 0)))
      integers[at + k] = element;
    else throw k;
  }
}

/** A typed array goes back whole, and what the nest has not stored to keeps its bits. A plain one gets only what has changed. */
export function copyOut(node: Node): void {
  const { count, pitch, instances, kind, raw, bytes } = node;
  const doubles = heap;
  const integers = words;
  for (let k = 0, at = raw / bytes; k < count; k++, at += pitch) {
    const array = instances[k] as Elements | undefined;
    if (!array || !array.length) continue;
    if (kind !== "Array") set.call(array, new (typeOf(kind))(buffer, at * bytes, array.length), 0);
    else {
      for (let index = 0; index < array.length; index++) {
        const old = array[index];
        if (old === undefined ? integers[2 * (at + index) + 1] !== HOLE : differ(old, doubles[at + index]))
          array[index] = doubles[at + index];
      }
    }
  }
  account.spent +=
    count * (GangCycles.Instance + pitch * (kind === "Array" ? GangCycles.Plain : bytes * cyclesPerByte(node)));
}
