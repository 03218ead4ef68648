/** A file as it ran in one script: turns the script's positions into the file's, and checks that the two fit. */
import type { Source, Span } from "../../diagnostic.js";
import type { Code } from "../code.js";
import type { Site } from "../../site.js";
import { contains, overlap, plainName, type Unit } from "./outline.js";
import type { Match } from "./profile.js";
import type { Frame } from "./recording.js";

/** Where a frame lies in the file. */
export interface Home {
  readonly unit: Unit;
  readonly loops: readonly Site[];
  /** `unit`: the frame is the unit. `loop`: a compiler made it of a loop, as with a fast path. `other`: neither. */
  readonly is: "unit" | "loop" | "other";
}

/** The pieces of the file that a place in the script stands for. */
export interface Pieces {
  readonly spans: readonly Span[];
  /** Whether they may be of several functions, so that the place says little. */
  readonly isCrowded: boolean;
}

const FAST_PATH = /^loopshift_/;

export class View {
  /** The frames that are of this file. */
  readonly homes = new Map<Frame, Home>();
  readonly #source: Source;

  constructor(
    private readonly code: Code,
    private readonly units: readonly Unit[],
    readonly match: Match,
  ) {
    this.#source = code.source;
    for (const frame of match.script.frames) {
      const home = this.#homeOf(frame);
      if (home) this.homes.set(frame, home);
    }
  }

  /** What shows that the file has changed since the profile was taken, if anything does. */
  misfit(): string | undefined {
    const { script, source } = this.match;
    if (source !== undefined && script.isRebuilt) return `${script.url} has been built again`;
    const sameText = this.#hasSameText();
    if (sameText !== undefined) return sameText ? undefined : `the source map of ${script.url} holds another text`;
    for (const [{ name }, { unit, is }] of this.homes) {
      // Bundlers rename functions, and add their own, which have no name or that of a file.
      const fits =
        source === undefined
          ? is === "unit" && (unit.name === undefined || name === "" || unit.name === plainName(name))
          : is !== "other" || !/^[\w$]+$/.test(name) || this.units.length === 1;
      if (!fits) return `${name === "" ? "a function" : `${name}()`} is not where the profile has it`;
    }
    return undefined;
  }

  /** Whether this is some version of the file, and not another file of the same name. */
  isRelated(): boolean {
    const { isWhole, script, source } = this.match;
    if (isWhole || this.#hasSameText() || (source !== undefined && script.isRebuilt)) return true;
    const names = new Set(this.units.map(({ name }) => name));
    const frames = [...this.homes.keys()];
    return frames.some(({ name }) => names.has(plainName(name))) || (frames.length > 0 && !this.misfit());
  }

  piecesAt(line: number, column?: number): Pieces {
    const { script, source } = this.match;
    if (column !== undefined) {
      const origin = this.#originAt(line, column);
      return { spans: origin ? [this.#point(origin.line, origin.column)] : [], isCrowded: false };
    }
    if (script.map && source !== undefined) {
      const { bySource, isCrowded } = script.map.originsOf(line);
      return { spans: (bySource.get(source) ?? []).map(({ line, column }) => this.#point(line, column)), isCrowded };
    }
    const span = this.#line(line);
    return { spans: [span], isCrowded: this.units.filter(({ head }) => contains(span, head.end - 1)).length > 1 };
  }

  #homeOf(frame: Frame): Home | undefined {
    const [file] = this.units;
    const isMapped = this.match.source !== undefined;
    const isTopLevel = frame.name === "" && frame.line <= 0 && frame.column <= 0;
    // The top level of a bundle is that of each file in it.
    if (isTopLevel) return { unit: file, loops: file.loops, is: "unit" };
    const origin = this.#originAt(frame.line, frame.column);
    if (!origin) return undefined;

    const offset = this.#point(origin.line, origin.column).start;
    const line = this.#line(origin.line);
    const around = this.units.findLast(({ span }) => contains(span, offset)) ?? file;
    const functions =
      FAST_PATH.test(frame.name) && isMapped ? [] : this.units.filter(({ kind }) => kind === "function");
    const exact = functions.findLast(({ head }) => contains(head, offset));
    if (exact) return { unit: exact, loops: exact.loops, is: "unit" };
    const site = isMapped ? this.code.sites.findLast(({ span }) => contains(span, offset)) : undefined;
    if (site && contains(around.span, site.span.start))
      return { unit: around, loops: around.loops.filter(({ span }) => overlap(span, site.span)), is: "loop" };

    // Some source maps have only lines, and a file may have been indented anew.
    const near = functions.filter(({ head }) => overlap(head, line));
    const unit =
      near.find(({ name }) => name === plainName(frame.name)) ?? (around.kind === "class" ? around : near[0]);
    const isInitializer = /^(<.*>|\p{Lu}.*|)$/u.test(frame.name) || isMapped;
    if (unit && (unit.kind !== "class" || isInitializer)) return { unit, loops: unit.loops, is: "unit" };
    return { unit: around, loops: around.loops, is: FAST_PATH.test(frame.name) && isMapped ? "loop" : "other" };
  }

  #originAt(line: number, column: number): { line: number; column: number } | undefined {
    const { script, source } = this.match;
    if (source === undefined) return { line, column };
    const origin = script.map?.originAt(line, column);
    return origin?.source === source ? origin : undefined;
  }

  /** Undefined, unless a source map holds the text that ran. */
  #hasSameText(): boolean | undefined {
    const { script, source } = this.match;
    const text = source === undefined ? undefined : script.map?.sources.get(source);
    const plain = (text: string): string => text.replace(/^\ufeff|\r(?=\n)/g, "").trimEnd();
    return text === undefined ? undefined : plain(text) === plain(this.#source.text);
  }

  #line(line: number): Span {
    const { lineStarts, text } = this.#source;
    return { start: lineStarts[line] ?? text.length, end: lineStarts[line + 1] ?? text.length };
  }

  #point(line: number, column: number): Span {
    const { start, end } = this.#line(line);
    const offset = Math.max(start, Math.min(start + column, end - 1));
    return { start: offset, end: offset + 1 };
  }
}
