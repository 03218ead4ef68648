/** Prints a `.loop` kernel as it was written, in JavaScript or in C: the code that pipelines are spliced into. */
import type { Expression, Kernel, Statement } from "../src/read/loop-language/syntax.js";
import { atom, type Code, type Dialect, type Page } from "./dialect.js";
import { javascript } from "./javascript.js";

export interface KernelLine {
  readonly text: string;
  /** The statement that starts on this line. */
  readonly statement?: Statement;
}

/** Names that one of the output languages has a use for. */
const RESERVED = new Set(
  `Array ArrayBuffer Infinity Math NaN Object Symbol arguments async auto await break case catch char class const continue
   debugger default delete do double else enum eval export extends extern false finally float for function globalThis goto
   if implements import in inline instanceof int interface let long new null package private protected public register
   restrict return short signed sizeof static struct super switch this throw true try typedef typeof undefined union
   unsigned var void volatile while with yield`.split(/\s+/),
);

/** What generated code calls a name of the kernel. */
export function safeName(name: string): string {
  return RESERVED.has(name.replace(/_+$/, "")) ? `${name}_` : name;
}

const NO_PAGE: Page = { fresh: (stem) => stem, write: () => undefined };

export function printExpression(expression: Expression, dialect: Dialect): Code {
  const print = (inner: Expression): Code => printExpression(inner, dialect);
  const apply = (op: string, args: Code[]): Code => dialect.apply({ op, literal: undefined }, args, NO_PAGE)!;
  switch (expression.kind) {
    case "number":
      return dialect.literal(expression.value);
    case "scalar":
      return dialect.variable(safeName(expression.name), NO_PAGE);
    case "element":
      return expression.indices.reduce(
        (array, index) => apply("load", [array, print(index)]),
        atom(safeName(expression.array)),
      );
    case "apply":
      return apply(expression.op, expression.args.map(print));
  }
}

export function printStatements(statements: readonly Statement[], dialect: Dialect, depth = 1): KernelLine[] {
  const text = (expression: Expression): string => printExpression(expression, dialect).text;
  const line = (code: string, statement?: Statement): KernelLine => ({ text: "  ".repeat(depth) + code, statement });
  const inner = (body: readonly Statement[]): KernelLine[] => printStatements(body, dialect, depth + 1);

  return statements.flatMap((statement) => {
    if (statement.kind === "assign") return line(`${text(statement.target)} = ${text(statement.value)};`, statement);
    if (statement.kind === "if") {
      const { condition, consequent, alternate } = statement;
      const otherwise = alternate.length > 0 ? [line("} else {"), ...inner(alternate)] : [];
      return [line(`if (${text(condition)}) {`, statement), ...inner(consequent), ...otherwise, line("}")];
    }
    const { counter, first, last, step, downward, body, pragma } = statement;
    const name = safeName(counter);
    const sign = downward ? "-" : "+";
    const test = text({ kind: "apply", op: downward ? ">=" : "<=", args: [{ kind: "scalar", name: counter }, last] });
    const update = text(step) === "1" ? name + sign + sign : `${name} ${sign}= ${text(step)}`;
    const head = `for (${dialect.declare(name, printExpression(first, dialect), true)}; ${test}; ${update}) {`;
    return [...(pragma ? [line(`// ${pragma}`)] : []), line(head, statement), ...inner(body), line("}")];
  });
}

/** An ES module. Its function takes one object, with the arrays and scalars by name, and returns one with the results. */
export function printModule({ name, arrays, scalars, results, body }: Kernel): KernelLine[] {
  const property = (key: string): string => (safeName(key) === key ? key : `${key}: ${safeName(key)}`);
  const parameters = [
    ...Array.from(arrays.keys(), property),
    ...Array.from(scalars, ([scalar, { assigned }]) => property(scalar) + (assigned ? " = 0" : "")),
  ];
  return [
    { text: `export function ${safeName(name)}({ ${parameters.join(", ")} }) {` },
    ...printStatements(body, javascript({ typescript: false, global: (global) => global })),
    ...(results.length > 0 ? [{ text: `  return { ${results.map(property).join(", ")} };` }] : []),
    { text: "}" },
    { text: "" },
    { text: `export default ${safeName(name)};` },
    { text: "" },
  ];
}
