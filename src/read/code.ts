/** What the compiler asks of a file with loops, whatever its language. */
import type { Source, Span } from "../diagnostic.js";
import type { Grain } from "../ir/builder.js";
import type { Routine } from "../ir/ir.js";

/** A loop of the source. */
export interface Site {
  readonly span: Span;
  /** The loop around it in the same function, and those directly inside it. */
  readonly outer?: Site;
  readonly inner: readonly Site[];
  /** From `@pipeline` or `@pipeline off` in a comment before it, or before a loop around it. */
  readonly pragma?: "on" | "off";
}

export abstract class Code<OwnSite extends Site = Site> {
  abstract readonly source: Source;
  /** Every loop, outer ones before those inside them. */
  abstract readonly sites: readonly OwnSite[];
  /**
   * A loop, with those inside it. It starts after the loop's initialiser, which stays as it is. A loop may get several fast
   * paths, one after another, and only the one that `comesFirst` finds its counter at the first value. May throw a `Refusal`.
   */
  abstract lower(site: OwnSite, grain: Grain, comesFirst: boolean): Routine;
  /** Whether the file has a use for a name, which generated code must then not take. */
  abstract uses(name: string): boolean;
  /** The label and the delay that the author has given a statement. */
  abstract annotation(statement: Span): { readonly label?: string; readonly delay?: number };

  /** One of its sites, with all that the reader knows of it. */
  own(site: Site): OwnSite {
    return site as OwnSite;
  }

  /** A piece of the source on one line, for a label. */
  text({ start, end }: Span): string {
    const text = this.source.text.slice(start, Math.min(end, start + 200)).replace(/\s+/g, " ");
    return text.length > 60 ? `${text.slice(0, 59)}…` : text;
  }
}

export function nestingOf({ outer }: Site): number {
  return outer ? nestingOf(outer) + 1 : 0;
}

/** A loop, and all those inside it. */
export function sitesIn(site: Site): Site[] {
  return [site, ...site.inner.flatMap(sitesIn)];
}

export function innermostSites({ sites }: Code): Site[] {
  return sites.filter(({ inner }) => inner.length === 0);
}
