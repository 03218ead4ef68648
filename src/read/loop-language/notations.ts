/**
 * The notations in which books print a loop. One parser reads them all. A file is taken for another notation than our own only if
 * it has a loop in that notation and is no valid file in ours, so a new notation never changes what an old file means.
 */

export interface Notation {
  readonly name: "plain" | "Fortran" | "C" | "Python" | "MATLAB" | "Pascal" | "French" | "assembly";
  /** Matches a text that has a loop in it. */
  readonly sign: RegExp;
  /** What is passed over between tokens, besides blanks. */
  readonly comment: RegExp;
  /** Its own tokens, by the lower case of their spelling, each with the one that we have for it. */
  readonly spellings?: Readonly<Record<string, string>>;
  /** Whether `/` in an index or a bound drops the remainder. */
  readonly dividesIntegers?: boolean;
  /** Whether the bounds of a `for` are evaluated only once. */
  readonly fixesBounds?: boolean;
  /** Whether a remainder has the sign of the divisor. */
  readonly floorsRemainders?: boolean;
}

const OUR_COMMENT = /(?:#|\/\/)[^\r\n]*/;

export const PLAIN: Notation = {
  name: "plain",
  sign: /^[ \t]*(\(?\d+[).:]?[ \t]+)?(for[ \t]+[^\s(]+[ \t]*(=|:=|←|in |from )|while[ \t]+[^\s(]|if\b.*\bgo ?to\b)/im,
  comment: OUR_COMMENT,
};

const FORTRAN: Notation = {
  name: "Fortran",
  sign: /^[ \t]*(\d+[ \t]+)?do(all)?[ \t]+((\d+[ \t,]+)?\w+[ \t]*=[^\r\n]*,|while\b)/im,
  // A line that starts with an operator continues the one before.
  comment: /(?:!(?!=[^=])|#|\/\/)[^\r\n]*|&\s*&?|\r?\n(?=[ \t]+[-+*/] )/,
  spellings: {
    ".lt.": "<",
    ".le.": "<=",
    ".gt.": ">",
    ".ge.": ">=",
    ".eq.": "==",
    ".ne.": "!=",
    ".and.": "and",
    ".or.": "or",
    ".not.": "not",
    "/=": "!=",
    doall: "do",
    enddoall: "enddo",
  },
  dividesIntegers: true,
  fixesBounds: true,
};

const C: Notation = {
  name: "C",
  sign: /^[ \t]*(for[ \t]*\(|while[ \t]*\([^\r\n]*\)\s*\{)/m,
  // A line that starts with an operator continues the one before.
  comment: /(?:#(?![ \t]*(?:define|if|else))|\/\/)[^\r\n]*|\/\*[^]*?(?:\*\/|$)|\r?\n(?=[ \t]*[-+*/?:] )|(?<!\w)Math\./,
  spellings: { "^": "xor", "===": "==", "!==": "!=" },
  dividesIntegers: true,
};

const OTHERS: readonly Notation[] = [
  {
    name: "assembly",
    sign: /^[ \t]*(\d+[ \t]+)?([\w.$]+:[ \t]*)?(b(ne|eq|lt|le|gt|ge)[uz]?)[ \t]+\$?\w+[ \t]*,/im,
    comment: /(?:;|\/\/|#(?![-+]?\d))[^\r\n]*/,
  },
  {
    ...FORTRAN,
    sign: /^( {6}|[ \d]{5} |\t)do[ \t]+(\d+[ \t,]+)?\w+[ \t]*=[^\r\n]*,/im,
    // In fixed form, `C` or `*` in column 1 starts a comment, and anything in column 6 continues a line.
    comment: new RegExp(
      `${FORTRAN.comment.source}|(?<![^\\r\\n])[c*](?![ \\t]*[-+*/:]?[(=[←][^=])[^\\r\\n]*|\\r?\\n {5}[^\\s0]`,
    ),
  },
  FORTRAN,
  {
    name: "Python",
    sign: /^[ \t]*(for[ \t]+\w+[ \t]+in[ \t]+range\b|while\b[^\r\n?#]*:[ \t]*(#|$))/m,
    comment: /#[^\r\n]*|(?<!\w)(?:math|np|numpy)\./,
    spellings: { "//": "//", "^": "xor" },
    floorsRemainders: true,
    fixesBounds: true,
  },
  { ...C, sign: /^[ \t]*for[ \t]*\([ \t]*(let|var)\b/m, dividesIntegers: false },
  C,
  {
    name: "MATLAB",
    sign: /^[ \t]*(for[ \t]+\w+[ \t]*=[^\r\n?=]*:|%)/m,
    comment: /%\{[ \t]*[\r\n][^]*?(?:%\}|$)|[%#][^\r\n]*|\.\.\.\s*/,
    spellings: {
      "^": "**",
      ".^": "**",
      ".*": "*",
      "./": "/",
      "~=": "!=",
      "~": "not",
      "&": "and",
      "|": "or",
      "&&": "and",
      "||": "or",
    },
    floorsRemainders: true,
    fixesBounds: true,
  },
  {
    name: "French",
    sign: /^[ \t]*pour[ \t]+\w+[ \t]*(=|←|de )/im,
    comment: OUR_COMMENT,
    spellings: {
      pour: "for",
      "jusqu'à": "to",
      "jusqu’à": "to",
      à: "to",
      de: "=",
      faire: "do",
      "fin pour": "end",
      finfaire: "end",
      finpour: "end",
    },
  },
  {
    name: "Pascal",
    sign: /^[ \t]*(for[ \t]+\w+[ \t]*:=|begin\b)/im,
    comment: /(?:#|\/\/)[^\r\n]*|\{[^{}]*\}|\(\*[^]*?(?:\*\)|$)|\.(?=\s*$)/,
    spellings: { div: "div" },
    fixesBounds: true,
  },
];

export function otherNotationOf(text: string): Notation | undefined {
  return OTHERS.find(({ sign }) => sign.test(text));
}

/** Braces hold a comment in Pascal, where we would take them for a block. */
export function mayBePlain(text: string, other: Notation | undefined): boolean {
  if (other?.name !== "Pascal") return true;
  const code = text.replace(new RegExp(OUR_COMMENT, "g"), "");
  return !code.includes("{") || /\bdo\s*\{[ \t]*$/im.test(code);
}

/** A loop in the style of C is JavaScript too. */
export function looksLikeKernel(text: string): boolean {
  return [PLAIN, ...OTHERS].some(({ name, sign }) => name !== "C" && sign.test(text));
}

export const LOOP_FORM = 'a loop is written "for i = 1 to n", then its statements, and then "end"';
export const STATEMENT_FORMS =
  'a statement is "a[i] = …", "for i = 1 to n … end", "while i < n … end" or "if … then … end"';
