/** Parses a `.loop` file, in any of its notations. */
import { distance } from "fastest-levenshtein";
import { LoopshiftError, type Source, unknownName, type Warn } from "../../diagnostic.js";
import { type ArithmeticOp, isElementType, TYPED_ARRAYS } from "../../ir/ops.js";
import { apply, type Expression, type Kernel, reads, type Statement, statementsIn } from "../../kernel.js";
import { pragmaBefore } from "../code.js";
import { parseAssembly } from "./assembly.js";
import { addCountedLoop, type OpenLoop } from "./counted.js";
import { constant, ExpressionParser } from "./expressions.js";
import { parseHead } from "./heads.js";
import { Names } from "./names.js";
import { LOOP_FORM, type Notation, otherNotationOf, PLAIN, STATEMENT_FORMS } from "./notations.js";
import { KEYWORDS, type Token, Tokens } from "./tokens.js";

const TYPES = Object.keys(TYPED_ARRAYS);
const COMPOUND: Record<string, ArithmeticOp> = { "+=": "add", "-=": "sub", "*=": "mul", "/=": "div" };
const ENDS = ["end", "endfor", "endif", "enddo", "done"];
/** These are keywords only where a name could not stand, since a file may have variables of those names. */
const LATER_WORDS = ["while", "endwhile", "begin", "elif", "elseif", "continue", "goto"];
const FORTRAN_DECLARATIONS = ["integer", "real", "double", "implicit", "dimension"];

export function parseKernel(source: Source, warn?: Warn): Kernel {
  const other = otherNotationOf(source.text);
  let notation = other?.isCertain ? other : PLAIN;
  for (;;) {
    const warnings: LoopshiftError[] = [];
    const note = (message: string, at: number): void => void warnings.push(source.error(message, at));
    try {
      const kernel =
        notation.name === "assembly"
          ? assemblyKernel(source, notation, note)
          : new KernelParser(source, notation, note).parse();
      for (const warning of warnings) warn?.(warning);
      return kernel;
    } catch (error) {
      if (!(error instanceof LoopshiftError) || !other || notation === other) throw error;
      notation = other;
    }
  }
}

type Note = (message: string, at: number) => void;

function assemblyKernel(source: Source, notation: Notation, note: Note): Kernel {
  const names = new Names(source, new Set(source.text.match(/\w+/g)));
  const body = parseAssembly(source, notation, names, note);
  return { name: nameOfFile(source), arrays: names.arrays, scalars: names.scalars, results: names.results, body };
}

function nameOfFile({ file }: Source): string {
  const stem = /([^\\/.]*)[^\\/]*$/.exec(file)?.[1] ?? "";
  const name = stem.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return /^[A-Za-z]\w*$/.test(name) ? name : "kernel";
}

class KernelParser {
  readonly #tokens: Tokens;
  readonly #expressions: ExpressionParser;
  readonly #names: Names;
  readonly #labels = new Set<string>();
  /** The labels that a `goto` names. They stand before a loop, and are no names of statements. */
  readonly #targets = new Set<string>();
  /** Whether no block of the file is closed by an `end` of its own, so that indentation must tell. */
  readonly #usesLayout: boolean;
  /** The later words that this file has as names. */
  readonly #variables = new Set<string>();
  #kernelName: string | undefined;
  /** How many `if` statements are open, and how many loops. */
  #conditions = 0;
  #loops = 0;
  /** In Fortran: the label of the statement that has just been read. */
  #passed: string | undefined;

  constructor(
    private readonly source: Source,
    notation: Notation,
    private readonly note: Note,
  ) {
    const tokens = (this.#tokens = new Tokens(source, notation));
    const words = tokens.all.map(({ text }) => text.toLowerCase());
    const names = (this.#names = new Names(source, new Set(tokens.all.map(({ text }) => text))));
    this.#expressions = new ExpressionParser(tokens, (token, dimensions) => names.use(token, dimensions));
    for (const [k, word] of words.entries()) {
      const isOperand = /^([-+*/]?=|[-+*/%<>,([]|to|downto|step|by|if|return|kernel)$/.test(words[k - 1] ?? "");
      if (LATER_WORDS.includes(word) && (isOperand || /^([-+*/]?=|[*/%<>,)[\]:])$/.test(words[k + 1])))
        this.#variables.add(word);
    }
    let ends = 0;
    for (const [k, word] of words.entries()) {
      const isKeyword = this.#isKeyword(k);
      if (isKeyword && (word === "goto" || (word === "to" && words[k - 1] === "go")))
        this.#targets.add(tokens.all[k + 1].text);
      if (isKeyword && (ENDS.includes(word) || word === "endwhile")) ends++;
      if (isKeyword && word === "begin") ends--;
    }
    this.#usesLayout = ends <= 0;
  }

  parse(): Kernel {
    const tokens = this.#tokens;
    const names = this.#names;
    for (tokens.skipLineEnds(); tokens.peek(1).kind === "name"; this.#endLine()) {
      const word = tokens.accept("kernel", ...TYPES);
      if (!word) break;
      if (!isElementType(word)) this.#kernelName = tokens.name().text;
      else for (const token of this.#list()) names.types.set(token.text, { type: word, token });
    }

    const body = this.#block();
    const listed = tokens.accept("return") && (tokens.peek().kind.startsWith("end") ? [] : this.#list());
    // A Fortran program has an `end` of its own.
    tokens.skipLineEnds();
    if (tokens.notation.name === "Fortran" && tokens.accept("end")) tokens.skipLineEnds();
    if (tokens.peek().kind !== "end of file") throw tokens.unexpected(listed ? "the end of the file" : "a statement");
    if (!statementsIn(body).some(({ kind }) => kind === "for"))
      throw this.source.error(`there is no loop here; ${LOOP_FORM}`);

    for (const { token } of names.types.values()) {
      if (names.scalars.has(token.text))
        throw this.source.error(`${token.text} is a scalar, and only arrays have types`, token.start);
      this.#known("array", token, names.arrays);
    }
    const array = (listed || []).find(({ text }) => names.arrays.has(text));
    if (array)
      throw this.source.error(
        `${array.text} is an array, which changes in place; only scalars are returned`,
        array.start,
      );
    const results = listed
      ? [...new Set(listed.map((token) => this.#known("scalar", token, names.scalars)))]
      : names.results;
    return {
      name: this.#kernelName ?? nameOfFile(this.source),
      arrays: names.arrays,
      scalars: names.scalars,
      results,
      body,
    };
  }

  /** The statements up to a word that closes a block, or while `goesOn`. */
  #block(goesOn: (count: number) => boolean = () => true): Statement[] {
    const tokens = this.#tokens;
    const block: Statement[] = [];
    /** By label: the statement that a `goto` would lead to, and where that stands. */
    const tops = new Map<string, { place: number; label: Token }>();
    tokens.skipLineEnds();
    for (let count = 0; !this.#seesCloser() && goesOn(count); count++) {
      const { text, kind } = tokens.peek();
      const isNumbered = kind === "number" && tokens.peek(1).kind === "name";
      const isTarget = this.#targets.has(text) && (isNumbered || tokens.peek(1).text === ":");
      if (isTarget) tops.set(text, { place: block.length, label: tokens.peek() });
      const number = isTarget || (isNumbered && tokens.notation.name === "Fortran") ? tokens.take().text : undefined;
      if (isTarget && tokens.accept(":")) tokens.skipLineEnds();
      this.#passed = undefined;
      if (number && tokens.sees(...ENDS)) break;
      this.#expressions.nested(() => this.#statement(block, tops));
      this.#passed = number ?? this.#passed;
      this.#endLine();
    }
    return block;
  }

  #statement(block: Statement[], tops: ReadonlyMap<string, { place: number; label: Token }>): void {
    const tokens = this.#tokens;
    const keyword = tokens.peek();
    const isFortran = tokens.notation.name === "Fortran";
    const startsLoop = tokens.sees("for") || (isFortran && tokens.sees("do"));
    if (startsLoop) tokens.take();
    if (this.#acceptLater("while")) return this.#while(keyword, block);
    if (startsLoop) return void block.push(this.#for(keyword));
    if (this.#acceptLater("continue")) {
      if (!isFortran)
        throw this.source.error('"continue" is not read; put the rest of the loop under an "if"', keyword.start);
    } else if (this.#acceptLater("begin")) {
      block.push(...this.#block());
      this.#end(keyword);
    } else if (tokens.accept("if")) {
      const condition = this.#condition();
      if (this.#acceptGoto()) this.#closeLoop(condition, block, tops);
      else block.push(this.#if(keyword, condition));
    } else if (!this.#skipDeclaration()) block.push(this.#assignment());
  }

  #for(keyword: Token): Statement {
    const tokens = this.#tokens;
    const names = this.#names;
    const pragma = pragmaBefore(this.source, keyword.start);
    const { counter, until, ...head } = parseHead(tokens, this.#expressions);
    if (names.counters.includes(counter.text) || names.arrays.has(counter.text)) {
      throw this.source.error(`${counter.text} is already in use; give this loop another counter`, counter.start);
    }
    const span = { start: keyword.start, end: tokens.previous.end };
    names.counters.push(counter.text);
    const body = this.#loopBody(keyword, until);
    names.counters.pop();
    return { kind: "for", counter: counter.text, ...head, body, pragma, span };
  }

  #while(keyword: Token, block: Statement[]): void {
    const condition = this.#condition();
    const span = { start: keyword.start, end: this.#tokens.previous.end };
    const body = this.#loopBody(keyword);
    this.#addLoop(block, { condition, body, testsLast: false, pragma: pragmaBefore(this.source, span.start), span });
  }

  /** After the `goto` of `if i < n goto L`. */
  #closeLoop(
    condition: Expression,
    block: Statement[],
    tops: ReadonlyMap<string, { place: number; label: Token }>,
  ): void {
    const target = this.#tokens.take();
    const top = tops.get(target.text);
    if (!top)
      throw this.source.error(
        'a "goto" is read only where it closes a loop, as in "L: … if i < n goto L"',
        target.start,
      );
    const { start, end } = top.label;
    const body = block.splice(top.place);
    this.#addLoop(block, {
      condition,
      body,
      testsLast: true,
      pragma: pragmaBefore(this.source, start),
      span: { start, end },
    });
  }

  #addLoop(block: Statement[], loop: OpenLoop): void {
    const { all, previous } = this.#tokens;
    const isUsedOutside = (counter: string, since: number): boolean =>
      all.some(({ text, start }) => text === counter && (start < since || start >= previous.end)) ||
      (this.#loops > 0 && since === loop.span.start);
    addCountedLoop(block, loop, { source: this.source, names: this.#names, isUsedOutside });
  }

  #loopBody(keyword: Token, until?: string): Statement[] {
    const tokens = this.#tokens;
    this.#loops++;
    let body: Statement[];
    if (until !== undefined) {
      body = this.#block((count) => count === 0 || this.#passed !== until);
      if (tokens.sees(...ENDS) && this.#passed !== until) this.#end(keyword);
      else if (this.#passed !== until) throw tokens.unexpected(`the statement with the label ${until}`);
    } else {
      tokens.accept(":", ",");
      tokens.skipLineEnds();
      if (tokens.notation.name !== "Fortran") tokens.accept("do");
      const { statements, isOpen } = this.#suite(keyword);
      if (isOpen) this.#end(keyword, statements);
      body = statements;
    }
    this.#loops--;
    return body;
  }

  /** The statements that a head governs. If they `isOpen`, an `end` must follow. */
  #suite(keyword: Token): { statements: Statement[]; isOpen: boolean } {
    const tokens = this.#tokens;
    const { name: notation } = tokens.notation;
    tokens.skipLineEnds();
    const next = tokens.peek();
    const closed = (statements: Statement[]): { statements: Statement[]; isOpen: boolean } => ({
      statements,
      isOpen: false,
    });
    if (tokens.accept("{")) {
      const statements = this.#block();
      tokens.expect("}");
      return closed(statements);
    }
    const isOnLine = (token: Token): boolean =>
      this.source.position(token.start).line === this.source.position(keyword.start).line;
    const isLogicalIf = notation === "Fortran" && /^if$/i.test(keyword.text) && isOnLine(next);
    const isSingle = isLogicalIf || notation === "C" || (this.#isKeyword(tokens.place) && tokens.sees("begin"));
    if (isSingle) return closed(this.#block((count) => count === 0));
    if (!this.#usesLayout) return { statements: this.#block(), isOpen: true };
    if (isOnLine(next))
      return closed(this.#block((count) => count === 0 || (notation === "Python" && isOnLine(tokens.peek()))));
    // Text that has lost its indentation is taken to be one loop.
    const indent = tokens.indentOf(keyword);
    if (tokens.indentOf(next) <= indent) return { statements: this.#block(), isOpen: true };
    return closed(this.#block(() => tokens.indentOf(tokens.peek()) > indent));
  }

  /** In C and Fortran it stands in brackets, which a statement may follow at once. */
  #condition(): Expression {
    const tokens = this.#tokens;
    const hasBrackets = /^(C|Fortran)$/.test(tokens.notation.name) && tokens.accept("(");
    const condition = this.#expressions.condition();
    if (hasBrackets) tokens.expect(")");
    return condition;
  }

  #if(keyword: Token, condition: Expression): Statement {
    const tokens = this.#tokens;
    const span = { start: keyword.start, end: tokens.previous.end };
    tokens.accept("then", ":", ",");
    this.#conditions++;
    const { statements: consequent, isOpen } = this.#suite(keyword);
    const word = tokens.peek();
    const isOwn =
      isOpen ||
      !this.#usesLayout ||
      tokens.notation.name !== "Python" ||
      tokens.indentOf(word) === tokens.indentOf(keyword);
    const hasElse = isOwn && tokens.accept("else");
    let alternate: Statement[] = [];
    if (hasElse ? tokens.accept("if") : isOwn && this.#acceptLater("elif", "elseif")) {
      const chained = tokens.previous;
      alternate = [this.#expressions.nested(() => this.#if({ ...chained, text: keyword.text }, this.#condition()))];
    } else if (hasElse) {
      tokens.accept(":");
      const suite = isOpen ? { statements: this.#block(), isOpen } : this.#suite(word);
      alternate = suite.statements;
      if (suite.isOpen) this.#end(keyword, alternate);
    } else if (isOpen) this.#end(keyword, consequent);
    this.#conditions--;
    return { kind: "if", condition, consequent, alternate, span };
  }

  /** One of C or Fortran that sets nothing. */
  #skipDeclaration(): boolean {
    const tokens = this.#tokens;
    const { name: notation } = tokens.notation;
    const { start, text } = tokens.peek();
    const isFortran =
      notation === "Fortran" && tokens.sees(...FORTRAN_DECLARATIONS) && !/^[=(]$/.test(tokens.peek(1).text);
    if (!isFortran && !(notation === "C" && tokens.skipTypeWords())) return false;
    if (!/^(double|const|let|var|implicit|dimension)$/i.test(text))
      this.note(`the type ${text} is passed over: every number is a double`, start);
    if (!isFortran && tokens.peek(1).text === "=") return false;
    while (!tokens.peek().kind.startsWith("end")) {
      if (tokens.sees("="))
        throw this.source.error("give each variable that starts with a value a statement of its own", start);
      tokens.take();
    }
    return true;
  }

  #assignment(): Statement {
    const tokens = this.#tokens;
    const names = this.#names;
    const label = this.#label();
    const { start } = tokens.peek();
    const prefix = tokens.acceptDoubled();
    const { kind, text } = tokens.peek();
    if (kind === "name" && tokens.peek(1).kind === "name" && tokens.sees("kernel", ...TYPES))
      throw this.source.error("declarations must come before the first statement", start);
    if (kind !== "name" || KEYWORDS.has(text.toLowerCase()) || tokens.peek(1).kind === "name")
      throw this.#noStatement();
    const isNew = !names.scalars.has(text) && this.#conditions === 0;
    const target = this.#expressions.place();
    if (target.kind === "scalar" && names.counters.includes(text)) {
      throw this.source.error(`${text} counts a loop, so it cannot be assigned`, start);
    }
    const doubled = prefix ?? tokens.acceptDoubled();
    const operator = doubled ? `${doubled}=` : tokens.accept("=", ...Object.keys(COMPOUND));
    if (!operator) throw this.#withForms(tokens.unexpected('"="'));
    if (!doubled) tokens.skipLineEnds();
    const right = doubled ? constant(1, target) : this.#expressions.number();
    if (target.kind === "scalar") names.assign(text, isNew && operator === "=" && !reads(right, text));
    const span = { start, end: tokens.previous.end };
    let delay: number | undefined;
    if (tokens.accept("@")) {
      if (tokens.peek().kind !== "number") throw tokens.unexpected("a delay");
      delay = Number(tokens.take().text);
    }
    const value = operator === "=" ? right : apply(COMPOUND[operator], [target, right], span);
    return { kind: "assign", target, value, label, delay, span };
  }

  /** A guess at a keyword is made only for a slip of one letter. */
  #noStatement(): LoopshiftError {
    const tokens = this.#tokens;
    const { kind, text, start } = tokens.peek();
    const known = [...KEYWORDS, ...TYPES, "while", "kernel"];
    const near =
      kind === "name" && text.length > 2 ? known.filter((word) => distance(word, text.toLowerCase()) === 1) : [];
    if (near.length === 0 || KEYWORDS.has(text.toLowerCase())) return this.#withForms(tokens.unexpected("a statement"));
    return this.source.error(`syntax error: ${unknownName("keyword", text, near)}`, start);
  }

  #withForms(error: LoopshiftError): LoopshiftError {
    error.message += `; ${STATEMENT_FORMS}`;
    return error;
  }

  /** `A:`, `(A):` or `(1)`. */
  #label(): string | undefined {
    const tokens = this.#tokens;
    const hasBrackets = tokens.sees("(") && /^(name|number)$/.test(tokens.peek(1).kind) && tokens.peek(2).text === ")";
    if (!hasBrackets && tokens.peek(1).text !== ":") return undefined;
    tokens.accept("(");
    const { text, kind, start } = hasBrackets ? tokens.take() : tokens.name();
    tokens.accept(")");
    tokens.accept(":");
    const label = kind === "number" ? `S${text}` : text;
    if (this.#labels.has(label)) throw this.source.error(`two statements have the label ${text}`, start);
    this.#labels.add(label);
    return label;
  }

  /** The end of the file closes what is open, unless the indentation of its `statements` says that it has ended before. */
  #end(keyword: Token, statements: readonly Statement[] = []): void {
    const tokens = this.#tokens;
    const word = keyword.text.toLowerCase();
    const closer = tokens.accept(...ENDS) ?? this.#acceptLater("endwhile");
    if (closer === "end" && word !== "begin") tokens.accept(word, "do");
    if (closer) return;
    const isInside = statements.map(({ span }) => tokens.indentOf({ ...keyword, ...span }) > tokens.indentOf(keyword));
    const isLast = tokens.peek().kind === "end of file" || tokens.sees("return");
    if (!isLast || new Set(isInside).size !== 1)
      throw tokens.unexpected(`"end" for the "${word}" of line ${this.source.position(keyword.start).line}`);
  }

  /** A statement with others inside it may have taken the end of its line already. */
  #endLine(): void {
    const tokens = this.#tokens;
    const hasEnded = tokens.previous.kind === "end of line" || tokens.previous.text === "}";
    if (!hasEnded && tokens.peek().kind !== "end of line" && !this.#seesCloser())
      throw tokens.unexpected("the end of the line");
    tokens.skipLineEnds();
  }

  #seesCloser(): boolean {
    const tokens = this.#tokens;
    const seesLater = tokens.sees("endwhile", "elif", "elseif") && this.#isKeyword(tokens.place);
    return tokens.peek().kind === "end of file" || !!tokens.sees(...ENDS, "else", "return", "}") || !!seesLater;
  }

  #acceptGoto(): boolean {
    const tokens = this.#tokens;
    const skipped = tokens.sees("then") ? 1 : 0;
    const words = [0, 1].map((k) => tokens.peek(skipped + k).text.toLowerCase());
    const length =
      words[0] === "goto" && this.#isKeyword(tokens.place + skipped) ? 1 : words.join(" ") === "go to" ? 2 : 0;
    for (let k = 0; length > 0 && k < skipped + length; k++) tokens.take();
    return length > 0;
  }

  #acceptLater(...words: string[]): string | undefined {
    return this.#isKeyword(this.#tokens.place) ? this.#tokens.accept(...words) : undefined;
  }

  /** One of the later words is a variable or a label if it is used as one anywhere in the file. */
  #isKeyword(place: number): boolean {
    const word = this.#tokens.all[place].text.toLowerCase();
    return !LATER_WORDS.includes(word) || !this.#variables.has(word);
  }

  #list(): Token[] {
    const names = [this.#tokens.name()];
    while (this.#tokens.accept(",")) names.push(this.#tokens.name());
    return names;
  }

  #known(what: string, { text, start }: Token, known: ReadonlyMap<string, unknown>): string {
    if (!known.has(text)) throw this.source.error(unknownName(what, text, known.keys()), start);
    return text;
  }
}
