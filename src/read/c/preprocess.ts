/** The preprocessor: directives, conditionals and headers. A header is read only if the caller can find it. */
import { firstFrom } from "../../collections.js";
import { type LoopshiftError, Source } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { NATIVE } from "../../schedule/presets.js";
import { type Assumptions, union } from "./assumptions.js";
import { Conditions, type Evaluator } from "./conditions.js";
import { Inclusion, testByValue } from "./inclusion.js";
import { Macros, tokensOf } from "./macros.js";
import { defineFromOutside, type MacroOptions, pinValue } from "./outside-macros.js";
import { macrosOfHeader, predefinedMacros, STANDARD_MACROS } from "./standard-library.js";
import { bracketChange, linesOf, spell, type Token } from "./tokens.js";

export interface PreprocessOptions extends MacroOptions {
  /** It says which macros the compiler is taken to define. */
  readonly machine?: string | { readonly name: string };
  readonly onWarning?: (warning: LoopshiftError) => void;
  readonly readImport?: (specifier: string, importer: string) => { filename: string; text: string } | undefined;
}

export interface Preprocessed {
  readonly tokens: readonly Token[];
  /** The directives of the file itself, other than pragmas and line markers. */
  readonly directives: readonly { readonly at: number; readonly isInclude: boolean }[];
  readonly macros: Pick<Macros, "hasBeen" | "getAt" | "changedIn">;
  /** What is sure to hold at an offset of the file, since the conditionals that are open there have tested it. */
  openAt(offset: number): Assumptions;
  /** What has decided to skip a header before an offset. That header might have redefined anything. */
  skippedBefore(offset: number): Assumptions;
  /** Every name that occurs, in a macro or in code that is skipped too. */
  readonly names: ReadonlySet<string>;
  /** The headers that are included and have not been read, each with its brackets or quotes. */
  readonly unread: readonly string[];
}

/** An `#if` with its `#elif`s and its `#else`. */
interface Conditional {
  readonly at: number;
  state: "seeking" | "taking" | "done";
  assumptions: Assumptions;
  /** Whether its own conditions are all that it depends on. */
  standsAlone: boolean;
}

const REST_OF_LINE = /(?:[^\S\r\n]|\/\*[^]*?\*\/|\/\/.*|\\\r?\n)*(?:\r\n?|\n|$)/y;

export function preprocess(source: Source, options: PreprocessOptions, holds: Evaluator): Preprocessed {
  const macros = new Macros(source);
  const { machine = NATIVE } = options;
  const predefined = predefinedMacros(typeof machine === "string" ? machine : machine.name);
  const conditions = new Conditions(macros, predefined, holds);
  const outside = defineFromOutside(macros, options, source.text.startsWith("\ufeff") ? 1 : 0);
  const tokens: Token[] = [];
  const directives: { at: number; isInclude: boolean; open: Assumptions; skippedHeaders: Assumptions }[] = [];
  const unread: string[] = [];
  let inclusion: Inclusion | undefined;
  let skippedHeaders: Assumptions;
  const names = new Set<string>();
  const includedOnce = new Set<string>();
  let read = 0;
  /** Where the tokens so far end: how deep in brackets, and with what. */
  let [brackets, last] = [0, ";"];
  /** What has decided that nothing more stands before the next token of a declaration. */
  let skipped: Assumptions;

  function guessStandardMacros(): void {
    for (const line of STANDARD_MACROS.map(tokensOf))
      if (!macros.isSettled(line[0].text) && !macros.get(line[0].text)) macros.define(line, true);
  }

  /** The start of the line after one of the file itself. */
  function after(line: readonly Token[]): number {
    REST_OF_LINE.lastIndex = line[line.length - 1].end;
    return REST_OF_LINE.test(source.text) ? REST_OF_LINE.lastIndex : source.text.length;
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
        // `##` makes names that are written nowhere.
        if (token.kind === "name" && token.from) names.add(token.text);
        skipped = undefined;
        brackets += bracketChange(token);
        last = token.text;
      }
      text = [];
    };

    function branch(conditional: Conditional, k: number): void {
      const [hash, keyword, ...rest] = lines[k];
      const negation = keyword.text.endsWith("ndef") ? "!" : "";
      const condition = keyword.text.endsWith("def") ? tokensOf(`${negation}defined(${rest[0]?.text})`) : rest;
      const decision = conditions.decide(keyword.text === "else" ? tokensOf("1") : condition, conditional.at);
      if (!decision) throw file.error(`the condition of this #${keyword.text} is no integer expression`, hash.start);
      const { outcome, inherited, own } = decision;
      conditional.state = outcome ? "taking" : "seeking";
      const end = endOfDefinition(lines, k);
      const isWhole =
        end === lines.length - 1 && end > k + 2 && lines.slice(0, k).every(([, word]) => word?.text === "pragma");
      // The guard of a header decides nothing but its own macro.
      if (include && isWhole) return macros.dependOn(lines[k + 1][2].text, own && new Set([own]));

      conditional.assumptions = union(conditional.assumptions, union(inherited, own && new Set([own])));
      conditional.standsAlone &&= !inherited;
      if (!own) return;
      // Whether an unread header has forestalled a default is in doubt if we have guessed so, or cannot test it.
      const isDoubtful = end === k + 2 && (!outcome || inclusion?.hasUnreadHeader);
      const [, , ...definition] = isDoubtful ? lines[k + 1] : [];
      if (isDoubtful && outcome) macros.define(definition);
      const valueTest = isDoubtful
        ? conditions.valueTest(definition[0].text, macros.get(definition[0].text))
        : undefined;
      if (inclusion) inclusion.note(own, valueTest);
      else if (valueTest) testByValue(own, valueTest, after(lines[k + 2]));
    }

    function includeHeader(line: Token[]): void {
      const [hash, , ...rest] = line;
      const written = spell(rest[0]?.kind === "name" ? macros.expand(rest) : rest);
      const header = options.readImport?.(written, file.file);
      if (!header) {
        const message = `${written} is not found, so what it declares and defines is unknown; name its folder with -I`;
        if (written.startsWith('"')) options.onWarning?.(file.error(message, hash.start));
        unread.push(written);
        if (inclusion) inclusion.hasUnreadHeader = true;
        for (const [name, value] of macrosOfHeader(written)) predefined.set(name, value);
        return guessStandardMacros();
      }
      if (depth > LIMITS.nesting) throw file.error("the headers include each other without end", hash.start);
      if (includedOnce.has(header.filename)) return;
      const chosenBy = union(assumptions, macros.assumptionsOf(rest[0].text));
      if (include) return run(new Source(header.text, header.filename), include, chosenBy, depth + 1);

      inclusion = new Inclusion(macros, after(line));
      run(new Source(header.text, header.filename), hash, chosenBy, depth + 1);
      inclusion.finish();
      inclusion = undefined;
    }

    /** A header of the system is taken to leave the macros of the program alone. */
    function skipHeader([, , ...rest]: Token[]): void {
      const written = spell(rest);
      if (!written.startsWith("<") || options.readImport?.(written, file.file))
        skippedHeaders = union(skippedHeaders, assumptions);
    }

    function obey(k: number): void {
      const line = lines[k];
      const [hash, keyword, name] = line;
      const word = keyword?.text ?? "";
      const innermost = open.at(-1);
      if (/^if(n?def)?$/.test(word)) {
        const conditional: Conditional = {
          at: (include ?? hash).start,
          state: "done",
          assumptions: undefined,
          standsAlone: true,
        };
        if (isActive()) branch(conditional, k);
        open.push(conditional);
      } else if (/^(elif(n?def)?|else|endif)$/.test(word)) {
        if (!innermost) throw file.error(`this #${word} has no #if`, hash.start);
        if (word === "endif") open.pop();
        else if (innermost.state === "seeking") branch(innermost, k);
        else innermost.state = "done";
      } else if ((word === "define" || word === "undef") && name?.kind === "name") {
        // A macro of the compiler stays in each condition as it is written, so it does not matter who defines it.
        const isStandIn = word === "define" && !isActive() && predefined.has(name.text) && !macros.isSettled(name.text);
        if (!isStandIn) macros.dependOn(name.text, assumptions);
        inclusion?.noteChange(name.text);
        if (isActive() && word === "define") macros.define(line.slice(2));
        if (isActive() && word === "undef") macros.undefine(name.text);
      } else if (word === "include") (isActive() ? includeHeader : skipHeader)(line);
      const before = assumptions;
      assumptions = open.reduce((all, each) => union(all, each.assumptions), around);
      const isInDeclaration = brackets > 0 || !/^[;}]$/.test(last);
      if (isInDeclaration) skipped = union(skipped, union(before, assumptions));
      if (include) return;
      const tested = open.reduce<Assumptions>(
        (all, each) => (each.standsAlone ? union(all, each.assumptions) : all),
        undefined,
      );
      directives.push({ at: hash.start, isInclude: word === "include", open: tested, skippedHeaders });
    }

    const lines = [...linesOf(file)];
    for (const [k, line] of lines.entries()) {
      for (const { kind, text } of line) if (kind === "name") names.add(text);
      if ((read += line.length) > LIMITS.tokens) throw source.error(`it has more than ${LIMITS.tokens} tokens`);
      const [hash, keyword, name] = line;
      if (!include) macros.offset = hash.start;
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
        obey(k);
      }
    }
    flush();
    if (open.length > 0) throw file.error("an #if has no #endif", include ? undefined : open[0].at);
  }

  run(source, undefined, undefined, 0);
  for (const each of outside) pinValue(each, conditions);
  const lastBefore = (offset: number): (typeof directives)[number] | undefined =>
    directives[firstFrom(directives, offset, ({ at }) => at) - 1];
  return {
    tokens,
    directives,
    names,
    unread,
    macros,
    openAt: (offset) => lastBefore(offset)?.open,
    skippedBefore: (offset) => lastBefore(offset)?.skippedHeaders,
  };
}

/** `#ifndef NAME` and `#define NAME`, from line `k` on. Returns the line of their `#endif`, if there is no `#else`. */
function endOfDefinition(lines: readonly Token[][], k: number): number | undefined {
  const [head, next] = [lines[k], lines[k + 1] ?? []].map((line) => line.map(({ text }) => text).join(" "));
  const [, name] = /^# (?:ifndef|if ! defined(?: \()?) (\w+)(?: \))?$/.exec(head) ?? [];
  if (!name || !`${next} `.startsWith(`# define ${name} `)) return undefined;
  for (let place = k, depth = 0; place < lines.length; place++) {
    const word = lines[place][0].text === "#" ? (lines[place][1]?.text ?? "") : "";
    depth += word.startsWith("if") ? 1 : word === "endif" ? -1 : 0;
    if (depth === 0) return place;
    if (depth === 1 && word.startsWith("el")) break;
  }
  return undefined;
}
