/** Decides whether a run goes to a kernel: it picks a version, weighs that, checks the arrays, and gets the memory. */
import { Use } from "../../../src/launch.js";
import { planBlocks } from "./blocks.js";
import { type Elements, getKind, getLength, max, refreshBuiltIns } from "./built-ins.js";
import { admitPanels } from "./checks.js";
import { Doubles, Integers } from "./limits.js";
import { convertTo, hasFailed, reserve } from "./memory.js";
import { arrayOf, measure, type Nest, panels, rowOf, type Version } from "./nest.js";
import { isWorthIt, totals, weigh } from "./weighing.js";

/** Returns the number of the kernel that may run, or else 0. It may also throw. It changes nothing of the user's. */
export function admitRun(nest: Nest, maths: readonly string[]): number {
  refreshBuiltIns(maths);

  let readBack = "";
  let areIntegers = true;
  let longest = 0;
  for (const panel of panels) {
    let array: Elements = arrayOf(panel);
    let index = 0;
    measure(panel);
    for (const { offset, picksRow } of panel.dimensions) {
      index += offset;
      if (!picksRow) continue;
      array &&= rowOf(array, index);
      index = 0;
    }
    const kind = (panel.kind = getKind.call(array));
    if (kind) longest = max(longest, getLength.call(array));
    if (panel.use && !wrapsAround(kind)) areIntegers = false;
    if (!(panel.use & Use.ReadsBack)) continue;
    if (readBack && readBack !== (kind || "Float64Array")) return 0;
    readBack = kind || "Float64Array";
  }
  let version: Version | undefined;
  for (const each of nest.versions)
    if (!each.kind || each.kind === readBack || (each.degree && areIntegers)) version ||= each;
  if (!version) return 0;

  weigh(version.costs);
  totals.kernel = totals.weight;
  totals.deciding = 0;
  const needed = planBlocks(longest);
  // With a degree, the sums are kept in integer arrays, and the kernel does not wrap them.
  let degree = (areIntegers && version.degree) || 0;
  if (needed > Doubles.Cap || !isWorthIt(nest) || !admitPanels(degree)) return 0;
  if (degree) {
    for (weigh(version.growth); degree > 0; degree--) totals.weight *= totals.largest;
    if (totals.weight > Integers.Growth) return 0;
  }
  if (readBack) convertTo(readBack);
  reserve(needed);
  return hasFailed ? 0 : version.kernel;
}

/** True of the `Int…` and `Uint…` arrays, but for `Uint8ClampedArray`. */
function wrapsAround(kind: string | undefined): boolean {
  return !!kind && (kind[0] === "I" || (kind[0] === "U" && kind[5] !== "C"));
}
