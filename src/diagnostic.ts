/** How bad input is reported: one message, with its position, the source line and the cause. */
import { firstFrom } from "./collections.js";
import { closest, distance } from "fastest-levenshtein";

/** A piece of a text, by the offsets of its first character and of the one after its last. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Position {
  /** Counted from 1. */
  readonly line: number;
  /** Counted from 1. */
  readonly column: number;
}

/** Bad input or an infeasible request. Anything else that is thrown is a fault of ours. */
export class LoopshiftError extends Error {
  override readonly name = "LoopshiftError";
  file?: string;
  line?: number;
  column?: number;
  sourceLine?: string;

  /** The message as a terminal shows it, with a caret under the position. */
  format(severity = "error"): string {
    const place = [this.file, this.line, this.column].filter((part) => part !== undefined).join(":");
    const head = `${place === "" ? "" : `${place}: `}${severity}: ${this.message}`;
    if (!this.sourceLine?.trim() || this.column === undefined) return head;
    const skipped = Math.max(0, this.column - 80);
    const excerpt = this.sourceLine.slice(skipped, skipped + 120).replace(/\p{Cc}/gu, " ");
    return `${head}\n  ${excerpt}\n  ${" ".repeat(this.column - 1 - skipped)}^`;
  }
}

/** A text with its name, which turns offsets into positions and errors. */
export class Source {
  #lineStarts?: number[];

  constructor(
    readonly text: string,
    readonly file = "<input>",
  ) {}

  get lineStarts(): readonly number[] {
    if (!this.#lineStarts) {
      this.#lineStarts = [0];
      for (const lineEnd = /\r\n?|\n/g; lineEnd.test(this.text);) this.#lineStarts.push(lineEnd.lastIndex);
    }
    return this.#lineStarts;
  }

  position(offset: number): Position {
    const starts = this.lineStarts;
    const line = firstFrom(starts, offset + 1, (start) => start) || 1;
    return { line, column: offset - starts[line - 1] + 1 };
  }

  error(message: string, offset?: number): LoopshiftError {
    const error = Object.assign(new LoopshiftError(message), { file: this.file });
    if (offset === undefined) return error;
    const { line, column } = this.position(offset);
    const sourceLine = this.text.slice(this.lineStarts[line - 1], this.lineStarts[line]).trimEnd();
    return Object.assign(error, { line, column, sourceLine });
  }

  /** Runs a library's recursive walk over this text, and reports an exhausted stack as the input's fault. */
  shallow<T>(walk: () => T): T {
    try {
      return walk();
    } catch (error) {
      throw error instanceof RangeError ? this.error("it is nested too deeply") : error;
    }
  }

  /** Runs `action`, and puts this file's name on any error of the input that has none. */
  blame<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (error instanceof LoopshiftError) error.file ??= this.file;
      throw error;
    }
  }
}

/** Is told of what a reader passes over. */
export type Warn = (warning: LoopshiftError) => void;

/** `unknown node "ab"; did you mean "a"?` */
export function unknownName(what: string, name: string, known: Iterable<string>): string {
  const names = [...known];
  const message = `unknown ${what} "${name}"`;
  if (names.length === 0) return message;
  const nearest = closest(name, names);
  const far = distance(name.toLowerCase(), nearest.toLowerCase()) > Math.max(2, Math.ceil(name.length / 2) - 1);
  return far && names.length <= 12
    ? `${message}; known: ${names.join(", ")}`
    : `${message}; did you mean "${nearest}"?`;
}

/** `2,500,000`. The locale's own way takes 20 ms to load. */
export function withCommas(whole: number): string {
  return String(whole).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** `1 stage`, `2 stages`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
