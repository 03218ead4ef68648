/** Reads JSON that people write by hand, comments and trailing commas included, and points at what is wrong in it. */
import { distance } from "fastest-levenshtein";
import { findNodeAtLocation, parse, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { LoopshiftError, type Source, unknownName } from "../diagnostic.js";
import type { SpecPath } from "../graph/graph.js";
import { plainOutsideStrings } from "./text.js";

const LENIENT = { allowTrailingComma: true };
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)/;

/** Unknown keys that get a warning. Finding the place of each takes a pass over the file. */
const MOST_NOTED = 12;

export class JsonReader {
  readonly root: unknown;
  readonly #noted = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly warn?: (warning: LoopshiftError) => void,
  ) {
    try {
      this.root = JSON.parse(source.text);
    } catch {
      const errors: ParseError[] = [];
      this.root = source.shallow(() => parse(plainOutsideStrings(source.text, COMMENT), errors, LENIENT));
      if (errors.length === 0) return;
      const cause = printParseErrorCode(errors[0].error)
        .replace(/(?<=.)[A-Z]/g, " $&")
        .toLowerCase();
      throw source.error(
        `invalid JSON: ${errors[0].offset >= source.text.trimEnd().length ? "the file ends too early" : cause}`,
        errors[0].offset,
      );
    }
  }

  /** An error at the value that `path` leads to, or at the nearest one above it that exists. */
  readonly fail = (message: string, path: SpecPath): LoopshiftError => {
    const tree = this.source.shallow(() => parseTree(plainOutsideStrings(this.source.text, COMMENT), [], LENIENT));
    for (let depth = path.length; tree && depth >= 0; depth--) {
      const node = findNodeAtLocation(tree, path.slice(0, depth));
      if (node) return this.source.error(message, node.offset);
    }
    return this.source.error(message);
  };

  /**
   * With `keys`, a key that looks like a misspelling of one is an error. Any other gets a warning, unless it looks like a note.
   * So does a misspelling of one of the `later` keys, since files of version 1 could have those as notes.
   */
  object(
    value: unknown,
    path: SpecPath,
    keys: readonly string[] = [],
    later: readonly string[] = [],
  ): Record<string, unknown> {
    if (typeof value !== "object" || value === null || Array.isArray(value))
      throw this.#expected("an object", value, path);
    for (const key in keys.length > 0 ? value : {}) {
      if (keys.includes(key) || later.includes(key)) continue;
      const near = keys.filter(
        (known) =>
          !(known in value) &&
          distance(key.toLowerCase(), known.toLowerCase()) <= (known.length > 4 ? 2 : known.length > 2 ? 1 : 0),
      );
      if (near.length > 0) throw this.fail(unknownName("key", key, near), [...path, key]);
      const isNote = /^([$_#/]|(comments?|notes?|description|source)$)/i.test(key);
      if (isNote || this.#noted.has(key) || this.#noted.size >= MOST_NOTED) continue;
      this.#noted.add(key);
      this.warn?.(this.fail(`ignored: ${unknownName("key", key, [...keys, ...later])}`, [...path, key]));
    }
    return value as Record<string, unknown>;
  }

  /** What `read` makes of one of the `later` keys. If that fails, the key is ignored, with a warning. */
  lenient<T>(value: unknown, read: (value: unknown) => T): T | undefined {
    try {
      return optional(value, read);
    } catch (error) {
      if (!(error instanceof LoopshiftError)) throw error;
      error.message = `ignored: ${error.message}`;
      this.warn?.(error);
      return undefined;
    }
  }

  array(value: unknown, path: SpecPath): unknown[] {
    if (!Array.isArray(value)) throw this.#expected("an array", value, path);
    return value;
  }

  /** A string; or a number, which names things just as well. */
  name(value: unknown, path: SpecPath): string {
    if (typeof value !== "string" && typeof value !== "number") throw this.#expected("a string", value, path);
    return String(value);
  }

  number(value: unknown, path: SpecPath): number {
    if (typeof value !== "number") throw this.#expected("a number", value, path);
    return value;
  }

  whole(value: unknown, path: SpecPath, least: number, most: number): number {
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.#expected(`a whole number from ${least} to ${most}`, value, path);
  }

  #expected(kind: string, value: unknown, path: SpecPath): LoopshiftError {
    const place =
      path
        .map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`))
        .join("")
        .slice(1) || "the file";
    return this.fail(
      value === undefined ? `${place} is missing; it must be ${kind}` : `${place} must be ${kind}`,
      path,
    );
  }
}

/** `read(value)`, unless the value is absent or null. */
export function optional<T>(value: unknown, read: (value: unknown) => T): T | undefined {
  return value === undefined || value === null ? undefined : read(value);
}
