/** Parses blocks, loops and conditions. */
import { assignedIn, type Expression, isSteady, type KernelStatement } from "../../kernel.js";
import { pragmaBefore } from "../code.js";
import { AssignmentParser } from "./assignments.js";
import { addCountedLoop, negated, type OpenLoop } from "./counted.js";
import { ExpressionParser } from "./expressions.js";
import { parseHead } from "./heads.js";
import { Keywords } from "./keywords.js";
import type { Names } from "./names.js";
import type { Token, Tokens } from "./tokens.js";

/** By label: the statement of a block that a `goto` would lead to. */
type Tops = Map<string, { place: number; label: Token }>;

/** The statements that a head governs. If they `isOpen`, only an `end` tells where they stop. */
interface Suite {
  readonly statements: KernelStatement[];
  readonly isOpen: boolean;
}

type IfHead = Pick<Extract<KernelStatement, { kind: "if" }>, "condition" | "span">;

const GOTO_FORMS =
  'a "goto" is read only where it makes a loop: "L: … if i < n goto L", or "L: if i >= n goto E … goto L", and then "E:"';

export class StatementParser {
  readonly #keywords: Keywords;
  readonly #expressions: ExpressionParser;
  readonly #assignments: AssignmentParser;
  /** Pseudo-code has Pascal's `:=` too, but not its semicolons. */
  readonly #isPascal: boolean;
  /** How many `if` statements are open, and how many loops. */
  #conditions = 0;
  #loops = 0;
  /** In Fortran: the label of the statement that has just been read. */
  #passed: string | undefined;
  #hasImpliedEnd = false;

  /** With `byLayout`, a block is what is indented, and its `end` may be left out. */
  constructor(
    private readonly tokens: Tokens,
    private readonly names: Names,
    private readonly byLayout: boolean,
  ) {
    this.#keywords = new Keywords(tokens);
    this.#expressions = new ExpressionParser(tokens, names);
    this.#assignments = new AssignmentParser(tokens, this.#expressions, names);
    this.#isPascal = tokens.notation.name === "Pascal" && tokens.all.some(({ text }) => text === ";");
  }

  /** The statements up to a word that closes a block, or while `goesOn`. */
  block(goesOn: (count: number) => boolean = () => true): KernelStatement[] {
    const { tokens } = this;
    const block: KernelStatement[] = [];
    const tops: Tops = new Map();
    tokens.skipLineEnds();
    for (let count = 0; !this.#keywords.seesCloser() && goesOn(count); count++) {
      const { lineNumber } = tokens.peek();
      const label = this.#keywords.acceptTarget();
      if (label) tops.set(label.text, { place: block.length, label });
      if (this.#keywords.seesCloser()) break;
      this.#passed = undefined;
      this.#expressions.nested(() => this.#statement(block, tops, label));
      this.#passed ??= lineNumber?.text;
      this.endLine();
    }
    return block;
  }

  /** A statement with others inside it may have taken the end of its line already. */
  endLine(): void {
    const { tokens } = this;
    const hasEnded = tokens.previous.kind === "end of line" || tokens.previous.text === "}";
    if (!hasEnded && tokens.peek().kind !== "end of line" && !this.#keywords.seesCloser())
      throw tokens.unexpected("the end of the line");
    tokens.skipLineEnds();
  }

  #statement(block: KernelStatement[], tops: Tops, label: Token | undefined): void {
    const { tokens } = this;
    const keywords = this.#keywords;
    const keyword = tokens.peek();
    const isFortran = tokens.notation.name === "Fortran";
    const startsLoop = tokens.accept("for") ?? (isFortran && tokens.accept("do"));
    if (keywords.accept("while")) this.#while(keyword, block);
    else if (startsLoop) this.#for(keyword, block);
    else if (keywords.accept("continue")) {
      if (!isFortran)
        throw tokens.source.error('"continue" is not read; put the rest of the loop under an "if"', keyword.start);
    } else if (keywords.accept("begin")) {
      block.push(...this.block());
      this.#end(keyword);
    } else if (tokens.accept("if")) {
      const head = this.#ifHead(keyword);
      const { condition } = head;
      const target = keywords.acceptGoto();
      const top = target && tops.get(target.text);
      if (!target) block.push(this.#if(keyword, head));
      else if (top) this.#closeLoop(condition, block, top);
      else this.#loopWithExit(condition, block, label, target);
    } else if (keywords.seesGoto()) throw tokens.source.error(GOTO_FORMS, keyword.start);
    else if (!this.#assignments.skipDeclaration()) block.push(this.#assignments.assignment(this.#conditions > 0));
  }

  #for(keyword: Token, block: KernelStatement[]): void {
    const { tokens, names } = this;
    const pragma = pragmaBefore(tokens.source, keyword.start);
    const { counter, until, ...head } = parseHead(tokens, this.#expressions);
    if (names.counters.includes(counter.text) || names.arrays.has(counter.text))
      throw tokens.source.error(`${counter.text} is already in use; give this loop another counter`, counter.start);
    const span = { start: keyword.start, end: tokens.previous.end };
    names.counters.push(counter.text);
    const body = this.#loopBody(keyword, until);
    names.counters.pop();

    const changing = new Set(tokens.notation.fixesBounds ? assignedIn(body) : []);
    const fixed = (value: Expression, role: string): Expression =>
      isSteady(value, changing) ? value : names.keep(`${counter.text}_${role}`, value, block);
    const [last, step] = [fixed(head.last, "last"), fixed(head.step, "step")];
    block.push({ kind: "for", counter: counter.text, ...head, last, step, body, pragma, span });
  }

  #while(keyword: Token, block: KernelStatement[]): void {
    const condition = this.#expressions.inBound(() => this.#condition());
    const span = { start: keyword.start, end: this.tokens.previous.end };
    this.#addLoop(block, { condition, body: this.#loopBody(keyword), testsLast: false, span });
  }

  /** After `if i < n goto L`. */
  #closeLoop(condition: Expression, block: KernelStatement[], top: { place: number; label: Token }): void {
    const { start, end } = top.label;
    this.#addLoop(block, { condition, body: block.splice(top.place), testsLast: true, span: { start, end } });
  }

  /** After `L: if i >= n goto E`. */
  #loopWithExit(condition: Expression, block: KernelStatement[], label: Token | undefined, exit: Token): void {
    const keywords = this.#keywords;
    const refusal = this.tokens.source.error(GOTO_FORMS, exit.start);
    if (!label) throw refusal;
    this.#loops++;
    const body = this.block(() => !keywords.seesGoto());
    this.#loops--;
    if (keywords.acceptGoto()?.text !== label.text) throw refusal;
    this.tokens.skipLineEnds();
    const next = this.tokens.peek();
    if ((next.lineNumber ?? next).text !== exit.text) throw refusal;
    const { start, end } = label;
    this.#addLoop(block, { condition: negated(condition), body, testsLast: false, span: { start, end } });
  }

  #addLoop(block: KernelStatement[], loop: Omit<OpenLoop, "pragma">): void {
    const { all, previous, source } = this.tokens;
    const isUsedOutside = (counter: string, since: number): boolean =>
      all.some(({ text, start }) => text === counter && (start < since || start >= previous.end)) ||
      (this.#loops > 0 && since === loop.span.start);
    const pragma = pragmaBefore(source, loop.span.start);
    addCountedLoop(block, { ...loop, pragma }, { source, names: this.names, isUsedOutside });
  }

  /** In Fortran, `until` is the label of its last statement. */
  #loopBody(keyword: Token, until?: string): KernelStatement[] {
    const { tokens } = this;
    this.#loops++;
    let body: KernelStatement[];
    if (until === undefined) {
      tokens.accept(":", ",");
      if (tokens.notation.name !== "Fortran") tokens.acceptBelow("do");
      const suite = this.#suite(keyword);
      this.#close(keyword, suite);
      body = suite.statements;
    } else {
      body = this.block((count) => count === 0 || this.#passed !== until);
      if (this.#passed !== until && !this.#keywords.seesEnd())
        throw tokens.unexpected(`the statement with the label ${until}`);
      if (this.#passed !== until) this.#end(keyword);
    }
    this.#loops--;
    return body;
  }

  /** In C and Fortran it stands in brackets, which a statement may follow at once. */
  #condition(): Expression {
    const { tokens } = this;
    const hasBrackets = /^(C|Fortran)$/.test(tokens.notation.name) && tokens.accept("(");
    const condition = this.#expressions.condition();
    if (hasBrackets) tokens.expect(")");
    return condition;
  }

  #ifHead({ start }: Token): IfHead {
    const condition = this.#condition();
    const span = { start, end: this.tokens.previous.end };
    this.tokens.acceptBelow("then");
    return { condition, span };
  }

  #if(keyword: Token, { condition, span }: IfHead): KernelStatement {
    const { tokens } = this;
    tokens.accept(":", ",");
    this.#conditions++;
    const suite = this.#suite(keyword);
    const word = tokens.peek();
    const isOwn = suite.isOpen || !this.byLayout || tokens.indentOf(word) >= tokens.indentOf(keyword);
    const hasElse = isOwn && tokens.accept("else");
    let alternate: KernelStatement[] = [];
    if (hasElse ? tokens.accept("if") : isOwn && this.#keywords.accept("elif", "elseif")) {
      const chained = { ...tokens.previous, text: keyword.text };
      alternate = [this.#expressions.nested(() => this.#if(chained, this.#ifHead(chained)))];
    } else if (hasElse) {
      tokens.accept(":");
      const second = suite.isOpen ? { statements: this.block(), isOpen: true } : this.#suite(word);
      this.#close(keyword, second);
      alternate = second.statements;
    } else this.#close(keyword, suite);
    this.#conditions--;
    return { kind: "if", condition, consequent: suite.statements, alternate, span };
  }

  #suite(keyword: Token): Suite {
    const { tokens } = this;
    const { name: notation } = tokens.notation;
    const closed = (goesOn: (count: number) => boolean): Suite => ({ statements: this.block(goesOn), isOpen: false });
    if (notation === "C" && tokens.sees(";"))
      throw tokens.source.error(`this ";" is all that the "${keyword.text}" governs; remove it`, tokens.peek().start);
    const isAfterThen = /^then$/i.test(tokens.previous.text);
    tokens.skipLineEnds();
    const next = tokens.peek();
    if (tokens.accept("{")) {
      const suite = closed(() => true);
      tokens.expect("}");
      return suite;
    }

    const isOnLine = tokens.areOnOneLine(keyword, next);
    const isLogicalIf = notation === "Fortran" && /^if$/i.test(keyword.text) && isOnLine && !isAfterThen;
    if (isLogicalIf || notation === "C" || this.#keywords.sees("begin")) return closed((count) => count === 0);
    if (!this.byLayout) return { statements: this.block(), isOpen: true };

    const isIndented = !isOnLine && tokens.indentOf(next) > tokens.indentOf(keyword);
    if (this.#isPascal && !isIndented) return closed((count) => count === 0);
    if (!isOnLine && !isIndented) return { statements: this.block(), isOpen: true };
    return closed((count) => this.#isInside(keyword, next, this.#isPascal ? count : 0));
  }

  /** Whether the layout puts the next statement under a head. `first` starts the first statement there. */
  #isInside(keyword: Token, first: Token, pascalCount: number): boolean {
    const { tokens } = this;
    const next = tokens.peek();
    if (tokens.areOnOneLine(keyword, next)) return true;
    const indent = tokens.indentOf(next);
    if (indent <= tokens.indentOf(keyword)) return false;
    const doubt = `its indentation puts this under the "${keyword.text}" of line ${this.#lineOf(keyword)}`;
    if (pascalCount === 1) tokens.note(`${doubt}, though Pascal would need "begin" and "end" for that`, next.start);
    else if (indent < tokens.indentOf(first)) tokens.note(`${doubt}, though it is less than above`, next.start);
    return true;
  }

  /** Where the layout has closed a block, an `end` is its own if it stands below its head, or on the same line. */
  #close(keyword: Token, { isOpen }: Suite): void {
    const { tokens } = this;
    const isOwn = this.byLayout && tokens.indentOf(tokens.peek()) >= tokens.indentOf(keyword);
    const mayBeOfBegin = tokens.notation.name === "Pascal" && tokens.indentOf(keyword) === 0;
    if (isOpen || (isOwn && !mayBeOfBegin && this.#keywords.seesEnd())) this.#end(keyword);
  }

  /** The end of the file may close one block. With two open, it is not known which of them lacks its `end`. */
  #end(keyword: Token): void {
    const { tokens } = this;
    const word = keyword.text.toLowerCase();
    const wanted = `"end" for the "${word}" of line ${this.#lineOf(keyword)}`;
    if (this.#keywords.seesEnd()) {
      if (tokens.take().text.toLowerCase() === "end" && word !== "begin") tokens.accept(word, "do");
      return;
    }
    const isLast = tokens.peek().kind === "end of file" || tokens.sees("return");
    if (!this.byLayout || !isLast || this.#hasImpliedEnd) throw tokens.unexpected(wanted);
    this.#hasImpliedEnd = true;
    tokens.note(`there is no ${wanted}, so all that follows is inside it`, keyword.start);
  }

  #lineOf({ start }: Token): number {
    return this.tokens.source.position(start).line;
  }
}
