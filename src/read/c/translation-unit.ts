/** Reads a C file, one declaration after another, so that one that is not understood spoils no other. */
import { firstFrom } from "../../collections.js";
import type { Source, Span } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { type Assumptions, union } from "./assumptions.js";
import { evaluate } from "./constants.js";
import { readExpression } from "./expressions.js";
import { childOf, parse, withoutExtensions } from "./parser.js";
import { preprocess, type Preprocessed, type PreprocessOptions } from "./preprocess.js";
import { Scope } from "./scope.js";
import { readFunction, readStatement } from "./statements.js";
import type { CStatement } from "./syntax.js";
import { bracketChange, type Token } from "./tokens.js";

/** A function of the file itself that has loops. */
export interface Definition {
  readonly tokens: readonly Token[];
  readonly assumptions: Assumptions;
  /** Its body; or, if it has a syntax error, where that is. */
  readonly body: CStatement | undefined;
  readonly error: Token | undefined;
}

export interface TranslationUnit extends Preprocessed {
  readonly definitions: readonly Definition[];
  /** Whether it has `#pragma pack`. */
  readonly isPacked: boolean;
  /** Whether a block gives the name of a type another meaning. */
  isRedeclaredType(name: string): boolean;
  /** A pragma that changes what the statements after it do. */
  bindingPragmaIn(span: Span): Token | undefined;
}

export function readTranslationUnit(source: Source, options: PreprocessOptions): TranslationUnit {
  const preprocessed = preprocess(source, options, holds);
  const scope = new Scope();
  const definitions: Definition[] = [];
  /** By a name at the top level: what its declarations depend on. */
  const dependencies = new Map<string, Assumptions>();
  const isType = (name: string): boolean => scope.lookUp(name)?.kind === "type";
  const pragmas = preprocessed.tokens.filter(({ kind }) => kind === "pragma");
  const binding = pragmas.filter(({ text }) => /^(omp|acc|STDC|clang fp)\b/.test(text));
  const bindingPragmaIn = ({ start, end }: Span): Token | undefined => {
    const first = binding.at(firstFrom(binding, start, (pragma) => pragma.start));
    return first && first.start < end ? first : undefined;
  };

  for (const tokens of declarationsIn(withoutExtensions(preprocessed.tokens), source)) {
    const [first, last] = [tokens[0], tokens[tokens.length - 1]];
    let assumptions: Assumptions;
    for (const token of tokens)
      assumptions = union(union(assumptions, token.assumptions), dependencies.get(token.text));

    const { root, error } = parse(tokens, isType);
    const own = new Set<string>();
    scope.onDeclare = (name) => own.add(name.replace(/^\w+ /, ""));
    let body: CStatement | undefined;
    for (const node of error ? [] : root.children) {
      const routine =
        node.type === "function_definition" ? readFunction(node, scope) : void readStatement(node, scope, root);
      body = routine?.definition?.body ?? body;
      if (routine && bindingPragmaIn({ start: first.start, end: last.end })) routine.definition = undefined;
    }
    for (const name of own) dependencies.set(name, assumptions);
    const hasLoop = tokens.some(({ text, from }) => (text === "for" || text === "while") && from !== "header");
    if (hasLoop)
      definitions.push({
        tokens,
        assumptions: union(assumptions, preprocessed.skippedBefore(last.end)),
        body,
        error: body ? undefined : (error ?? first),
      });
  }
  const isPacked = pragmas.some(({ text }) => /^pack\b/.test(text));
  const isRedeclaredType = (name: string): boolean => scope.redeclaredTypes.has(name);
  return { ...preprocessed, definitions, isPacked, isRedeclaredType, bindingPragmaIn };
}

/** Each ends with a `;` outside all brackets, or with the body of a function. */
function* declarationsIn(tokens: readonly Token[], source: Source): Generator<Token[]> {
  const open: Token[] = [];
  let start = 0;
  let isFunction = false;
  for (const [k, token] of tokens.entries()) {
    const change = bracketChange(token);
    if (open.length === 0 && token.text === "{") isFunction = k === start || tokens[k - 1].text === ")";
    if (change > 0 && open.push(token) > LIMITS.nesting) throw source.error("it is nested too deeply", token.start);
    if (change < 0 && !open.pop()) throw source.error(`this ${token.text} closes nothing`, token.start);
    if (open.length > 0 || !(token.text === ";" || (token.text === "}" && isFunction))) continue;
    yield tokens.slice(start, k + 1);
    start = k + 1;
  }
  if (open.length > 0) throw source.error(`this ${open[0].text} is never closed`, open[0].start);
  if (start < tokens.length) yield tokens.slice(start);
}

function holds(condition: readonly Token[]): boolean | undefined {
  if (condition.length === 0) return undefined;
  const { root, error } = parse(condition, () => false, "int x = ", ";");
  const declarator = error ? undefined : childOf(root.children[0], "declarator");
  const node = declarator && childOf(declarator, "value");
  const value = node && evaluate(readExpression(node, new Scope(), true));
  return value === undefined ? undefined : value !== 0;
}
