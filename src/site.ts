/** The loops of a source file, as a tree. */
import type { Span } from "./diagnostic.js";

/** A loop of the source. */
export interface Site {
  readonly span: Span;
  /** The loop around it in the same function, and those directly inside it: first those written there, and then those that calls bring in. */
  readonly outer?: Site;
  readonly inner: readonly Site[];
  /**
   * From `@pipeline` or `@pipeline off` in a comment before it, or before a loop around it. It is `done` in our own output: for the
   * loops of a fast path, and for the original behind one.
   */
  readonly pragma?: "on" | "off" | "done";
  readonly isCallback?: boolean;
  /** If it stands for several loops that follow each other: those. */
  readonly members?: readonly Site[];
  /** If it has been inlined with a function: the loop as it is written there. Nothing can be put in front of the copy, so it is no root of a plan. */
  readonly copyOf?: Site;
}

/** Whether it is a loop of the source in which no other is written. Each of these is reported on. */
export function isInnermost({ copyOf, inner }: Site): boolean {
  return !copyOf && inner.every((each) => each.copyOf);
}

/** The loop of the source that a site is, or has been inlined into. */
export function hostOf(site: Site): Site {
  return site.copyOf && site.outer ? hostOf(site.outer) : site;
}

export function nestingOf({ outer }: Site): number {
  return outer ? nestingOf(outer) + 1 : 0;
}

/** How many loops deep it is: 1 for an innermost one. */
export function heightOf({ inner }: Site): number {
  return 1 + Math.max(0, ...inner.map(heightOf));
}

/** A loop, and all those inside it. */
export function sitesIn(site: Site): Site[] {
  return [site, ...site.inner.flatMap(sitesIn)];
}

/** The loops around a site, outermost first, and then the site itself. */
export function nestsAround(site: Site): Site[] {
  return site.outer ? [...nestsAround(site.outer), site] : [site];
}
