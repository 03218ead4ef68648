/** The text of an output file, put together from pieces of the source and from generated lines, with its source map. */
import type { DecodedSourceMap } from "magic-string";
import { firstFrom } from "../../src/collections.js";
import type { Source, Span } from "../../src/diagnostic.js";
import type { Line } from "./dialect.js";

type Mappings = DecodedSourceMap["mappings"];

interface Piece {
  readonly text: string;
  /** For a copy, its offset in the source. For generated text: by line, the offset of what that was generated from. */
  readonly origin: number | readonly (number | undefined)[];
}

/** How a file ends its lines, and indents them. */
export interface Format {
  readonly newline: string;
  readonly tab: string;
}

export const PLAIN: Format = { newline: "\n", tab: "  " };

export function formatOf(text: string): Format {
  const isWide = /^ {4}\S/m.test(text) && !/^( {4})* {2}\S/m.test(text);
  return { newline: /\r\n?|\n/.exec(text)?.[0] ?? "\n", tab: /^\t/m.test(text) ? "\t" : isWide ? "    " : "  " };
}

/** The end of a line; or a word or a sign, at each of which a copy gets a mapping. */
const BOUNDARY = /(\r\n?|\n)|\w+|\S/g;

export class Output {
  readonly #pieces: Piece[] = [];

  constructor(
    readonly source: Source,
    readonly format = PLAIN,
  ) {}

  get isEmpty(): boolean {
    return this.#pieces.length === 0;
  }

  copy(start: number, end: number): void {
    this.#pieces.push({ text: this.source.text.slice(start, end), origin: start });
  }

  /** Text within one line. */
  add(text: string, span?: Span): void {
    this.#pieces.push({ text, origin: [span?.start] });
  }

  /** Ends the line, and starts the next with a margin. */
  newLine(margin = ""): void {
    this.add(this.format.newline + margin);
  }

  /** Whole lines, each with its end. They become one piece, so that a large file does not keep an object for each. */
  addLines(lines: readonly Line[], margin = "", fallback?: Span): void {
    const { newline, tab } = this.format;
    const text = lines.map(({ text, depth }) => margin + tab.repeat(depth) + text + newline).join("");
    this.#pieces.push({ text, origin: lines.map(({ span = fallback }) => span?.start) });
  }

  append(other: Output): void {
    for (const piece of other.#pieces) this.#pieces.push(piece);
  }

  get text(): string {
    return this.#pieces.map(({ text }) => text).join("");
  }

  /** The text, with nothing between the brackets of those `blocks` that are within one copy. They must be in the order of the source. */
  abridged(blocks: readonly Span[]): string {
    const from = (offset: number): number => firstFrom(blocks, offset, ({ start }) => start);
    const parts: string[] = [];
    for (const { text, origin } of this.#pieces) {
      let done = 0;
      if (typeof origin === "number") {
        const end = origin + text.length;
        for (let k = from(origin), block; (block = blocks.at(k)) && block.start < end;) {
          k = block.end > end ? k + 1 : from(block.end);
          if (block.end > end) continue;
          parts.push(text.slice(done, block.start + 1 - origin));
          done = block.end - 1 - origin;
        }
      }
      parts.push(text.slice(done));
    }
    return parts.join("");
  }

  mappings(): Mappings {
    const mappings: Mappings = [[]];
    let column = 0;
    const map = (generated: number, offset: number | undefined): void => {
      if (offset === undefined) return;
      const { line, column } = this.source.position(offset);
      mappings[mappings.length - 1].push([generated, 0, line - 1, column - 1]);
    };
    const startLine = (): void => {
      mappings.push([]);
      column = 0;
    };
    for (const { text, origin } of this.#pieces) {
      if (typeof origin === "number") {
        let lineStart = 0;
        for (const { 0: token, 1: lineEnd, index } of text.matchAll(BOUNDARY)) {
          if (lineEnd) startLine();
          else map(column + index - lineStart, origin + index);
          if (lineEnd) lineStart = index + token.length;
        }
        column += text.length - lineStart;
        continue;
      }
      text.split(this.format.newline).forEach((line, k) => {
        if (k > 0) startLine();
        if (line.trim()) map(column + line.search(/\S/), origin[k]);
        column += line.length;
      });
    }
    return mappings;
  }
}
