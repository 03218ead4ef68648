/** The tokens of the loop language. */
import type { LoopshiftError, Source } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { plainPunctuation } from "../text.js";

export interface Token {
  readonly kind: "name" | "number" | "symbol" | "end of line" | "end of file";
  /** As written, except that a symbol has its plainest spelling. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const SPELLINGS: Record<string, string> = {
  "×": "*",
  "⋅": "*",
  "∗": "*",
  "÷": "/",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "<>": "!=",
  ":=": "=",
  "←": "=",
  "&&": "and",
  "||": "or",
  "!": "not",
};

const TOKEN = new RegExp(
  [
    /(?<skip>[^\S\r\n]+|(?:#|\/\/)[^\r\n]*)/,
    /(?<line>[\r\n;])/,
    /(?<number>0x[\da-f]+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:e[-+]?\d+)?)/,
    /(?<name>[\p{ID_Start}_]\p{ID_Continue}*)/u,
    /(?<symbol>>>>|\*\*|<<|>>|<>|&&|\|\||\.\.|[-+*/<>=!:]=|[-+*/%<>=!&|^~?:,()[\]@×·⋅∗÷≤≥≠←])/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "iuy",
);

/** The tokens of a source, with a place in them. A line does not end inside brackets, or after a comma. */
export class Tokens {
  readonly all: Token[] = [];
  #at = 0;

  constructor(readonly source: Source) {
    // A middle dot may continue an identifier in Unicode, but here it multiplies.
    const text = plainPunctuation(source.text).replaceAll("·", "*");
    let brackets = 0;
    for (let start = 0; start < text.length; start = TOKEN.lastIndex) {
      TOKEN.lastIndex = start;
      const match = TOKEN.exec(text);
      if (!match)
        throw source.error(
          `syntax error: unexpected character "${String.fromCodePoint(text.codePointAt(start)!)}"`,
          start,
        );
      const { skip, line, number, name } = match.groups!;
      if (skip || (line && line !== ";" && (brackets > 0 || this.all.at(-1)?.text === ","))) continue;
      brackets += Number("([".includes(match[0])) - Number(")]".includes(match[0]));
      if (brackets > LIMITS.nesting) throw this.tooDeep(start);
      const kind = line ? "end of line" : number ? "number" : name ? "name" : "symbol";
      const spelled = kind === "symbol" ? (SPELLINGS[match[0]] ?? match[0]) : match[0].normalize();
      this.all.push({ kind, text: spelled, start, end: TOKEN.lastIndex });
    }
    const end = text.trimEnd().length;
    this.all.push({ kind: "end of file", text: "", start: end, end });
  }

  peek(ahead = 0): Token {
    return this.all[Math.min(this.#at + ahead, this.all.length - 1)];
  }

  get previous(): Token {
    return this.all[this.#at - 1];
  }

  take(): Token {
    const token = this.peek();
    if (token.kind !== "end of file") this.#at++;
    return token;
  }

  /** Which of these symbols or keywords comes next, if any. Keywords may be in any case. */
  sees(...words: string[]): string | undefined {
    const word = this.peek().text.toLowerCase();
    return words.includes(word) ? word : undefined;
  }

  accept(...words: string[]): string | undefined {
    const word = this.sees(...words);
    if (word) this.take();
    return word;
  }

  expect(...words: string[]): string {
    const word = this.accept(...words);
    if (!word) throw this.unexpected(words.map((each) => `"${each}"`).join(" or "));
    return word;
  }

  /** Line ends mean nothing where a statement cannot end. */
  skipLineEnds(): void {
    while (this.peek().kind === "end of line") this.take();
  }

  tooDeep(at: number): LoopshiftError {
    return this.source.error(`nested more than ${LIMITS.nesting} levels deep`, at);
  }

  unexpected(wanted: string): LoopshiftError {
    const { kind, text, start } = this.peek();
    return this.source.error(
      `syntax error: expected ${wanted}, but found ${kind.startsWith("end") ? `the ${kind}` : `"${text}"`}`,
      start,
    );
  }
}
