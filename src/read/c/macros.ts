/** Macros, and their expansion by Prosser's algorithm: a token remembers the macros that it has come out of. */
import { Source } from "../../diagnostic.js";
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
}

export class Macros {
  readonly #defined = new Map<string, Macro | undefined>();
  /** By name: what decided that it is defined as it is, or that it is not. */
  readonly #assumptions = new Map<string, Assumptions>();
  readonly #pushed = new Map<string, (Macro | undefined)[]>();
  readonly #ever = { any: new Set<string>(), plain: new Set<string>() };
  #produced = 0;

  constructor(private readonly source: Source) {}

  get(name: string): Macro | undefined {
    return this.#defined.get(name);
  }

  /** Whether the file, or a header that has been read, says if it is defined. */
  isSettled(name: string): boolean {
    return this.#defined.has(name) && !this.get(name)?.isGuessed;
  }

  assumptionsOf(name: string): Assumptions {
    return this.#assumptions.get(name);
  }

  dependOn(name: string, assumptions: Assumptions): void {
    this.#assumptions.set(name, union(this.assumptionsOf(name), assumptions));
  }

  /** `line` is what follows `#define`. */
  define([name, ...rest]: readonly Token[], isGuessed = false): void {
    const close = rest[0]?.text === "(" && !rest[0].isSpaced ? rest.findIndex(({ text }) => text === ")") : -1;
    const listed = rest.slice(1, Math.max(0, close)).filter(({ text }) => text !== ",");
    const isVariadic = listed.at(-1)?.text === "...";
    const names = listed.filter(({ kind }) => kind === "name").map(({ text }) => text);
    if (isVariadic && rest[close - 2].kind !== "name") names.push("__VA_ARGS__");
    const parameters = close < 0 ? undefined : names;
    this.#defined.set(name.text, { parameters, isVariadic, body: rest.slice(close + 1), isGuessed });
    this.#ever.any.add(name.text);
    if (!parameters) this.#ever.plain.add(name.text);
  }

  /** Whether it has ever been defined: in any way, or without parameters. */
  hasBeen(name: string, kind: "any" | "plain"): boolean {
    return this.#ever[kind].has(name);
  }

  /** `#pragma push_macro`. */
  push(name: string): void {
    this.#pushed.set(name, [...(this.#pushed.get(name) ?? []), this.get(name)]);
  }

  pop(name: string): void {
    const stack = this.#pushed.get(name) ?? [];
    if (stack.length > 0) this.#defined.set(name, stack.pop());
  }

  undefine(name: string): void {
    this.#defined.set(name, undefined);
  }

  /** With `keepsGuessed`, the macros whose value is only a guess stay as they are. */
  expand(tokens: readonly Token[], keepsGuessed = false, depth = 0): Token[] {
    const output: Token[] = [];
    const pending = tokens.toReversed();
    for (let token; (token = pending.pop());) {
      const isName = token.kind === "name";
      const macro = isName && !token.hidden?.has(token.text) ? this.get(token.text) : undefined;
      const assumptions = union(token.assumptions, isName ? this.assumptionsOf(token.text) : undefined);
      if (!macro || (keepsGuessed && macro.isGuessed) || (macro.parameters && pending.at(-1)?.text !== "(")) {
        output.push(assumptions === token.assumptions ? token : { ...token, assumptions });
        continue;
      }
      if (depth > LIMITS.nesting) throw this.source.error("its macros are nested too deeply", token.start);
      const { args, last } = macro.parameters ? this.#takeArguments(macro, token, pending) : { args: [], last: token };
      const replacement = this.#substitute(macro, args, (arg) => this.expand(arg, keepsGuessed, depth + 1));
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
