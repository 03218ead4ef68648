/** The tokens of the loop language. */
import type { LoopshiftError, Source } from "../../diagnostic.js";
import { KEYWORDS } from "../../kernel.js";
import { LIMITS } from "../../limits.js";
import { plainPunctuation } from "../text.js";
import type { Notation } from "./notations.js";

export interface Token {
  readonly kind: "name" | "number" | "symbol" | "end of line" | "end of file";
  /** As written, except that a symbol has its plainest spelling. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** What stands in the margin before it: a label of Fortran, or the number of a line in a listing. */
  readonly lineNumber?: Token;
}

export type Note = (message: string, at: number) => void;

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

/** They start a declaration in C or Fortran. */
const TYPE_WORDS = /^(const|let|var|register|(un)?signed|int|long|short|float|double|size_t|u?int\d+_t)$/;

/** The number of a line may stand in the margin, or its label. In Cormen's pseudo-code, so may the word that opens a block. */
const MARGIN = /^\s*((\(?\d+[).:]?|S\d+:?)\s+)?/;
const MARGIN_WITH_WORD = new RegExp(`${MARGIN.source}((do|then)\\s+)?`);

/** A binary operator. */
const CONTINUES = /^([-+*/%<>=!&|?]+|and|or|xor|mod)$/i;

function patternOf({ name, comment, spellings = {} }: Notation): RegExp {
  const escaped = Object.keys(spellings).map((word) =>
    word.replace(/[.*^/|]/g, "\\$&").replace(/\p{L}$/u, "$&(?!\\p{ID_Continue})"),
  );
  // In `1.lt.n` and `2.*x`, the point belongs to the operator.
  const point = name === "Fortran" ? "\\.(?![a-z]{2,3}\\.)" : "\\.(?!\\.)";
  const exponent = `(?:${name === "Fortran" ? "[de]" : "e"}[-+]?\\d+)?${name === "C" ? "(?:[ful]+\\b)?" : ""}`;
  return new RegExp(
    [
      `(?<skip>[^\\S\\r\\n]+|${comment.source})`,
      /(?<line>[\r\n;])/.source,
      `(?<number>0x[\\da-f]+${name === "C" ? "[ul]*" : ""}|(?:\\d+(?:${point}\\d*)?|\\.\\d+)${exponent})`,
      ...(escaped.length > 0 ? [`(?<own>${escaped.sort((a, b) => b.length - a.length).join("|")})`] : []),
      /(?<length>[\p{ID_Start}_]\p{ID_Continue}*\.length\b)/u.source,
      /(?<name>[\p{ID_Start}_]\p{ID_Continue}*)/u.source,
      /(?<symbol>>>>|\*\*|<<|>>|<>|&&|\|\||\.\.|[-+*/<>=!:]=|[-+*/%<>=!&|^~?:,()[\]{}@×·⋅∗÷≤≥≠←])/.source,
    ].join("|"),
    "iuy",
  );
}

function plainNumber(written: string, { name }: Notation): string {
  if (/^0x/i.test(written)) return written.replace(/[ul]+$/i, "");
  const plain = written.replace(/d/i, "e").replace(/[ful]+$/i, "");
  return name === "C" && /^0[0-7]+$/.test(plain) ? `0o${plain}` : plain;
}

/** Moves a `10`, `(1)`, `1)` or `1:` that stands before a statement into the token that follows it. */
function withLineNumbers(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  /** Whether the latest line ends with an operator. */
  let isContinued = false;
  /** Those whose `:` is yet to come. */
  let conditionals = 0;
  for (let k = 0; k < tokens.length; k++) {
    const startsLine = !isContinued && (k === 0 || tokens[k - 1].kind === "end of line");
    const place = tokens[k].text === "(" ? k + 1 : k;
    const number = tokens[place];
    let after = place + 1;
    for (const sign of [")", ":"]) if (tokens[after]?.text === sign) after++;
    const next = tokens.at(after);
    const isBalanced = place === k || tokens[place + 1]?.text === ")";
    const isNumbered = startsLine && number.kind === "number" && isBalanced && next?.kind === "name";
    if (isNumbered && !CONTINUES.test(next.text)) {
      result.push({ ...next, lineNumber: { ...number, text: number.text.replace(/\.$/, "") } });
      k = after;
    } else result.push(tokens[k]);

    const { kind, text } = tokens[k];
    const endsArm = text === ":" && conditionals > 0;
    conditionals += Number(text === "?") - Number(endsArm);
    if (kind !== "end of line") isContinued = endsArm || CONTINUES.test(text);
  }
  return result;
}

/** The tokens of a source, with a place in them. A line does not end inside brackets, or after a comma. */
export class Tokens {
  readonly all: Token[];
  #at = 0;

  constructor(
    readonly source: Source,
    readonly notation: Notation,
    readonly note: Note,
  ) {
    const pattern = patternOf(notation);
    // A middle dot may continue an identifier in Unicode, but here it multiplies.
    const text = plainPunctuation(source.text).replaceAll("·", "*");
    const all: Token[] = [];
    let brackets = 0;
    for (let start = 0; start < text.length; start = pattern.lastIndex) {
      pattern.lastIndex = start;
      const match = pattern.exec(text);
      if (!match && notation.name === "C" && text[start] === "#")
        throw source.error("directives are read only in a .c file", start);
      if (!match)
        throw source.error(
          `syntax error: unexpected character "${String.fromCodePoint(text.codePointAt(start)!)}"`,
          start,
        );
      const { skip, line, number, name, own, length } = match.groups!;
      if (skip || (line && line !== ";" && (brackets > 0 || all.at(-1)?.text === ","))) continue;
      brackets = Math.max(0, brackets + Number("([".includes(match[0])) - Number(")]".includes(match[0])));
      if (brackets > LIMITS.nesting) throw this.tooDeep(start);
      const kind = line ? "end of line" : number ? "number" : name || length ? "name" : "symbol";
      let spelled = kind === "symbol" ? (SPELLINGS[match[0]] ?? match[0]) : match[0].normalize();
      if (length) spelled = `length_${length.split(".")[0]}`;
      if (own) spelled = notation.spellings?.[own.toLowerCase()] ?? own;
      if (number) spelled = plainNumber(number, notation);
      all.push({ kind, text: spelled, start, end: pattern.lastIndex });
    }
    const end = text.trimEnd().length;
    all.push({ kind: "end of file", text: "", start: end, end });
    this.all = withLineNumbers(all);
    if (notation.name === "Fortran") this.#ignoreCase();
  }

  /** Each name is spelled as it first is. But a loop such as `do n = 3, N` shows that its author tells the cases apart. */
  #ignoreCase(): void {
    let counter: string | undefined;
    for (const [k, { kind, text }] of this.all.entries()) {
      if (kind === "end of line") counter = undefined;
      else if (counter !== text && counter?.toLowerCase() === text.toLowerCase()) return;
      else if (/^do$/i.test(text)) counter = this.all[k + (this.all[k + 1].kind === "number" ? 2 : 1)]?.text;
    }
    const spellings = new Map<string, string>();
    for (const [k, token] of this.all.entries()) {
      const lower = token.text.toLowerCase();
      if (token.kind === "name" && !spellings.has(lower)) spellings.set(lower, token.text);
      if (token.kind === "name") this.all[k] = { ...token, text: spellings.get(lower) ?? lower };
    }
  }

  /** The place of the next token in `all`. */
  get place(): number {
    return this.#at;
  }

  name(): Token {
    const { kind, text } = this.peek();
    if (kind !== "name" || KEYWORDS.has(text.toLowerCase())) throw this.unexpected("a name");
    return this.take();
  }

  /** The sign of a `++` or a `--`. Those are no tokens, since `a--b` is a difference. */
  seesDoubled(): string | undefined {
    const [a, b] = [this.peek(), this.peek(1)];
    return b.text === a.text && b.start === a.end ? this.sees("+", "-") : undefined;
  }

  acceptDoubled(): string | undefined {
    const sign = this.seesDoubled();
    if (sign) this.#at += 2;
    return sign;
  }

  /** Takes words only if they all come next. */
  acceptAll(...words: string[]): boolean {
    if (words.some((word, k) => this.peek(k).text.toLowerCase() !== word)) return false;
    this.#at += words.length;
    return true;
  }

  /** Takes a word that comes next, even on a later line. */
  acceptBelow(word: string): boolean {
    let ahead = 0;
    while (this.peek(ahead).kind === "end of line") ahead++;
    if (this.peek(ahead).text.toLowerCase() !== word) return false;
    this.#at += ahead + 1;
    return true;
  }

  areOnOneLine(a: Token, b: Token): boolean {
    return this.source.position(a.start).line === this.source.position(b.start).line;
  }

  /** The type in a cast of C, such as `(double)`. */
  acceptCast(): string | undefined {
    const type = this.peek(1).text;
    return this.notation.name === "C" && TYPE_WORDS.test(type) && this.acceptAll("(", type, ")") ? type : undefined;
  }

  /** Those of a declaration in C. Returns whether there were any. */
  skipTypeWords(): boolean {
    const start = this.#at;
    while (TYPE_WORDS.test(this.peek().text) && this.peek(1).kind === "name") this.take();
    return this.#at > start;
  }

  /** How far the line of a token is indented. */
  indentOf({ start }: Token): number {
    const { text, lineStarts } = this.source;
    const line = text.slice(lineStarts[this.source.position(start).line - 1], start + 24);
    const margin = this.notation.name === "Fortran" ? MARGIN : MARGIN_WITH_WORD;
    return (margin.exec(line)?.[0] ?? "").replaceAll("\t", " ".repeat(8)).length;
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

  /** For what our own notation has always taken in a way that other languages do not. There it is an error. */
  doubt(message: string, at: number): void {
    if (this.notation.name !== "plain") throw this.source.error(message, at);
    this.note(message, at);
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
