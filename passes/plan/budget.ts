/**
 * A library may have hundreds of loops that would gain, of which a program runs a few. So the fast paths of one file have a
 * budget, which goes first to the plans that promise the most for their size. A profile knows better, and so does the author.
 */
import { remembered } from "../../src/collections.js";
import { Refusal } from "../../src/ir/refusal.js";
import { nestingOf, type Site } from "../../src/site.js";
import type { Estimated } from "./plan.js";
import type { Choice } from "./planner.js";

/** In instructions, each of which comes to about 17 bytes of output, or 1.3 after minifying and gzip. */
const BUDGET = 6000;
const FOR_EACH_BYTE = 1 / 100;
/** A vector op of a kernel, with its share of the addresses, takes so much of the output of an instruction of JavaScript. */
const KERNEL_SIZE = 0.55;
/** A loop is taken to run so many times as often as the one around it. */
const TRIPS = 8;

/** It ends a file whose budget has run out, so that compiling the output does not spend a second one. */
export const BUDGET_SPENT = "// loopshift: this file has used up its budget";

/** The instructions that the fast paths of a file may have. A file that is mostly loops is one of kernels, and has no limit. */
export function budgetOf(text: string, sites: readonly Site[]): number {
  if (text.includes(BUDGET_SPENT)) return 0;
  const inLoops = sites.reduce((sum, { outer, span }) => sum + (outer ? 0 : span.end - span.start), 0);
  return 2 * inLoops > text.length ? Infinity : Math.max(BUDGET, FOR_EACH_BYTE * text.length);
}

/** Takes out what does not fit, and returns `choices` itself if all does. */
export function withinBudget(choices: ReadonlyMap<Site, Choice>, budget: number): ReadonlyMap<Site, Choice> {
  const claims = new Map<object, { readonly size: number; gain: number }>();
  for (const [site, { vectors, scalar }] of budget < Infinity ? choices : []) {
    const claim = (key: object, size: number, { before, after }: Estimated): void => {
      remembered(claims, key, () => ({ size, gain: 0 })).gain +=
        site.pragma === "on" ? Infinity : (before - after) * TRIPS ** nestingOf(site);
    };
    if (vectors && !(vectors instanceof Refusal))
      claim(vectors, KERNEL_SIZE * vectors.versions.reduce((sum, { size }) => sum + size, 0), vectors.cycles);
    if (!(scalar instanceof Refusal) && scalar[0].price)
      claim(
        scalar,
        scalar.reduce((sum, { price }) => sum + (price?.size ?? 0), 0),
        scalar[0].price,
      );
  }

  let left = budget;
  const denied = new Set<object | undefined>();
  for (const [key, { size, gain }] of [...claims].sort(([, a], [, b]) => b.gain / b.size - a.gain / a.size || 0)) {
    if (size > left && gain < Infinity) denied.add(key);
    else left -= size;
  }
  if (denied.size === 0) return choices;
  const cause = "the file has many fast paths already, which promise more for their size";
  return new Map(
    Array.from(choices, ([site, { vectors, scalar }]) => {
      const refusal = new Refusal(cause, site.span, "mark it `// @pipeline`, or compile with a profile");
      return [
        site,
        { vectors: denied.has(vectors) ? refusal : vectors, scalar: denied.has(scalar) ? refusal : scalar },
      ];
    }),
  );
}
