/**
 * A *jump* goes to the end of the body that is being lowered: a `continue`, or the `return` of an inlined function. An *exit*
 * leaves the loop. It becomes a side exit, and the code that leads up to it is left to the original.
 */
import type * as ES from "estree";
import { asBranches } from "./switches.js";

export interface Jumps {
  /** Those of the loop whose body it is. Undefined in the body of a function. */
  readonly labels?: readonly string[];
  /** The variable that a jump must set, if code further out has to know of it. */
  readonly flag?: symbol;
}

type Arm = ES.Statement | null | undefined;

export function keywordOf({ type }: ES.Node): string {
  return type === "ThrowStatement" ? "throw" : type === "ReturnStatement" ? "return" : "break";
}

export function isJump(node: Arm, { labels }: Jumps): boolean {
  if (!labels) return node?.type === "ReturnStatement";
  return node?.type === "ContinueStatement" && (!node.label || labels.includes(node.label.name));
}

export function mayJump(node: Arm, jumps: Jumps): boolean {
  const may = (inner: Arm): boolean => mayJump(inner, jumps);
  if (node?.type === "BlockStatement") return node.body.some(may);
  if (node?.type === "SwitchStatement") return may(asBranches(node));
  return node?.type === "IfStatement" ? may(node.consequent) || may(node.alternate) : isJump(node, jumps);
}

export function alwaysJumps(node: Arm, jumps: Jumps): boolean {
  const always = (inner: Arm): boolean => alwaysJumps(inner, jumps);
  if (node?.type === "BlockStatement") return node.body.some(always);
  if (node?.type === "SwitchStatement") return always(asBranches(node));
  return node?.type === "IfStatement" ? always(node.consequent) && always(node.alternate) : isJump(node, jumps);
}

/** The exit that some statements come to, unless they may jump first. */
export function exitOf(statements: readonly ES.Statement[], jumps: Jumps): ES.Statement | undefined {
  for (const node of statements) {
    const exit = node.type === "BlockStatement" ? exitOf(node.body, jumps) : undefined;
    if (exit) return exit;
    if (mayJump(node, jumps)) return undefined;
    if (/^(Break|Continue|Return|Throw)Statement$/.test(node.type)) return node;
  }
  return undefined;
}
