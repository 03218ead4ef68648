/** The text of an output file, put together from pieces of the source and from generated lines, with its source map. */
import type { DecodedSourceMap } from "magic-string";
import type { Source, Span } from "../../src/diagnostic.js";
import type { Line } from "./dialect.js";

type Mappings = DecodedSourceMap["mappings"];

interface Piece {
  readonly text: string;
  /** The offset in the source of the piece itself, if it is a copy; otherwise that of what it was generated from. */
  readonly origin: number | undefined;
  readonly isCopy: boolean;
}

/** The end of a line; or a word or a sign, at each of which a copy gets a mapping. */
const BOUNDARY = /(\r\n?|\n)|\w+|\S/g;

export class Output {
  readonly #pieces: Piece[] = [];

  constructor(
    private readonly source: Source,
    private readonly newline = "\n",
  ) {}

  copy(start: number, end: number): void {
    this.#pieces.push({ text: this.source.text.slice(start, end), origin: start, isCopy: true });
  }

  /** Text within one line. */
  add(text: string, span?: Span): void {
    this.#pieces.push({ text, origin: span?.start, isCopy: false });
  }

  /** Ends the line, and starts the next with a margin. */
  newLine(margin = ""): void {
    this.add(this.newline);
    this.add(margin);
  }

  /** Whole lines, each with its end. */
  addLines(lines: readonly Line[], tab = "  "): void {
    for (const { text, depth, span } of lines) {
      this.add(tab.repeat(depth));
      this.add(text, span);
      this.add(this.newline);
    }
  }

  get text(): string {
    return this.#pieces.map(({ text }) => text).join("");
  }

  mappings(): Mappings {
    const mappings: Mappings = [[]];
    let column = 0;
    const map = (generated: number, offset: number): void => {
      const { line, column } = this.source.position(offset);
      mappings[mappings.length - 1].push([generated, 0, line - 1, column - 1]);
    };
    /** From then on, `column` is where the piece would start if all of it were on the new line. */
    const startLine = (offsetInPiece: number): void => {
      mappings.push([]);
      column = -offsetInPiece;
    };
    for (const { text, origin, isCopy } of this.#pieces) {
      if (isCopy && origin !== undefined) {
        for (const { 0: token, 1: lineEnd, index } of text.matchAll(BOUNDARY)) {
          if (lineEnd) startLine(index + token.length);
          else map(column + index, origin + index);
        }
      } else if (text === this.newline) startLine(text.length);
      else if (origin !== undefined) map(column, origin);
      column += text.length;
    }
    return mappings;
  }
}
