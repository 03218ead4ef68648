/**
 * Definite assignment: which locals may have no value yet when a loop starts. A loop may read such a one under a condition that
 * says it is set. Its fast path reads it at once, and that is undefined behaviour.
 */
import { childrenOf, type Loop, type Node, nodesIn, type CStatement, type Variable } from "./syntax.js";

type Declaration = Extract<CStatement, { kind: "declaration" }>;

/** For each such variable: the declaration where it can be given a value; or undefined, if a jump may pass that by. */
export type Unset = ReadonlyMap<Variable, Declaration | undefined>;

/** Each declaration is a block of its own, so those of the function's outermost block are this deep. */
const OUTERMOST = 2;

function join(a: Unset, b: Unset): Unset {
  return new Map([...a, ...[...b].filter(([variable, declaration]) => !a.has(variable) || !declaration)]);
}

export function unsetAtLoops(body: CStatement): Map<Loop, Unset> {
  const entries = new Map<Loop, Unset>();
  const gotos = nodesIn(body).flatMap(({ kind, span }) => (kind === "goto" ? span.start : []));
  const declared: { declaration: Declaration; depth: number }[] = [];
  const switches: number[] = [];

  /** A jump to a label may come from anywhere in the scope of a variable, and perhaps from outside it. */
  function atLabel(at: number, isCase: boolean | undefined): Unset {
    const unset = new Map<Variable, Declaration | undefined>();
    for (const { declaration, depth } of declared) {
      const { variable, value, span } = declaration;
      const isOutside = (jump: number): boolean => jump < span.start || (jump > at && depth > OUTERMOST);
      if ((isCase ? switches.slice(-1) : gotos).some(isOutside)) unset.set(variable, undefined);
      else if (!value) unset.set(variable, declaration);
    }
    return unset;
  }

  function after(node: Node | undefined, before: Unset, depth: number): Unset {
    if (!node) return before;
    const through = (nodes: readonly (Node | undefined)[], unset = before): Unset =>
      nodes.reduce((all, each) => after(each, all, depth + 1), unset);
    switch (node.kind) {
      case "declaration":
        if (node.variable.storage !== "local") return before;
        declared.push({ declaration: node, depth });
        return node.value ? through([node.value]) : new Map(before).set(node.variable, node);
      case "assignment": {
        const { left } = node;
        const unset = through(childrenOf(node));
        return left.kind === "variable" ? new Map([...unset].filter(([each]) => each !== left.variable)) : unset;
      }
      case "if":
      case "choice": {
        const [test, ...arms] = childrenOf(node);
        const tested = through([test]);
        return arms.map((arm) => through([arm], tested)).reduce(join);
      }
      case "loop": {
        const unset = through([node.initializer]);
        entries.set(node, unset);
        const tested = node.testsLast ? unset : through([node.test], unset);
        return join(tested, through([node.body], tested));
      }
      case "switch": {
        if (!node.test) return through([node.body], join(before, atLabel(node.span.start, node.isCase)));
        switches.push(node.span.start);
        const unset = join(before, through([node.body]));
        switches.pop();
        return unset;
      }
      case "return":
      case "break":
      case "continue":
      case "goto":
        return new Map();
      default:
        return through(childrenOf(node));
    }
  }

  after(body, new Map(), 0);
  return entries;
}
