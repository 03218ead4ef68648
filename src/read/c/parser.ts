/**
 * Parses tokens with tree-sitter's grammar of C, which is loaded only when it is asked for.
 *
 * That grammar knows no declarations, so it cannot tell `(T) -x` from `(a) - x`. It is therefore given a *skeleton* of the
 * tokens, in which that is plain, and in which every name and every number looks the same. Their text comes from the tokens.
 */
import grammar from "tree-sitter-c/tree-sitter-c.wasm?bytes";
import { Language, Parser, type TreeCursor } from "web-tree-sitter";
import { afterBrackets, type Token } from "./tokens.js";

export interface SyntaxNode {
  readonly type: string;
  /** Its role in its parent. */
  readonly field: string | undefined;
  /** The nodes that have a name in the grammar, and operators. */
  readonly children: readonly SyntaxNode[];
  readonly tokens: () => readonly Token[];
  readonly first: Token;
  readonly last: Token;
}

export interface Parsed {
  readonly root: SyntaxNode;
  /** Where the first syntax error is. */
  readonly error?: Token;
}

await Parser.init();
const parser = new Parser().setLanguage(await Language.load(grammar));

const KEYWORDS = new Set(
  `auto break case char const continue default do double else enum extern float for goto if inline int long register
   restrict return short signed sizeof static struct switch typedef union unsigned void volatile while`.split(/\s+/),
);
const IGNORED = /^(__attribute(__)?|__declspec|_Pragma|_Alignas|__extension__|_Noreturn)$/;
/** An attribute that changes what a declaration means. `volatile` stands in for it, since that is left alone too. */
const MEANINGFUL = /^_*(vector_size|ext_vector_type|neon_vector_type|mode|may_alias|cleanup|alias|weak|packed)_*$/;

/** The tokens without the extensions that mean nothing to us, and with GNU's other spellings of keywords made plain. */
export function withoutExtensions(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  for (let k = 0; k < tokens.length; k++) {
    const token = tokens[k];
    if (token.kind === "pragma") continue;
    const keyword = token.text.startsWith("__") && token.text.replace(/^__|__$/g, "");
    if (!IGNORED.test(token.text)) {
      kept.push(keyword && KEYWORDS.has(keyword) ? { ...token, text: keyword } : token);
      continue;
    }
    if (tokens[k + 1]?.text !== "(" || token.text === "__extension__") continue;
    const end = afterBrackets(tokens, k + 1);
    if (tokens.slice(k, end).some(({ text }) => MEANINGFUL.test(text))) kept.push({ ...token, text: "volatile" });
    k = end - 1;
  }
  return kept;
}

function skeletonOf(tokens: readonly Token[], k: number, isType: (name: string) => boolean, inCode: boolean): string {
  const { kind, text } = tokens[k];
  if (kind === "string") return '""';
  if (kind === "number" || kind === "character") return "0";
  if (kind === "sign") return /^[!-~]+$/.test(text) && !"'\"#\\".includes(text) ? text : "@";
  if (KEYWORDS.has(text)) return text;
  if (!inCode || tokens[k - 1]?.text !== "(" || !/^[)[(]$/.test(tokens[k + 1]?.text)) return "x";
  if (isType(text)) return "int";
  // `(T) x` is a cast, even if we have not seen T.
  const isCast =
    tokens[k + 1].text === ")" && /^(name|number)$/.test(tokens[k + 2]?.kind) && tokens[k - 2]?.kind !== "name";
  return isCast ? "x" : "0";
}

/** `prefix` and `suffix` make a whole declaration of the tokens. */
export function parse(tokens: readonly Token[], isType: (name: string) => boolean, prefix = "", suffix = ""): Parsed {
  const starts = new Map<number, number>();
  const ends = new Map<number, number>();
  let text = prefix;
  let inCode = prefix !== "";
  tokens.forEach((token, k) => {
    inCode ||= token.text === "{" || token.text === "=" || token.text === "[";
    starts.set(text.length, k);
    text += skeletonOf(tokens, k, isType, inCode);
    ends.set(text.length, k);
    text += " ";
  });

  let error: Token | undefined;
  let reached = 0;
  function convert(cursor: TreeCursor): SyntaxNode {
    const { nodeType: type, currentFieldName: field, startIndex, endIndex } = cursor;
    const from = (reached = starts.get(startIndex) ?? reached);
    const to = Math.max(from, ends.get(endIndex) ?? tokens.length - 1);
    if (type === "ERROR" || cursor.nodeIsMissing)
      error ??= tokens[cursor.nodeIsMissing ? (ends.get(startIndex) ?? from) : from];
    const children: SyntaxNode[] = [];
    if (cursor.gotoFirstChild()) {
      do if (cursor.nodeIsNamed || cursor.nodeIsMissing || cursor.currentFieldName) children.push(convert(cursor));
      while (cursor.gotoNextSibling());
      cursor.gotoParent();
    }
    const slice = (): readonly Token[] => tokens.slice(from, to + 1);
    return { type, field: field ?? undefined, children, tokens: slice, first: tokens[from], last: tokens[to] };
  }

  const tree = parser.parse(text + suffix);
  if (!tree) throw new Error("the parser has no grammar");
  const cursor = tree.walk();
  try {
    const root = convert(cursor);
    return { root, error: error ?? (tree.rootNode.hasError ? tokens[0] : undefined) };
  } finally {
    cursor.delete();
    tree.delete();
  }
}

export function childOf({ children }: SyntaxNode, field: string): SyntaxNode | undefined {
  return children.find((child) => child.field === field);
}
