/** The tokens of the DOT language, read one at a time. */
import type { LoopshiftError, Source } from "../diagnostic.js";
import { plainOutsideStrings, QUOTED } from "./text.js";

const COMMENT = /(?:#|\/\/)[^\r\n]*|\/\*[^]*?(?:\*\/|$)/;
const BLANK = new RegExp(`\\s+|${COMMENT.source}`, "y");
const SYMBOL = /->|--|[{}[\];,:=+]/y;
const WORD = /[a-zA-Z_\P{ASCII}][\w\P{ASCII}]*|-?(?:\.\d+|\d+(?:\.\d*)?)(?![\w.])/uy;
const KEYWORD = /^(?:strict|graph|digraph|subgraph|node|edge)$/i;

export class DotTokens {
  /** The offset of the next token. */
  at = 0;
  #end = 0;
  /** Of the next token: the symbol or the keyword that it is, or `id`, or `end`. */
  #kind = "";
  #id = "";
  readonly #text: string;

  constructor(private readonly source: Source) {
    this.#text = plainOutsideStrings(source.text, COMMENT);
    this.#advance();
  }

  sees(kind: string): boolean {
    return this.#kind === kind;
  }

  accept(kind: string): boolean {
    if (!this.sees(kind)) return false;
    this.#advance();
    return true;
  }

  expect(kind: string): void {
    if (!this.accept(kind)) throw this.unexpected(`"${kind}"`);
  }

  /** A name, a number or a string. `+` joins strings. */
  acceptId(): string | undefined {
    let id = this.#id;
    if (!this.accept("id")) return undefined;
    while (this.accept("+")) {
      id += this.#id;
      if (!this.accept("id")) throw this.unexpected("a string");
    }
    return id;
  }

  expectId(): string {
    const id = this.acceptId();
    if (id === undefined) throw this.unexpected("a name");
    return id;
  }

  unexpected(wanted: string): LoopshiftError {
    if (this.sees("end")) return this.#fail("the file ends too early", this.source.text.trimEnd().length);
    if (this.sees("--")) return this.#fail('an edge of a digraph is written "->"');
    return this.#fail(`expected ${wanted}, but found "${this.#token().slice(0, 40)}"`);
  }

  #fail(cause: string, at = this.at): LoopshiftError {
    return this.source.error(`invalid DOT: ${cause}`, at);
  }

  #advance(): void {
    do this.at = this.#end;
    while (this.#match(BLANK));
    const first = this.#text[this.at];
    const inside = (): string => this.#token().slice(1, -1);
    this.#kind = "id";
    if (first === undefined) this.#kind = "end";
    else if (this.#match(SYMBOL)) this.#kind = this.#token();
    else if (this.#match(QUOTED)) this.#id = unescape(inside());
    else if (first === "<" && this.#matchHtml()) this.#id = inside();
    else if (!this.#match(WORD)) throw this.#fail(strayCause(this.#text.slice(this.at, this.at + 2)));
    else if (KEYWORD.test(this.#token())) this.#kind = this.#token().toLowerCase();
    else this.#id = this.#token();
  }

  #token(): string {
    return this.#text.slice(this.at, this.#end);
  }

  #match(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.#text)) return false;
    this.#end = pattern.lastIndex;
    return true;
  }

  /** An HTML string ends where its angle brackets balance. */
  #matchHtml(): boolean {
    for (let k = this.at, depth = 0; k < this.#text.length; k++) {
      if (this.#text[k] === "<") depth++;
      else if (this.#text[k] === ">" && --depth === 0) {
        this.#end = k + 1;
        return true;
      }
    }
    return false;
  }
}

/** A backslash continues a line, or protects a quote. We also write a backslash as two, so that one can end a name. */
function unescape(text: string): string {
  return text.replace(/\\(?:(["\\])|\r\n?|\n)/g, "$1");
}

/** Why no token starts with these characters. */
function strayCause(start: string): string {
  if (/^["<]/.test(start)) return "this is never closed";
  return /^-?\d/.test(start) ? "this is no number; put it in quotes" : `unexpected character "${start[0]}"`;
}
