/** The conditions of `#if`: how each comes out, and what must hold of the compiler for it to come out so again. */
import { type Assumption, type Assumptions, spellingTest, union } from "./assumptions.js";
import { type Macro, type Macros, tokensOf } from "./macros.js";
import { spell, type Token } from "./tokens.js";

export interface Decision {
  readonly outcome: boolean;
  /** What the definitions of its macros depend on. */
  readonly inherited: Assumptions;
  /** Undefined where the file itself defines all its macros. */
  readonly own: Assumption | undefined;
}

/** Evaluates a condition that has only numbers and signs. Undefined if it is no integer expression. */
export type Evaluator = (condition: readonly Token[]) => boolean | undefined;

/** A macro that is asked for, or that is used, perhaps with arguments. */
const MACRO = /defined\((.*?)\)|(?<![\w.'])([A-Za-z_]\w*)(?: ?\([^()]*\))?/g;

/** The names that a compiler or its headers may define. Every compiler of C agrees on the two that are left out. */
const OF_COMPILER = /^(?!__cplusplus$|__STDC__$)(_[_A-Z]\w*|\w+_(MAX|MIN|DIG|EVAL_METHOD))$/;

/** The macros that a condition names. */
export function macrosIn(condition: string): string[] {
  return Array.from(condition.matchAll(MACRO), ([, asked, used]) => asked ?? used);
}

export class Conditions {
  /** `predefined` has the values that we take the compiler's own macros to have. */
  constructor(
    private readonly macros: Macros,
    private readonly predefined: ReadonlyMap<string, string>,
    private readonly holds: Evaluator,
  ) {}

  /** Undefined if the condition is no integer expression. */
  decide(condition: readonly Token[], at: number): Decision | undefined {
    const { macros, predefined, holds } = this;
    let inherited: Assumptions;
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
      inherited = union(inherited, macros.assumptionsOf(name));
      const text = macros.isSettled(name) ? String(Number(!!macros.get(name))) : `defined(${name})`;
      asked.push({ ...token, kind: "number", text });
    }
    const expanded = macros.expand(asked, true);
    for (const token of expanded) inherited = union(inherited, token.assumptions);
    // A name that the file has undefined, or that needs arguments, counts as 0 wherever the condition is tested again.
    const symbolic = expanded.map((token) => (macros.isSettled(token.text) ? { ...token, text: "0" } : token));
    const text = spell(macros.expand(symbolic).map((token) => ({ ...token, isSpaced: true })));
    const names = macrosIn(text);
    const values = new Map(names.map((name) => [name, macros.get(name) ? "1" : predefined.get(name)]));

    /** The outcome, if our guess at each of `wrong` is. */
    function outcomeIf(wrong: readonly string[]): boolean | undefined {
      const plain = text.replace(MACRO, (_, asked: string | undefined, used: string) => {
        const name = asked ?? used;
        const value = !wrong.includes(name) ? values.get(name) : values.get(name) ? undefined : "1";
        return asked === undefined ? (value ?? "0") : String(Number(!!value));
      });
      return holds(tokensOf(plain));
    }
    const outcome = outcomeIf([]);
    if (outcome === undefined) return undefined;

    const guessed = names.filter((name) => OF_COMPILER.test(name) && !macros.get(name));
    function guesses(): Map<string, boolean> {
      const groups = [...guessed.map((name) => [name]), guessed.filter((name) => values.get(name))];
      const deciding = groups.filter((wrong) => wrong.length > 0 && outcomeIf(wrong) !== outcome);
      return new Map(deciding.flat().map((name) => [name, !!values.get(name)]));
    }
    const written = spell(symbolic);
    const isOpen = macrosIn(written).length > 0;
    return {
      outcome,
      inherited,
      own: isOpen ? { condition: outcome ? written : `!(${written})`, at, guesses } : undefined,
    };
  }

  /** An expression of C that says whether a name is that macro. Undefined if there is none. */
  valueTest(name: string, macro: Macro | undefined): string | undefined {
    if (!macro) return undefined;
    const { parameters, body, isGuessed, isVariadic } = macro;
    const text = spell(body);
    if (isGuessed) return parameters ? undefined : `(${name}) == (${text}) && sizeof(${name}) == sizeof(${text})`;
    if (isVariadic || body.some(({ text }) => text.startsWith("#"))) return undefined;
    const hasMacros = body.some(({ text }) => this.macros.hasBeen(text) || OF_COMPILER.test(text));
    return spellingTest(parameters ? `${name}(${parameters.join(", ")})` : name, text, hasMacros);
  }
}
