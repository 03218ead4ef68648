/** Parses a `.loop` file, in any of its notations. */
import { LoopshiftError, type Source, unknownName, type Warn } from "../../diagnostic.js";
import { isElementType } from "../../ir/ops.js";
import { expressionsOf, type Kernel, partsOf, type KernelStatement, statementsIn } from "../../kernel.js";
import { parseAssembly } from "./assembly.js";
import { DECLARATIONS } from "./assignments.js";
import { Names } from "./names.js";
import { LOOP_FORM, mayBePlain, type Notation, otherNotationOf, PLAIN } from "./notations.js";
import { StatementParser } from "./statements.js";
import { type Note, type Token, Tokens } from "./tokens.js";

interface Reading {
  readonly notation: Notation;
  readonly byLayout: boolean;
}

/** The first reading that succeeds counts. If none does, the complaint is that of the one that came furthest. */
export function parseKernel(source: Source, warn?: Warn): Kernel {
  const failures: LoopshiftError[] = [];
  const other = otherNotationOf(source.text);
  for (const reading of readingsOf(other, source.text)) {
    const warnings: LoopshiftError[] = [];
    const note: Note = (message, at) => void warnings.push(source.error(message, at));
    try {
      const parse = reading.notation.name === "assembly" ? assemblyKernel : textbookKernel;
      const kernel = parse(source, reading, note);
      for (const warning of warnings) warn?.(warning);
      return kernel;
    } catch (error) {
      if (!(error instanceof LoopshiftError)) throw error;
      if (!other || reading.notation === other) failures.push(error);
    }
  }
  throw failures.reduce((best, error) => ((error.line ?? Infinity) > (best.line ?? Infinity) ? error : best));
}

/** Our own notation with every `end` comes first, since such a file must keep its meaning. */
function readingsOf(other: Notation | undefined, text: string): Reading[] {
  if (other?.name === "C") return [{ notation: other, byLayout: false }];
  const readings = mayBePlain(text, other) ? [{ notation: PLAIN, byLayout: false }] : [];
  if (other && other.name !== "Python") readings.push({ notation: other, byLayout: false });
  return [...readings, { notation: other ?? PLAIN, byLayout: true }];
}

function assemblyKernel(source: Source, { notation }: Reading, note: Note): Kernel {
  const names = new Names(source, new Set(source.text.match(/\w+/g)));
  const body = parseAssembly(source, notation, names, note);
  return { name: nameOfFile(source), arrays: names.arrays, scalars: names.scalars, results: names.results, body };
}

function textbookKernel(source: Source, { notation, byLayout }: Reading, note: Note): Kernel {
  const tokens = new Tokens(source, notation, note);
  const names = new Names(source, new Set(tokens.all.map(({ text }) => text)));
  const statements = new StatementParser(tokens, names, byLayout);
  let name = nameOfFile(source);
  for (tokens.skipLineEnds(); tokens.peek(1).kind === "name"; statements.endLine()) {
    const word = tokens.accept(...DECLARATIONS);
    if (!word) break;
    if (!isElementType(word)) name = tokens.name().text;
    else for (const token of nameList(tokens)) names.types.set(token.text, { type: word, token });
  }

  const body = statements.block();
  const listed = tokens.accept("return") && (tokens.peek().kind.startsWith("end") ? [] : nameList(tokens));
  // A Fortran program has an `end` of its own.
  tokens.skipLineEnds();
  if (notation.name === "Fortran" && tokens.accept("end")) tokens.skipLineEnds();
  if (tokens.peek().kind !== "end of file") throw tokens.unexpected(listed ? "the end of the file" : "a statement");
  if (!statementsIn(body).some(({ kind }) => kind === "for")) throw source.error(`there is no loop here; ${LOOP_FORM}`);
  doubtSpentCounters(body, new Set(), tokens);

  function known(what: string, { text, start }: Token, among: ReadonlyMap<string, unknown>): string {
    if (!among.has(text)) throw source.error(unknownName(what, text, among.keys()), start);
    return text;
  }
  for (const { token } of names.types.values()) {
    if (names.scalars.has(token.text))
      throw source.error(`${token.text} is a scalar, and only arrays have types`, token.start);
    known("array", token, names.arrays);
  }
  const array = (listed || []).find(({ text }) => names.arrays.has(text));
  if (array)
    throw source.error(`${array.text} is an array, which changes in place; only scalars are returned`, array.start);
  const results = listed ? [...new Set(listed.map((token) => known("scalar", token, names.scalars)))] : names.results;
  return { name, arrays: names.arrays, scalars: names.scalars, results, body };
}

/** Other languages leave a value in a counter when its loop ends, and ours does not. */
function doubtSpentCounters(block: readonly KernelStatement[], spent: Set<string>, tokens: Tokens): void {
  for (const statement of block) {
    const target = statement.kind === "assign" ? statement.target : undefined;
    const read = expressionsOf(statement).slice(target?.kind === "scalar" ? 1 : 0);
    for (const part of spent.size > 0 ? read.flatMap(partsOf) : []) {
      if (part.kind !== "scalar" || !spent.delete(part.name)) continue;
      const advice = 'to keep its last value, write the loop with "while"';
      tokens.doubt(`the counter ${part.name} has no value after its loop; ${advice}`, part.span.start);
    }
    if (statement.kind === "if")
      for (const arm of [statement.consequent, statement.alternate]) doubtSpentCounters(arm, spent, tokens);
    if (target?.kind === "scalar") spent.delete(target.name);
    if (statement.kind !== "for") continue;
    spent.delete(statement.counter);
    doubtSpentCounters(statement.body, spent, tokens);
    spent.add(statement.counter);
  }
}

function nameList(tokens: Tokens): Token[] {
  const names = [tokens.name()];
  while (tokens.accept(",")) names.push(tokens.name());
  return names;
}

function nameOfFile({ file }: Source): string {
  const stem = /([^\\/.]*)[^\\/]*$/.exec(file)?.[1] ?? "";
  const name = stem.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return /^[A-Za-z]\w*$/.test(name) ? name : "kernel";
}
