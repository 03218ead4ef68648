/** The preprocessor: directives, conditionals and headers. A header is read only if the caller can find it. */
import { LoopshiftError, Source } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { type Assumption, type Assumptions, union } from "./assumptions.js";
import { Macros, tokensOf } from "./macros.js";
import { PREDEFINED, STANDARD_MACROS } from "./standard-library.js";
import { bracketChange, linesOf, spell, type Token } from "./tokens.js";

export interface PreprocessOptions {
  /** As for `-D`: `NAME`, `NAME=VALUE` or `NAME(a)=VALUE`. */
  readonly define?: readonly string[];
  readonly onWarning?: (warning: LoopshiftError) => void;
  readonly readImport?: (specifier: string, importer: string) => { filename: string; text: string } | undefined;
}

export interface Preprocessed {
  readonly tokens: readonly Token[];
  /** The directives of the file itself, other than pragmas and line markers. */
  readonly directives: readonly { readonly at: number }[];
  /** Whether a name is a macro without parameters, anywhere in the file. */
  isMacro(name: string): boolean;
  /** What the conditionals that are open at an offset of the file have decided. */
  openAt(offset: number): Assumptions;
  /** Every name that occurs, in a macro or in code that is skipped too. */
  readonly names: ReadonlySet<string>;
}

/** An `#if` with its `#elif`s and its `#else`. */
interface Conditional {
  readonly at: number;
  state: "seeking" | "taking" | "done";
  assumptions: Assumptions;
}

/** `holds` evaluates the condition of an `#if`, which has only numbers and signs. */
export function preprocess(
  source: Source,
  options: PreprocessOptions,
  holds: (condition: readonly Token[]) => boolean | undefined,
): Preprocessed {
  const macros = new Macros(source);
  const tokens: Token[] = [];
  const directives: { at: number; open: Assumptions }[] = [];
  const names = new Set<string>();
  const includedOnce = new Set<string>();
  let read = 0;
  /** Where the tokens so far end: how deep in brackets, and with what. */
  let [brackets, last] = [0, ";"];
  /** What has decided that nothing more stands before the next token of a declaration. */
  let skipped: Assumptions;

  function guess(definitions: readonly string[]): void {
    for (const line of definitions.map(tokensOf)) if (!macros.isSettled(line[0].text)) macros.define(line, true);
  }

  function defineFromOutside(definition: string): void {
    const line = tokensOf(definition.includes("=") ? definition.replace("=", " ") : `${definition} 1`);
    if (line[0]?.kind !== "name")
      throw new LoopshiftError(`"${definition}" defines no macro; write NAME or NAME=VALUE`);
    const [{ text: name }, ...value] = line;
    macros.define(line);
    const isWhole = /^-?\d+$/.test(spell(value));
    const condition = `defined(${name})${isWhole ? ` && ${name} + 0 == ${spell(value)}` : ""}`;
    const call = spell(line.slice(0, line.length - (macros.get(name)?.body.length ?? 0)));
    const spelling = isWhole || value.length === 0 ? undefined : { call, text: spell(macros.get(name)?.body ?? []) };
    macros.dependOn(name, new Set([{ condition, spelling, at: source.text.startsWith("\ufeff") ? 1 : 0 }]));
  }

  /** The outcome of an `#if`, and what that depends on. */
  function decide(condition: readonly Token[], at: number, fail: () => Error): [boolean, Assumptions] {
    let assumptions: Assumptions;
    const asked: Token[] = [];
    for (let k = 0; k < condition.length; k++) {
      const token = condition[k];
      if (token.text !== "defined") {
        asked.push(token);
        continue;
      }
      const hasBrackets = condition[k + 1]?.text === "(";
      const name = condition[k + (hasBrackets ? 2 : 1)]?.text ?? "";
      k += hasBrackets ? 3 : 1;
      assumptions = union(assumptions, macros.assumptionsOf(name));
      const text = macros.isSettled(name) ? String(Number(!!macros.get(name))) : `defined(${name})`;
      asked.push({ ...token, kind: "number", text });
    }
    const symbolic = macros.expand(asked, true);
    for (const token of symbolic) assumptions = union(assumptions, token.assumptions);
    const plain = spell(macros.expand(symbolic).map((token) => ({ ...token, isSpaced: true })))
      .replace(/defined\((.*?)\)/g, (_, name: string) => String(Number(!!macros.get(name))))
      .replace(/(?<![\w.'])[A-Za-z_]\w*(?: \( [^()]*\))?/g, "0");
    const outcome = holds(tokensOf(plain));
    if (outcome === undefined) throw fail();
    const isOpen = symbolic.some(({ kind, text }) => kind === "name" || text.startsWith("defined"));
    const own: Assumption = { condition: outcome ? spell(symbolic) : `!(${spell(symbolic)})`, at };
    return [outcome, isOpen ? union(assumptions, new Set([own])) : assumptions];
  }

  /** `include` is the directive of the file itself that has led to a header. */
  function run(file: Source, include: Token | undefined, around: Assumptions, depth: number): void {
    const open: Conditional[] = [];
    let text: Token[] = [];
    let assumptions = around;
    let isSystem = false;
    const isActive = (): boolean => open.every(({ state }) => state === "taking");
    const placed = (token: Token): Token =>
      include
        ? { ...token, start: include.start, end: include.end, from: "header", assumptions }
        : assumptions || isSystem
          ? { ...token, assumptions, from: isSystem ? "header" : undefined }
          : token;
    const flush = (): void => {
      for (const token of macros.expand(text)) {
        tokens.push(skipped ? { ...token, assumptions: union(token.assumptions, skipped) } : token);
        if (token.kind === "pragma") continue;
        skipped = undefined;
        brackets += bracketChange(token);
        last = token.text;
      }
      text = [];
    };

    function branch(conditional: Conditional, [hash, keyword, ...rest]: Token[], next: Token[] | undefined): void {
      const negation = keyword.text.endsWith("ndef") ? "!" : "";
      const condition = keyword.text.endsWith("def") ? tokensOf(`${negation}defined(${rest[0]?.text})`) : rest;
      const fail = (): Error =>
        file.error(`the condition of this #${keyword.text} is no integer expression`, hash.start);
      const [isTaken, decided] = keyword.text === "else" ? [true] : decide(condition, conditional.at, fail);
      const guardsHeader =
        include && negation && next?.length === 3 && spell(next.slice(1)) === `define ${rest[0].text}`;
      conditional.state = isTaken ? "taking" : "seeking";
      if (!guardsHeader) conditional.assumptions = union(conditional.assumptions, decided);
    }

    function includeHeader([hash, , ...rest]: Token[]): void {
      const written = spell(rest[0]?.kind === "name" ? macros.expand(rest) : rest);
      const header = options.readImport?.(written, file.file);
      if (!header) {
        const message = `${written} is not found, so what it declares and defines is unknown; name its folder with -I`;
        if (written.startsWith('"')) options.onWarning?.(file.error(message, hash.start));
        return guess(STANDARD_MACROS);
      }
      if (depth > LIMITS.nesting) throw file.error("the headers include each other without end", hash.start);
      if (includedOnce.has(header.filename)) return;
      run(new Source(header.text, header.filename), include ?? hash, assumptions, depth + 1);
    }

    function obey(line: Token[], next: Token[] | undefined): void {
      const [hash, keyword, name] = line;
      const word = keyword?.text ?? "";
      const innermost = open.at(-1);
      if (/^if(n?def)?$/.test(word)) {
        const conditional: Conditional = { at: (include ?? hash).start, state: "done", assumptions: undefined };
        if (isActive()) branch(conditional, line, next);
        open.push(conditional);
      } else if (/^(elif(n?def)?|else|endif)$/.test(word)) {
        if (!innermost) throw file.error(`this #${word} has no #if`, hash.start);
        if (word === "endif") open.pop();
        else if (innermost.state === "seeking") branch(innermost, line, undefined);
        else innermost.state = "done";
      } else if ((word === "define" || word === "undef") && name?.kind === "name") {
        macros.dependOn(name.text, assumptions);
        if (isActive() && word === "define") macros.define(line.slice(2));
        if (isActive() && word === "undef") macros.undefine(name.text);
      } else if (isActive() && word === "include") includeHeader(line);
      const before = assumptions;
      assumptions = open.reduce((all, each) => union(all, each.assumptions), around);
      const isInDeclaration = brackets > 0 || !/^[;}]$/.test(last);
      if (isInDeclaration) skipped = union(skipped, union(before, assumptions));
      if (!include) directives.push({ at: hash.start, open: assumptions });
    }

    const lines = [...linesOf(file)];
    for (const [k, line] of lines.entries()) {
      for (const { kind, text } of line) if (kind === "name") names.add(text);
      if ((read += line.length) > LIMITS.tokens) throw source.error(`it has more than ${LIMITS.tokens} tokens`);
      const [hash, keyword, name] = line;
      if (hash.text !== "#") {
        if (isActive()) for (const token of line) text.push(placed(token));
      } else if (keyword?.kind === "number" || keyword?.text === "line") {
        // A line marker of a preprocessed file. Its flag 3 says that a system header follows.
        isSystem = line.slice(3).some(({ text }) => text === "3") && !/^"[^"]*\.c"$/.test(name?.text ?? "");
      } else if (keyword?.text === "pragma") {
        const pragma = { ...hash, kind: "pragma" as const, text: spell(line.slice(2)), end: line[line.length - 1].end };
        if (isActive() && pragma.text === "once") includedOnce.add(file.file);
        const [, verb, macro] = /^(push|pop)_macro ?\( ?"(\w+)"/.exec(pragma.text) ?? [];
        if (verb) {
          flush();
          macros.dependOn(macro, assumptions);
          if (isActive()) macros[verb as "push" | "pop"](macro);
        } else if (isActive()) text.push(placed(pragma));
      } else {
        flush();
        obey(line, lines[k + 1]);
      }
    }
    flush();
    if (open.length > 0) throw file.error("an #if has no #endif", include ? undefined : open[0].at);
  }

  guess(PREDEFINED);
  for (const definition of options.define ?? []) defineFromOutside(definition);
  run(source, undefined, undefined, 0);
  const openAt = (offset: number): Assumptions => directives.findLast(({ at }) => at < offset)?.open;
  return { tokens, directives, openAt, names, isMacro: (name) => macros.hasBeenPlain(name) };
}
