/** Macros, and their expansion by Prosser's algorithm: a token remembers the macros that it has come out of. */
import { Source, type Span } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { type Assumptions, union } from "./assumptions.js";
import { linesOf, spell, type Token } from "./tokens.js";

export interface Macro {
  /** Undefined for one that takes no brackets. The last is `__VA_ARGS__`, or another name, if it `isVariadic`. */
  readonly parameters?: readonly string[];
  readonly isVariadic: boolean;
  readonly body: readonly Token[];
  /** Whether a header that is not read defines it, so that we only guess at its value. */
  readonly isGuessed: boolean;
  /** What follows `#define`. */
  readonly line: readonly Token[];
  /** Where it has been expanded so far. */
  readonly usedIn: Set<"code" | "condition">;
}

export class Macros {
  /** Of the directive that is being obeyed, or of the `#include` that has led to it. A `-D` comes before all. */
  offset = -1;
  /** By name: what it has been, from each offset on. */
  readonly #history = new Map<string, { offset: number; macro: Macro | undefined }[]>();
  /** By name: what decided that it is defined as it is, or that it is not. */
  readonly #assumptions = new Map<string, Assumptions>();
  readonly #pushed = new Map<string, (Macro | undefined)[]>();
  #produced = 0;

  constructor(private readonly source: Source) {}

  get(name: string): Macro | undefined {
    return this.#history.get(name)?.at(-1)?.macro;
  }

  /** What a name was at an offset of the file. */
  getAt(name: string, offset: number): Macro | undefined {
    return this.#history.get(name)?.findLast((change) => change.offset < offset)?.macro;
  }

  /** The names that are not the same at the end of a span as at its start. */
  changedIn({ start, end }: Span): string[] {
    return [...this.#history.keys()].filter((name) => this.getAt(name, start) !== this.getAt(name, end));
  }

  /** Whether the file, or a header that has been read, says if it is defined. */
  isSettled(name: string): boolean {
    return this.#history.has(name) && !this.get(name)?.isGuessed;
  }

  assumptionsOf(name: string): Assumptions {
    return this.#assumptions.get(name);
  }

  dependOn(name: string, assumptions: Assumptions): void {
    this.#assumptions.set(name, union(this.assumptionsOf(name), assumptions));
  }

  /** `line` is what follows `#define`. */
  define(line: readonly Token[], isGuessed = false): void {
    const [name, ...rest] = line;
    const close = rest[0]?.text === "(" && !rest[0].isSpaced ? rest.findIndex(({ text }) => text === ")") : -1;
    const listed = rest.slice(1, Math.max(0, close)).filter(({ text }) => text !== ",");
    const isVariadic = listed.at(-1)?.text === "...";
    const names = listed.filter(({ kind }) => kind === "name").map(({ text }) => text);
    if (isVariadic && rest[close - 2].kind !== "name") names.push("__VA_ARGS__");
    const parameters = close < 0 ? undefined : names;
    this.#set(name.text, { parameters, isVariadic, body: rest.slice(close + 1), isGuessed, line, usedIn: new Set() });
  }

  /** Whether it has ever been defined. */
  hasBeen(name: string): boolean {
    return !!this.#history.get(name)?.some(({ macro }) => macro);
  }

  /** `#pragma push_macro`. */
  push(name: string): void {
    this.#pushed.set(name, [...(this.#pushed.get(name) ?? []), this.get(name)]);
  }

  pop(name: string): void {
    const stack = this.#pushed.get(name) ?? [];
    if (stack.length > 0) this.#set(name, stack.pop());
  }

  undefine(name: string): void {
    this.#set(name, undefined);
  }

  #set(name: string, macro: Macro | undefined): void {
    const changes = this.#history.get(name) ?? [];
    changes.push({ offset: this.offset, macro });
    this.#history.set(name, changes);
  }

  /** In the condition of an `#if`, the macros whose value is only a guess stay as they are. */
  expand(tokens: readonly Token[], isCondition = false, depth = 0): Token[] {
    const output: Token[] = [];
    const pending = tokens.toReversed();
    for (let token; (token = pending.pop());) {
      const isName = token.kind === "name";
      const macro = isName && !token.hidden?.has(token.text) ? this.get(token.text) : undefined;
      const assumptions = union(token.assumptions, isName ? this.assumptionsOf(token.text) : undefined);
      if (!macro || (isCondition && macro.isGuessed) || (macro.parameters && pending.at(-1)?.text !== "(")) {
        output.push(assumptions === token.assumptions ? token : { ...token, assumptions });
        continue;
      }
      if (depth > LIMITS.nesting) throw this.source.error("its macros are nested too deeply", token.start);
      macro.usedIn.add(isCondition ? "condition" : "code");
      const { args, last } = macro.parameters ? this.#takeArguments(macro, token, pending) : { args: [], last: token };
      const replacement = this.#substitute(macro, args, (arg) => this.expand(arg, isCondition, depth + 1));
      // The set of hidden macros takes memory too.
      this.#produced += replacement.length + 1 + (token.hidden?.size ?? 0);
      if (this.#produced > LIMITS.tokens)
        throw this.source.error(`its macros make more than ${LIMITS.tokens} tokens`, token.start);

      const hidden = new Set([...(token.hidden ?? [])].filter((name) => last.hidden?.has(name))).add(token.text);
      const place = { start: token.start, end: Math.max(token.end, last.end), from: token.from ?? ("macro" as const) };
      for (const each of replacement.toReversed()) {
        const hides = each.hidden ? new Set([...each.hidden, ...hidden]) : hidden;
        pending.push({ ...each, ...place, hidden: hides, assumptions: union(assumptions, each.assumptions) });
      }
      // What comes to nothing here might have come to something.
      const next = replacement.length === 0 && assumptions && pending.pop();
      if (next) pending.push({ ...next, assumptions: union(next.assumptions, assumptions) });
    }
    return output;
  }

  #takeArguments(macro: Macro, name: Token, pending: Token[]): { args: Token[][]; last: Token } {
    const count = macro.parameters?.length ?? 0;
    const args: Token[][] = [[]];
    pending.pop();
    for (let depth = 0, token; (token = pending.pop());) {
      if (depth === 0 && token.text === ")") return { args, last: token };
      depth += token.text === "(" ? 1 : token.text === ")" ? -1 : 0;
      if (depth === 0 && token.text === "," && !(macro.isVariadic && args.length === count)) args.push([]);
      else args[args.length - 1].push(token);
    }
    throw this.source.error(`the call of the macro ${name.text} has no closing bracket`, name.start);
  }

  #substitute({ parameters = [], body }: Macro, args: readonly Token[][], expand: (arg: Token[]) => Token[]): Token[] {
    const argumentOf = (token: Token | undefined): Token[] | undefined =>
      token && parameters.includes(token.text) ? (args[parameters.indexOf(token.text)] ?? []) : undefined;
    const result: Token[] = [];
    /** Where the left operand of a `##` starts. It may be empty. */
    let operand = 0;
    for (let k = 0; k < body.length; k++) {
      const pastes = body[k].text === "##" && k + 1 < body.length;
      if (pastes) k++;
      const quoted = body[k].text === "#" ? argumentOf(body[k + 1]) : undefined;
      const arg = argumentOf(body[k]);
      const isRaw = pastes || body[k + 1]?.text === "##";
      let tokens = arg ? (isRaw ? arg : expand(arg)) : [body[k]];
      if (quoted) tokens = [{ ...body[k++], kind: "string", text: JSON.stringify(spell(quoted)) }];
      if (!pastes) operand = result.length;
      const left = pastes && result.length > operand && tokens.length > 0 ? result.pop() : undefined;
      if (left) tokens = [...paste(left, tokens[0]), ...tokens.slice(1)];
      for (const token of tokens) result.push(token);
    }
    return result;
  }
}

function paste(left: Token, right: Token): Token[] {
  const text = left.text + right.text;
  const assumptions = union(left.assumptions, right.assumptions);
  return text.includes("/*") ? [left, right] : tokensOf(text).map((token) => ({ ...token, assumptions }));
}

export function tokensOf(text: string): Token[] {
  return [...linesOf(new Source(text))].flat();
}
