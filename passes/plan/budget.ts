/**
 * A library may have hundreds of loops that would gain, of which a program runs a few. So the fast paths of one file have a
 * budget, which goes first to those that promise the most for their size. A profile knows better, and so does the author.
 */
import { versionsNeeded } from "../transform/element-types.js";
import { instructionsIn, type Routine } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import { type Code, nestingOf, type Site } from "../../src/read/code.js";
import type { FastPath } from "../../driver/plan.js";
import type { Rewrite } from "../../driver/rewriter.js";
import type { VectorPath } from "../../driver/vectorize.js";

/** In instructions, each of which comes to about 17 bytes of output, or 1.3 after minifying and gzip. */
const BUDGET = 6000;
const FOR_EACH_BYTE = 1 / 100;
/** An instruction of a kernel is so much smaller than one of JavaScript. */
const KERNEL_SIZE = 0.2;
/** A loop is taken to run so many times as often as the one around it. */
const TRIPS = 8;

interface Claim {
  readonly size: number;
  gain: number;
}

/** It ends a file whose budget has run out, so that compiling the output does not spend a second one. */
export const BUDGET_SPENT = "// loopshift: this file has used up its budget";

/** Takes out what does not fit, and returns `rewrites` itself if all does. `rewrites` are by innermost loop. A file that is mostly loops is one of kernels, and keeps all. */
export function withinBudget(
  rewrites: ReadonlyMap<Site, Rewrite>,
  { sites, source }: Code,
): ReadonlyMap<Site, Rewrite> {
  const characters = source.text.length;
  const inLoops = sites.reduce((sum, { outer, span }) => sum + (outer ? 0 : span.end - span.start), 0);
  const isSpent = source.text.includes(BUDGET_SPENT);
  if (2 * inLoops > characters && !isSpent) return rewrites;

  const claims = new Map<VectorPath | readonly FastPath[], Claim>();
  for (const [site, { vectors, paths }] of rewrites) {
    const claim = (
      key: VectorPath | readonly FastPath[],
      size: number,
      { before, after }: VectorPath["cycles"],
    ): void => {
      const known = claims.get(key) ?? { size, gain: 0 };
      known.gain += site.pragma === "on" ? Infinity : (before - after) * TRIPS ** nestingOf(site);
      claims.set(key, known);
    };
    if (vectors && !(vectors instanceof Refusal))
      claim(vectors, KERNEL_SIZE * sizeOf(vectors.kernels.flat()), vectors.cycles);
    if (paths instanceof Refusal) continue;
    const versions = paths.flatMap(({ routine }) => versionsNeeded(routine).map(() => routine));
    claim(paths, sizeOf(versions), paths[0].plan.cycles);
  }

  let left = isSpent ? 0 : Math.max(BUDGET, FOR_EACH_BYTE * characters);
  const granted = new Set<object>();
  for (const [key, { size, gain }] of [...claims].sort(([, a], [, b]) => b.gain / b.size - a.gain / a.size || 0)) {
    if (size > left && gain < Infinity) continue;
    left -= size;
    granted.add(key);
  }
  if (granted.size === claims.size) return rewrites;
  const cause = "the file has many fast paths already, which promise more for their size";
  return new Map(
    Array.from(rewrites, ([site, { vectors, paths }]) => {
      const refusal = new Refusal(cause, site.span, "mark it `// @pipeline`, or compile with a profile");
      const fits = (key: object | undefined): boolean => !key || key instanceof Refusal || granted.has(key);
      return [site, { vectors: fits(vectors) ? vectors : refusal, paths: fits(paths) ? paths : refusal }];
    }),
  );
}

function sizeOf(routines: readonly Routine[]): number {
  return routines.reduce((size, { body }) => size + instructionsIn(body).length, 0);
}
