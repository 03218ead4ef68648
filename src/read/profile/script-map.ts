/** The source map of a script that a profile names. */
import {
  AnyMap,
  decodedMappings,
  LEAST_UPPER_BOUND,
  originalPositionFor,
  type SectionedSourceMapInput,
  type TraceMap,
} from "@jridgewell/trace-mapping";

/** A place in one of a map's sources, counted from 0. */
export interface Origin {
  readonly source: string;
  readonly line: number;
  readonly column: number;
}

/** What one line of a script was made from. */
export interface LineOrigins {
  readonly bySource: ReadonlyMap<string, readonly Origin[]>;
  /** Whether that is more than one line, as it is in minified code. */
  readonly isCrowded: boolean;
}

export class ScriptMap {
  /** The text of each source, if the map has it, by its URL. */
  readonly sources = new Map<string, string | undefined>();
  readonly #map: TraceMap;
  readonly #lines = new Map<number, LineOrigins>();

  /** Undefined, if `content` is no source map, as JSON or parsed. Its sources are relative to `url`. */
  static read(content: unknown, url: string): ScriptMap | undefined {
    try {
      const text = typeof content === "string" ? content.replace(/^\ufeff?(\)\]\}'.*)?/, "") : JSON.stringify(content);
      const parsed = JSON.parse(text) as { mappings?: unknown; sections?: unknown };
      if (typeof parsed.mappings !== "string" && !Array.isArray(parsed.sections)) return undefined;
      return new ScriptMap(new AnyMap(parsed as SectionedSourceMapInput, url));
    } catch {
      return undefined;
    }
  }

  private constructor(map: TraceMap) {
    this.#map = map;
    map.resolvedSources.forEach((source, k) => {
      const text = map.sourcesContent?.[k];
      this.sources.set(source, typeof text === "string" ? text : undefined);
    });
  }

  /** As a version 3 map whose sources are URLs. */
  resolved(): object {
    const { resolvedSources, sourcesContent, names } = this.#map;
    return { version: 3, sources: resolvedSources, sourcesContent, names, mappings: decodedMappings(this.#map) };
  }

  originAt(line: number, column: number): Origin | undefined {
    if (line < 0) return undefined;
    for (const bias of [undefined, LEAST_UPPER_BOUND] as const) {
      const found = originalPositionFor(this.#map, { line: line + 1, column: Math.max(0, column), bias });
      if (found.source) return { source: found.source, line: found.line - 1, column: found.column };
    }
    return undefined;
  }

  originsOf(line: number): LineOrigins {
    const known = this.#lines.get(line);
    if (known) return known;
    const bySource = new Map<string, Origin[]>();
    let first: Origin | undefined;
    let isCrowded = false;
    for (const segment of decodedMappings(this.#map)[line] ?? []) {
      if (segment.length === 1) continue;
      const origin = { source: this.#map.resolvedSources[segment[1]], line: segment[2], column: segment[3] };
      first ??= origin;
      isCrowded ||= origin.source !== first.source || origin.line !== first.line;
      const origins = bySource.get(origin.source) ?? [];
      origins.push(origin);
      bySource.set(origin.source, origins);
    }
    this.#lines.set(line, { bySource, isCrowded });
    return { bySource, isCrowded };
  }
}
