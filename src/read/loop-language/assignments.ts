/** Parses the statements that have no others inside them: assignments, and the declarations of C and Fortran. */
import { distance } from "fastest-levenshtein";
import { type LoopshiftError, unknownName } from "../../diagnostic.js";
import { type ArithmeticOp, TYPED_ARRAYS } from "../../ir/ops.js";
import { apply, KEYWORDS, reads, type KernelStatement } from "../../kernel.js";
import { constant, type ExpressionParser } from "./expressions.js";
import type { Names } from "./names.js";
import { STATEMENT_FORMS } from "./notations.js";
import type { Tokens } from "./tokens.js";

export const DECLARATIONS = ["kernel", ...Object.keys(TYPED_ARRAYS)];
const COMPOUND: Record<string, ArithmeticOp> = { "+=": "add", "-=": "sub", "*=": "mul", "/=": "div" };
const FORTRAN_DECLARATIONS = ["integer", "real", "double", "implicit", "dimension"];

export class AssignmentParser {
  readonly #labels = new Set<string>();

  constructor(
    private readonly tokens: Tokens,
    private readonly expressions: ExpressionParser,
    private readonly names: Names,
  ) {}

  /** One that sets nothing. */
  skipDeclaration(): boolean {
    const { tokens } = this;
    const { name: notation } = tokens.notation;
    const { start, text } = tokens.peek();
    const isFortran =
      notation === "Fortran" && tokens.sees(...FORTRAN_DECLARATIONS) && !/^[=(]$/.test(tokens.peek(1).text);
    if (!isFortran && !(notation === "C" && tokens.skipTypeWords())) return false;
    if (!/^(double|const|let|var|implicit|dimension)$/i.test(text))
      tokens.note(`the type ${text} is passed over: every number is a double`, start);
    if (!isFortran && tokens.peek(1).text === "=") return false;
    while (!tokens.peek().kind.startsWith("end")) {
      if (tokens.sees("="))
        throw tokens.source.error("give each variable that starts with a value a statement of its own", start);
      tokens.take();
    }
    return true;
  }

  assignment(isConditional: boolean): KernelStatement {
    const { tokens, names } = this;
    const label = this.#label();
    const { start } = tokens.peek();
    const prefix = tokens.acceptDoubled();
    const { kind, text } = tokens.peek();
    if (kind === "name" && tokens.peek(1).kind === "name" && tokens.sees(...DECLARATIONS))
      throw tokens.source.error("declarations must come before the first statement", start);
    if (kind !== "name" || KEYWORDS.has(text.toLowerCase()) || tokens.peek(1).kind === "name")
      throw this.#noStatement();
    const isNew = !names.scalars.has(text) && !isConditional;
    const target = this.expressions.place();
    if (target.kind === "scalar" && names.counters.includes(text))
      throw tokens.source.error(`${text} counts a loop, so it cannot be assigned`, start);

    const doubled = prefix ?? tokens.acceptDoubled();
    const operator = doubled ? `${doubled}=` : tokens.accept("=", ...Object.keys(COMPOUND));
    if (!operator) throw withForms(tokens.unexpected('"="'));
    if (!doubled) tokens.skipLineEnds();
    const place = tokens.place;
    const right = doubled ? constant(1, target) : this.expressions.number();
    this.#doubtChain(place);
    if (target.kind === "scalar") names.assign(text, isNew && operator === "=" && !reads(right, text));

    const span = { start, end: tokens.previous.end };
    const value = operator === "=" ? right : apply(COMPOUND[operator], [target, right], span);
    return { kind: "assign", target, value, label, delay: this.#delay(), span };
  }

  /** In `a = b = 0`, the second sign compares. */
  #doubtChain(place: number): void {
    const { tokens } = this;
    const right = tokens.all.slice(place, tokens.place);
    const sign = right.find(({ text }) => text === "=");
    if (sign && !right.some(({ text }) => text === "?"))
      tokens.doubt('a second "=" assigns nothing; write two statements, or "==" to compare', sign.start);
  }

  #delay(): number | undefined {
    const { tokens } = this;
    if (!tokens.accept("@")) return undefined;
    if (tokens.peek().kind !== "number") throw tokens.unexpected("a delay");
    return Number(tokens.take().text);
  }

  /** `A:`, `(A):`, `S1` or the number of the line. */
  #label(): string | undefined {
    const { tokens } = this;
    const { lineNumber, text: first } = tokens.peek();
    const hasBrackets = tokens.sees("(") && /^(name|number)$/.test(tokens.peek(1).kind) && tokens.peek(2).text === ")";
    const isBare = /^S\d+$/.test(first) && tokens.peek(1).kind === "name";
    let token = tokens.notation.name === "Fortran" ? undefined : lineNumber;
    if (hasBrackets || isBare || tokens.peek(1).text === ":") {
      tokens.accept("(");
      token = hasBrackets ? tokens.take() : tokens.name();
      tokens.accept(")");
      tokens.accept(":");
    }
    if (!token) return undefined;
    const label = token.kind === "number" ? `S${token.text}` : token.text;
    if (this.#labels.has(label)) throw tokens.source.error(`two statements have the label ${token.text}`, token.start);
    this.#labels.add(label);
    return label;
  }

  /** A guess at a keyword is made only for a slip of one letter. */
  #noStatement(): LoopshiftError {
    const { tokens } = this;
    const { kind, text, start } = tokens.peek();
    const known = [...KEYWORDS, ...DECLARATIONS, "while"];
    const near =
      kind === "name" && text.length > 2 ? known.filter((word) => distance(word, text.toLowerCase()) === 1) : [];
    if (near.length === 0 || KEYWORDS.has(text.toLowerCase())) return withForms(tokens.unexpected("a statement"));
    return tokens.source.error(`syntax error: ${unknownName("keyword", text, near)}`, start);
  }
}

function withForms(error: LoopshiftError): LoopshiftError {
  error.message += `; ${STATEMENT_FORMS}`;
  return error;
}
