/** The words that open and close blocks. Some are keywords only in a file that does not use them as names. */
import type { Token, Tokens } from "./tokens.js";

const ENDS = ["end", "endfor", "endif", "enddo", "done"];
const LATER_ENDS = ["endwhile", "od", "fi"];
/** Files that have variables of these names were valid before the words had a meaning. */
const LATER_WORDS = ["while", "begin", "elif", "elseif", "continue", "goto", ...LATER_ENDS];

export class Keywords {
  /** The labels that a `goto` names. They are no names of statements. */
  readonly targets = new Set<string>();
  /** The later words that this file has as names. */
  readonly #variables = new Set<string>();

  constructor(private readonly tokens: Tokens) {
    const words = tokens.all.map(({ text }) => text.toLowerCase());
    for (const [k, word] of words.entries()) {
      if (!LATER_WORDS.includes(word)) continue;
      const followsOperator = /^([-+*/]?=|[-+*/%<>,([]|to|downto|step|by|if|return|kernel)$/.test(words[k - 1] ?? "");
      if (followsOperator || /^([-+*/]?=|[*/%<>,)[\]:])$/.test(words[k + 1])) this.#variables.add(word);
    }
    for (const [k, word] of words.entries()) {
      const isGoto = word === "goto" ? !this.#variables.has(word) : word === "to" && words[k - 1] === "go";
      if (isGoto) this.targets.add(tokens.all[k + (words[k + 1] === "(" ? 2 : 1)].text);
    }
  }

  sees(...words: string[]): string | undefined {
    const word = this.tokens.sees(...words);
    return word && !this.#variables.has(word) ? word : undefined;
  }

  accept(...words: string[]): string | undefined {
    return this.sees(...words) && this.tokens.accept(...words);
  }

  seesEnd(): boolean {
    return !!this.sees(...ENDS, ...LATER_ENDS);
  }

  /** Whether the statements of a block stop here. */
  seesCloser(): boolean {
    return (
      this.tokens.peek().kind === "end of file" ||
      this.seesEnd() ||
      !!this.sees("else", "elif", "elseif", "return", "}")
    );
  }

  seesGoto(): boolean {
    return !!this.sees("goto") || (!!this.sees("go") && this.tokens.peek(1).text.toLowerCase() === "to");
  }

  /** The label in `goto L`, `go to 10` or `goto (3)`. */
  acceptGoto(): Token | undefined {
    const { tokens } = this;
    if (!this.seesGoto()) return undefined;
    if (!tokens.acceptAll("go", "to")) tokens.take();
    const hasBrackets = tokens.accept("(");
    const label = tokens.take();
    if (hasBrackets) tokens.expect(")");
    return label;
  }

  /** The label of the next statement, if a `goto` names it. */
  acceptTarget(): Token | undefined {
    const { tokens } = this;
    const token = tokens.peek();
    if (token.lineNumber && this.targets.has(token.lineNumber.text)) return token.lineNumber;
    if (!this.targets.has(token.text) || tokens.peek(1).text !== ":") return undefined;
    tokens.take();
    tokens.take();
    tokens.skipLineEnds();
    return token;
  }
}
