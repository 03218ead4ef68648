/** The preprocessing tokens of a C file, by logical line. */
import type { Source, Span } from "../../diagnostic.js";
import type { Assumption } from "./assumptions.js";

export interface Token extends Span {
  readonly text: string;
  readonly kind: "name" | "number" | "character" | "string" | "sign" | "pragma";
  /** Whether a blank or a comment comes before it. */
  readonly isSpaced: boolean;
  /** Where it is not written at its span: that is then the call of a macro, or an `#include`. */
  readonly from?: "macro" | "header";
  /** The macros that it has come out of, which it may not call again. */
  readonly hidden?: ReadonlySet<string>;
  /** What decided that it is there. */
  readonly assumptions?: ReadonlySet<Assumption>;
}

const SPLICE = String.raw`\\[ \t]*(?:\r\n?|\n)`;
const quoted = (quote: string): string =>
  String.raw`(?:u8|[uUL])?${quote}(?:[^\\\r\n${quote}]+(?=[\\\r\n${quote}])|\\\r\n|\\[^])*${quote}`;
const TOKEN = new RegExp(
  [
    String.raw`(\r\n?|\n)`,
    String.raw`([^\S\r\n]+|[\u200b\x1a]|${SPLICE}|//(?:[^\\\r\n]+|${SPLICE}|\\)*|/\*)`,
    `(${quoted("'")})`,
    `(${quoted('"')})`,
    String.raw`([\p{L}_$][\p{L}\p{N}_$]*)`,
    String.raw`(\.?\d(?:[eEpP][-+]|[\w.])*)`,
    String.raw`(\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[^])`,
  ].join("|"),
  "uy",
);
const KINDS = ["character", "string", "name", "number", "sign"] as const;

export function* linesOf(source: Source): Generator<Token[]> {
  const { text } = source;
  let line: Token[] = [];
  let isSpaced = false;
  for (let start = 0; start < text.length;) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(text) ?? [text[start]];
    let end = start + match[0].length;
    if (match[0] === "/*") {
      end = text.indexOf("*/", end) + 2;
      if (end === 1) throw source.error("this comment never ends; close it with */", start);
    }
    const kind = KINDS.find((_, k) => match[k + 3] !== undefined);
    if (kind) line.push({ text: match[0], kind, isSpaced, start, end });
    if (match[1] && line.length > 0) {
      yield line;
      line = [];
    }
    isSpaced = !kind;
    start = end;
  }
  if (line.length > 0) yield line;
}

/** The tokens as they would be written. */
export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, isSpaced }, k) => (isSpaced && k > 0 ? ` ${text}` : text)).join("");
}

const OPENERS = new Set("([{");
const CLOSERS = new Set(")]}");

/** How much deeper in brackets a token leads. */
export function bracketChange({ text }: Token): number {
  return OPENERS.has(text) ? 1 : CLOSERS.has(text) ? -1 : 0;
}

/** The place after the bracket that closes the one at `open`. */
export function afterBrackets(tokens: readonly Token[], open: number): number {
  let [place, depth] = [open, 0];
  do depth += bracketChange(tokens[place++]);
  while (depth > 0 && place < tokens.length);
  return place;
}
