/** A `switch` whose cases do not fall through is a chain of `if`s. That chain tests its discriminant once for each case, so this must have no effects. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { memoized } from "../../collections.js";
import { hasEffects, isFunction, spanOf } from "./program.js";

/** Undefined for any other `switch`. */
export const asBranches = memoized((node: ES.SwitchStatement): ES.Statement | undefined => {
  const { discriminant, cases } = node;
  if ([discriminant, ...cases.flatMap(({ test }) => test ?? [])].some(hasEffects)) return undefined;
  // Another case could assign such a variable before it is initialised, and must then throw.
  if (
    cases.some(({ consequent }) =>
      consequent.some((each) => each.type === "VariableDeclaration" && each.kind === "let"),
    )
  )
    return undefined;
  const arms: { tests: ES.Expression[]; body: ES.Statement }[] = [];
  let otherwise: ES.Statement | undefined;
  let labels: ES.SwitchCase[] = [];
  for (const each of cases) {
    labels.push(each);
    const isLast = each === cases.at(-1);
    if (each.consequent.length === 0 && !isLast) continue;
    const statements = withoutBreak(each.consequent, isLast);
    const tests = labels.flatMap(({ test }) => test ?? []);
    const isDefault = tests.length < labels.length;
    if (!statements || statements.some(breaks) || (isDefault && tests.length > 0)) return undefined;
    const body = at<ES.BlockStatement>(each, { type: "BlockStatement", body: statements });
    if (isDefault) otherwise = body;
    else arms.push({ tests, body });
    labels = [];
  }

  const equals = (right: ES.Expression): ES.Expression =>
    at(right, { type: "BinaryExpression", operator: "===", left: discriminant, right });
  const either = (left: ES.Expression, right: ES.Expression): ES.Expression =>
    at(right, { type: "LogicalExpression", operator: "||", left, right });
  return arms.length === 0
    ? undefined
    : arms.reduceRight<ES.Statement | undefined>(
        (alternate, { tests, body }) =>
          at(body, { type: "IfStatement", test: tests.map(equals).reduce(either), consequent: body, alternate }),
        otherwise,
      );
});

/** A new node, in the place of one of the source. */
function at<Node extends ES.Node>(place: ES.Node, node: Node): Node {
  const { start, end } = spanOf(place);
  return { ...node, start, end };
}

/** The statements of a case, less the `break` that ends them. Undefined if they may fall through. */
function withoutBreak(statements: readonly ES.Statement[], isLastCase: boolean): ES.Statement[] | undefined {
  const [rest, last] = [statements.slice(0, -1), statements.at(-1)];
  if (last?.type === "BreakStatement" && !last.label) return rest;
  if (last?.type === "BlockStatement") {
    const inner = withoutBreak(last.body, isLastCase);
    return inner && [...rest, ...inner];
  }
  return isLastCase || /^(Break|Continue|Return|Throw)Statement$/.test(last?.type ?? "") ? [...statements] : undefined;
}

/** Whether a statement has a `break` that ends the `switch` around it. */
function breaks(statement: ES.Statement): boolean {
  let found = false;
  walk(statement, {
    enter(node) {
      if (isFunction(node) || /^(For|ForIn|ForOf|While|DoWhile|Switch)Statement$/.test(node.type)) this.skip();
      found ||= node.type === "BreakStatement" && !node.label;
    },
  });
  return found;
}
