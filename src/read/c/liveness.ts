/** Which local variables are live where a loop tests: some path from there reads them before it sets them. */
import { childrenOf, type Expression, type Loop, nodesIn, type CStatement, type Variable } from "./syntax.js";

type Live = ReadonlySet<Variable>;

/** What is live where a `break` and a `continue` lead. */
interface Targets {
  readonly break: Live;
  readonly continue: Live;
}

const join = (...sets: Live[]): Live => new Set(sets.flatMap((set) => [...set]));
const without = (live: Live, variable: Variable): Live => new Set([...live].filter((each) => each !== variable));

function mentioned(root: CStatement | Expression): Live {
  return new Set(
    nodesIn(root).flatMap((node) =>
      node.kind === "variable" ? node.variable : node.kind === "opaque" ? node.mentions : [],
    ),
  );
}

export function liveAtLoops(body: CStatement): Map<Loop, Live> {
  const heads = new Map<Loop, Live>();
  const everything = mentioned(body);

  function beforeExpression(expression: Expression | undefined, after: Live): Live {
    if (!expression) return after;
    if (expression.kind === "comma")
      return beforeExpression(expression.left, beforeExpression(expression.right, after));
    const sets = expression.kind === "assignment" && !expression.op && expression.left.kind === "variable";
    return sets
      ? beforeExpression(expression.right, without(after, expression.left.variable))
      : join(after, mentioned(expression));
  }

  function before(statement: CStatement, after: Live, targets: Targets): Live {
    switch (statement.kind) {
      case "expression":
        return beforeExpression(statement.expression, after);
      case "declaration":
        return beforeExpression(statement.value, without(after, statement.variable));
      case "block":
        return statement.body.reduceRight((live, each) => before(each, live, targets), after);
      case "if":
        return beforeExpression(statement.test, join(...statement.arms.map((arm) => before(arm, after, targets))));
      case "return":
        return beforeExpression(statement.value, new Set());
      case "break":
      case "continue":
        return targets[statement.kind];
      case "goto":
        return everything;
      case "switch":
        before(statement.body, after, statement.test ? { ...targets, break: after } : targets);
        return join(after, targets.break, targets.continue, mentioned(statement));
      case "opaque":
        return join(after, mentioned(statement));
      case "loop":
        return beforeLoop(statement, after, targets);
    }
  }

  /** What is live at the head only grows, so each visit starts from the last, and one that adds nothing is the end. */
  function beforeLoop(loop: Loop, after: Live, targets: Targets): Live {
    const { initializer, test, step, body, testsLast } = loop;
    let head = heads.get(loop);
    for (let known = -1; !head || head.size > known;) {
      const next = head ?? new Set();
      const end = testsLast ? beforeExpression(test, join(after, next)) : beforeExpression(step, next);
      const top = before(body, end, { break: after, continue: end });
      known = head ? head.size : -1;
      head = join(next, testsLast ? top : beforeExpression(test, join(after, top)));
    }
    heads.set(loop, head);
    return initializer ? before(initializer, head, targets) : head;
  }

  before(body, new Set(), { break: new Set(), continue: new Set() });
  return heads;
}

/** The loops directly inside a node. */
export function loopsIn(node: CStatement | Expression): Loop[] {
  return childrenOf(node).flatMap((child) => (child.kind === "loop" ? child : loopsIn(child)));
}
