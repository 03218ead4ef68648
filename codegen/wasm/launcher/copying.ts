/** Packs the box of a panel into the kernel's memory, and copies what has been stored back. */
import { Scratch, Use } from "../../../src/launch.js";
import { isLarge, stage } from "./blocks.js";
import { getBuffer, getByteOffset, type Elements, Float64, getLength, max, min, set, typeOf } from "./built-ins.js";
import { Doubles, Ratio } from "./limits.js";
import { buffer, heap, wasm } from "./memory.js";
import { differ } from "./numbers.js";
import { type Panel, reach, rowOf } from "./nest.js";

/** What a load beyond an array gives. In the heap it becomes NaN. */
const BEYOND = undefined as unknown as number;

/** By the rank of a panel: a view of the memory, for the last run of elements that was copied out. */
let views: ({ from: number; size: number; elements: Elements } | undefined)[];
let viewed: ArrayBuffer | undefined;

/** Of the array whose elements are being copied in. */
let length = 0;

/**
 * Copies a box in, from dimension `k` on. Where it pays, all that the box spans is first put on the stage in bulk, and
 * `staged` is then the place there of the array's element 0. A run that needs no packing skips the stage.
 */
export function copyIn(panel: Panel, k: number, array: Elements, index: number, at: number, staged?: number): void {
  const { dimensions, kind } = panel;
  const { offset, stride, size, pitch, picksRow } = dimensions[k];
  const isRun = k + 1 === dimensions.length;
  let elements = 1;
  for (let inner = k; inner < dimensions.length; inner++)
    elements *= dimensions[inner].picksRow ? 0 : dimensions[inner].size;
  if (elements && (k === 0 || dimensions[k - 1].picksRow)) length = kind ? getLength.call(array) : array.length;
  if (staged === undefined && elements >= Doubles.Short) {
    let from = max(0, index + reach(dimensions, k, -1));
    let span = min(length, index + reach(dimensions, k, 1) + 1) - from;
    const isDirect = isRun && stride === 1 && pitch === 1 && span === size;
    let source: Elements | undefined;
    if ((span === length && isDirect) || (kind && (span === length || !isLarge) && length <= Ratio.Bulk * elements)) {
      source = array;
      from = 0;
      span = length;
    } else if (kind && isLarge && span > 0 && (isDirect || span <= min(stage, 2 * elements))) {
      const Type = typeOf(kind);
      source = new Type(getBuffer.call(array), getByteOffset.call(array) + from * Type.BYTES_PER_ELEMENT, span);
    }
    if (source && isDirect && span === size) return set.call(heap, source, at);
    if (source && span <= stage) {
      set.call(heap, source, Scratch.Settings);
      staged = Scratch.Settings - from;
    }
  }
  index += offset;
  if (!isRun) {
    for (let n = size; n > 0; n--, index += stride, at += pitch) {
      if (picksRow) copyIn(panel, k + 1, rowOf(array, index), 0, at);
      else copyIn(panel, k + 1, array, index, at, staged);
    }
    return;
  }
  let count = size;
  for (; count > 0 && (index < 0 || index >= length); count--, index += stride, at += pitch) heap[at] = BEYOND;
  for (let last = index + (count - 1) * stride; count > 0 && (last < 0 || last >= length); last -= stride)
    heap[at + --count * pitch] = BEYOND;
  if (staged === undefined) gather(heap, at, pitch, array, index, stride, count);
  else if (count > 0) wasm[0](8 * at, 8 * pitch, 8 * (staged + index), 8 * stride, count);
}

export function copyOut(panel: Panel, k: number, array: Elements, index: number, at: number): void {
  const { offset, stride, size, pitch, picksRow } = panel.dimensions[k];
  index += offset;
  if (k + 1 < panel.dimensions.length) {
    for (let n = size; n > 0; n--, index += stride, at += pitch) {
      if (picksRow) copyOut(panel, k + 1, rowOf(array, index), 0, at);
      else copyOut(panel, k + 1, array, index, at);
    }
  } else if (panel.use & Use.HasGaps) scatterChanges(array, index, stride, heap, at, pitch, size);
  else if (!panel.kind || stride !== 1 || size < Doubles.Short || (pitch > 1 && size > stage))
    scatter(array, index, stride, heap, at, pitch, size);
  else {
    // On the stage, all runs can share one view.
    const from = k > 0 && size <= stage ? Scratch.Settings : at;
    if (from !== at) wasm[0](8 * from, 8, 8 * at, 8 * pitch, size);
    if (viewed !== buffer) views = [];
    viewed = buffer;
    let view = views[panel.rank];
    if (!view || view.size !== size || view.from !== from)
      view = views[panel.rank] = { from, size, elements: new Float64(buffer, 8 * from, size) };
    set.call(array, view.elements, index);
  }
}

// These are alike, but an engine must see a single kind of array on one side of each.
type Move = (
  to: Elements,
  index: number,
  step: number,
  from: Elements,
  at: number,
  pitch: number,
  count: number,
) => void;

const gather: Move = (to, index, step, from, at, pitch, count) => {
  for (; count > 0; count--, at += pitch, index += step) to[index] = from[at];
};

const scatter: Move = (to, index, step, from, at, pitch, count) => {
  for (; count > 0; count--, at += pitch, index += step) to[index] = from[at];
};

/**
 * An element that the nest has not stored is still what was copied in, and must not be written, not even with that value:
 * it may hold data of another type, whose bits a NaN would lose. So only what has changed goes back.
 */
const scatterChanges: Move = (to, index, step, from, at, pitch, count) => {
  for (; count > 0; count--, at += pitch, index += step) {
    if (differ(to[index], from[at])) to[index] = from[at];
  }
};
