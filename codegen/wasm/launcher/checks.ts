/** Checks that the arrays of a nest are what its kernel takes them for. */
import { Use } from "../../../src/launch.js";
import {
  abs,
  getBuffer,
  getByteOffset,
  type Elements,
  isArray,
  isExtensible,
  getKind,
  getLength,
  max,
  min,
  TAG,
  typeOf,
} from "./built-ins.js";
import { areClaimsApart, claim } from "./claims.js";
import { Doubles, Integers } from "./limits.js";
import { arrayOf, type Dimension, loops, measure, type Panel, panels, reach, rowOf } from "./nest.js";
import { totals } from "./weighing.js";

/** Whether the largest element is asked for. */
let findsLargest: unknown;
/** Of an element of the panel that is being checked, if that is typed. */
let bytes = 0;

/** For whole sums, it also finds the largest element. */
export function admitPanels(isWhole: unknown): boolean {
  findsLargest = isWhole;
  totals.largest = 1 << 16;
  for (const loop of loops) loop.count = loop.trips;
  for (const panel of panels) {
    bytes = panel.kind ? typeOf(panel.kind).BYTES_PER_ELEMENT : 0;
    measure(panel);
    if (!admit(panel, 0, arrayOf(panel))) return false;
  }
  return areClaimsApart();
}

/** Checks one array of a panel, which dimension `k` is the first to index, and then the rows in it. */
function admit(panel: Panel, k: number, array: Elements): boolean {
  const { use, dimensions } = panel;
  let last = k;
  while (last + 1 < dimensions.length && !dimensions[last].picksRow) last++;
  const hasRows = last + 1 < dimensions.length;
  const isWritten = hasRows ? 0 : use & Use.CopyOut;
  const kind = getKind.call(array);
  if (kind !== (hasRows ? undefined : panel.kind)) return false;
  if (kind ? kind[0] === "B" : !isArray(array) || (isWritten && !isExtensible(array))) return false;
  if (!hasRows && use & Use.IsMeasured) return array.length === dimensions[k].offset;
  const length = kind ? getLength.call(array) : array.length;
  let from = reach(dimensions, k, -1);
  let to = reach(dimensions, k, 1) + 1;
  const overhang = !hasRows && use & Use.Overhangs ? Doubles.Cap : 0;
  if (!length || from < -overhang || to > min(length + overhang, Integers.Index)) return false;

  let owner: object = array;
  if (kind) {
    const start = getByteOffset.call(array);
    from = start + from * bytes;
    to = start + to * bytes;
    // Two SharedArrayBuffer objects can be the same memory, so all have one owner. Another thread may own the gaps.
    const buffer = getBuffer.call(array);
    owner = buffer[TAG] === "ArrayBuffer" ? buffer : totals;
    if (owner === totals && use & Use.HasGaps) return false;
  }
  if (!claim(owner, from, to, isWritten, isWritten || hasRows)) return false;
  if (isWritten && !isOneToOne(dimensions, k)) return false;
  const mustScan = use & Use.CopyIn && (!kind || (findsLargest && !(use & Use.ReadsBack) && bytes > 2));
  return !(hasRows || mustScan) || admitEach(panel, k, array, 0);
}

function admitEach(panel: Panel, k: number, array: Elements, index: number): boolean {
  const { offset, stride, size, picksRow } = panel.dimensions[k];
  const isLast = k + 1 === panel.dimensions.length;
  for (let n = size, at = index + offset; n > 0; n--, at += stride) {
    if (picksRow) {
      if (!admit(panel, k + 1, rowOf(array, at))) return false;
    } else if (!isLast) {
      if (!admitEach(panel, k + 1, array, at)) return false;
    } else if (panel.kind) totals.largest = max(totals.largest, abs(array[at]));
    else if (at >= 0 && at < array.length ? typeof array[at] !== "number" : at in array) return false;
  }
  return true;
}

/** Whether each stride is longer than all that the shorter ones span, so that no element is in the box twice. */
function isOneToOne(dimensions: readonly Dimension[], first: number): boolean {
  for (let k = first; k < dimensions.length; k++) {
    let span = 0;
    for (let other = first; other < dimensions.length; other++) {
      const { stride, size } = dimensions[other];
      if (other !== k && abs(stride) <= abs(dimensions[k].stride)) span += abs(stride) * (size - 1);
    }
    if (dimensions[k].size > 1 && abs(dimensions[k].stride) <= span) return false;
  }
  return true;
}
