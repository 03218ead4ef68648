/** What the compiler asks of a file with loops, whatever its language. */
import type { Source, Span } from "../diagnostic.js";
import type { Grain } from "../ir/builder.js";
import type { Routine } from "../ir/ir.js";
import { isInnermost, type Site } from "../site.js";
import { fingerprintOf } from "./fingerprint.js";

export abstract class Code<OwnSite extends Site = Site> {
  abstract readonly language: "javascript" | "loop" | "c";
  abstract readonly source: Source;
  /** Every loop that is written in it, outer ones before those inside them. */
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

  #fingerprint?: string;

  get fingerprint(): string {
    return (this.#fingerprint ??= fingerprintOf(this.source.text));
  }

  /** The loops that are calls with a callback. Only JavaScript output has a use for them. */
  get callbacks(): readonly OwnSite[] {
    return [];
  }

  /** How the names that we add to it start. */
  get prefix(): string {
    return "loopshift_";
  }

  /** A loop, and those that follow it with nothing in between: so many at the `most`. */
  abstract siblingsOf(site: OwnSite, most?: number): OwnSite[];

  /** Siblings as one site. Its routine runs them all, inside a root that makes a single trip. */
  group(members: readonly OwnSite[]): OwnSite {
    const span = { start: members[0].span.start, end: members[members.length - 1].span.end };
    return { ...members[0], span, inner: members, members };
  }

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

/** From a comment that ends just before an offset. */
export function pragmaBefore({ text }: Source, offset: number): "on" | "off" | undefined {
  const before = text.slice(Math.max(0, offset - 200), offset);
  const marked = /(?:#|\/\/|\/\*)\s*@pipeline( +off)?\s*(?:\*\/\s*)?$/i.exec(before);
  return marked ? (marked[1] ? "off" : "on") : undefined;
}

export function innermostSites({ sites }: Code): Site[] {
  return sites.filter(isInnermost);
}

/** What `compile` reports on, for JavaScript. */
export function sitesWithCallbacks(code: Code): Site[] {
  return [...innermostSites(code), ...code.callbacks];
}
