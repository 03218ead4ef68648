/** A call such as `x.map(f)` is an expression, so it gets its fast path by being wrapped in a function that is called at once. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import type { Wrapper } from "../../surroundings.js";
import { refusal } from "./lowering.js";
import type { Program } from "./program.js";

/** The kind of function in which a call keeps its meaning. Throws a `Refusal` if the file's language has none. */
export function wrapperFor(call: ES.Node, { syntax }: Program): Wrapper {
  const words = contextOf(call);
  const lost = ["await", "yield", "eval", ...(syntax.hasArrows ? [] : ["arguments", "super", "new.target"])];
  const [word, node] = [...words].find(([each]) => lost.includes(each)) ?? [];
  if (node) throw refusal(`its call contains \`${word}\``, node, "put that part in a variable first");
  return syntax.hasArrows ? "arrow" : words.has("this") ? "method" : "function";
}

const WORDS: Partial<Record<ES.Node["type"], string>> = {
  AwaitExpression: "await",
  YieldExpression: "yield",
  ThisExpression: "this",
  Super: "super",
  MetaProperty: "new.target",
};

/** The words in an expression whose meaning may depend on the function around it, each with a place where it stands. */
function contextOf(root: ES.Node): Map<string, ES.Node> {
  const words = new Map<string, ES.Node>();
  walk(root, {
    enter(node) {
      if (node.type === "FunctionExpression" || node.type === "FunctionDeclaration") return this.skip();
      const isSpecial = node.type === "Identifier" && (node.name === "arguments" || node.name === "eval");
      const word = isSpecial ? node.name : WORDS[node.type];
      if (word) words.set(word, node);
    },
  });
  return words;
}
