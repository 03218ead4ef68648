/**
 * The notations in which books print a loop. One parser reads them all. A file is taken for another notation than our own only if
 * it has a loop in that notation and is no valid file in ours, so a new notation never changes what an old file means.
 */

export interface Notation {
  readonly name: "plain" | "Fortran" | "C" | "Python" | "MATLAB" | "Pascal" | "French" | "assembly";
  /** Matches a text that has a loop in it. */
  readonly sign: RegExp;
  /** Whether no file in our own notation has that sign. */
  readonly isCertain?: boolean;
  /** What is passed over between tokens, besides blanks. */
  readonly comment: RegExp;
  /** Its own tokens, by the lower case of their spelling, each with the one that we have for it. */
  readonly spellings?: Readonly<Record<string, string>>;
  /** Whether `/` in an index or a bound drops the remainder. */
  readonly dividesIntegers?: boolean;
  /** Whether a remainder has the sign of the divisor. */
  readonly floorsRemainders?: boolean;
}

const OUR_COMMENT = /(?:#|\/\/)[^\r\n]*/;

export const PLAIN: Notation = {
  name: "plain",
  sign: /^[ \t]*(for[ \t]+[^\s(]+[ \t]*(=|:=|←)|while[ \t]+[^\s(]|if\b.*\bgo ?to\b)/im,
  comment: OUR_COMMENT,
};

const FORTRAN_OPERATORS = {
  lt: "<",
  le: "<=",
  gt: ">",
  ge: ">=",
  eq: "==",
  ne: "!=",
  and: "and",
  or: "or",
  not: "not",
};

const OTHERS: readonly Notation[] = [
  {
    name: "assembly",
    sign: /^[ \t]*([\w.$]+:[ \t]*)?(b(ne|eq|lt|le|gt|ge)[uz]?)[ \t]+\$?\w+[ \t]*,/im,
    comment: /(?:;|\/\/|#(?![-+]?\d))[^\r\n]*/,
  },
  {
    name: "Fortran",
    sign: /^[ \t]*(\d+[ \t]+)?do[ \t]+((\d+[ \t,]+)?\w+[ \t]*=[^\r\n]*,|while\b)/im,
    // A `!` to the end of the line; a line with `C` or `*` in its first column; and the two ways to continue a line.
    comment: /(?:!|#|\/\/)[^\r\n]*|(?<![^\r\n])(?:c(?![ \t]*[(=[:\w])|c[ \t]+\w|\*)[^\r\n]*|&\s*&?|\r?\n {5}[&$*+]/,
    spellings: {
      ...Object.fromEntries(Object.entries(FORTRAN_OPERATORS).map(([word, ours]) => [`.${word}.`, ours])),
      "/=": "!=",
    },
    dividesIntegers: true,
  },
  {
    name: "Python",
    isCertain: true,
    sign: /^[ \t]*(for[ \t]+\w+[ \t]+in[ \t]+range\b|while\b[^\r\n?]*:[ \t]*$)/m,
    comment: /#[^\r\n]*|(?<!\w)(?:math|np|numpy)\./,
    spellings: { "//": "//", "^": "xor" },
    floorsRemainders: true,
  },
  {
    name: "C",
    isCertain: true,
    sign: /^[ \t]*(for[ \t]*\(|while[ \t]*\([^\r\n]*\)\s*\{)/m,
    comment: /(?:#|\/\/)[^\r\n]*|\/\*[^]*?(?:\*\/|$)|(?<!\w)Math\./,
    spellings: { "^": "xor", "===": "==", "!==": "!=" },
    dividesIntegers: true,
  },
  {
    name: "MATLAB",
    sign: /^[ \t]*(for[ \t]+\w+[ \t]*=[^\r\n?=]*:|%)/m,
    comment: /[%#][^\r\n]*|\.\.\.\s*/,
    spellings: { "^": "**", ".^": "**", ".*": "*", "./": "/", "~=": "!=", "~": "not" },
    floorsRemainders: true,
  },
  {
    name: "French",
    sign: /^[ \t]*pour[ \t]+\w+[ \t]*(=|←)/im,
    comment: OUR_COMMENT,
    spellings: { pour: "for", "jusqu'à": "to", "jusqu’à": "to", à: "to", faire: "do", finfaire: "end", finpour: "end" },
  },
  {
    name: "Pascal",
    sign: /^[ \t]*(for[ \t]+\w+[ \t]*:=|begin\b)/im,
    comment: /(?:#|\/\/)[^\r\n]*|\{[^{}]*\}|\(\*[^]*?(?:\*\)|$)|\.(?=\s*$)/,
    spellings: { div: "div" },
  },
];

export function otherNotationOf(text: string): Notation | undefined {
  return OTHERS.find(({ sign }) => sign.test(text));
}

/** A loop in the style of C is JavaScript too. */
export function looksLikeKernel(text: string): boolean {
  return [PLAIN, ...OTHERS].some(({ name, sign }) => name !== "C" && sign.test(text));
}

export const LOOP_FORM = 'a loop is written "for i = 1 to n", then its statements, and then "end"';
export const STATEMENT_FORMS =
  'a statement is "a[i] = …", "for i = 1 to n … end", "while i < n … end" or "if … then … end"';
