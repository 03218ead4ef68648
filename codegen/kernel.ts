/** Prints a `.loop` kernel as it was written, in JavaScript or in C: the code that pipelines are spliced into. */
import type { Expression, Kernel, Statement } from "../src/read/loop-language/syntax.js";
import { WHOLE } from "../src/loop/value.js";
import { atom, binary, type Code, type Dialect, type Line, type Page } from "./dialect.js";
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
   unsigned var void volatile while with yield main NAN INFINITY HUGE_VAL asm fabs fmod isfinite isnan signbit sqrt floor
   ceil trunc exp log log2 log10 sin cos tan tanh atan atan2 pow int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t`.split(
    /\s+/,
  ),
);

/** What generated code calls a name of the kernel. */
export function safeName(name: string): string {
  return RESERVED.has(name.replace(/_+$/, "")) ||
    /^(loopshift_|M_|FP_|MATH_|HUGE_|math_err|NULL$)|_M(AX|IN)$/.test(name)
    ? `${name}_`
    : name;
}

const NO_PAGE: Page = { fresh: (stem) => stem, write: () => undefined };

/** In an index or a bound, arithmetic on integers stays in integers, where the language has them. */
function printExpression(expression: Expression, dialect: Dialect, counts = false): Code {
  switch (expression.kind) {
    case "number":
      return dialect.literal(expression.value);
    case "scalar":
      return dialect.variable(safeName(expression.name), NO_PAGE);
    case "element":
      return expression.indices.reduce(
        (array, index) =>
          dialect.apply({ op: "load", literal: undefined }, [array, printExpression(index, dialect, true)], NO_PAGE)!,
        atom(safeName(expression.array)),
      );
    case "apply": {
      const { op, args } = expression;
      const whole = counts && /^([-+*]|negate)$/.test(op);
      return dialect.apply(
        { op, literal: whole ? WHOLE : undefined },
        args.map((arg) => printExpression(arg, dialect, whole)),
        NO_PAGE,
      )!;
    }
  }
}

/** `dialectAt` is given the integer counters of the loops around; `pipelineOf` may return a pipeline to put before a loop. */
export function printStatements(
  statements: readonly Statement[],
  dialectAt: (counters: readonly string[]) => Dialect,
  pipelineOf?: (loop: Statement, dialect: Dialect) => readonly Line[] | undefined,
  counters: readonly string[] = [],
): KernelLine[] {
  const dialect = dialectAt(counters);
  const print = (expression: Expression, counts?: boolean): Code => printExpression(expression, dialect, counts);
  const inner = (body: readonly Statement[], ...more: string[]): KernelLine[] =>
    printStatements(body, dialectAt, pipelineOf, [...counters, ...more]);
  const indented = (lines: readonly KernelLine[]): KernelLine[] =>
    lines.map(({ text, statement }) => ({ text: `  ${text}`, statement }));

  function printStatement(statement: Statement): KernelLine[] {
    if (statement.kind === "assign") {
      const { target, value } = statement;
      if (target.kind !== "element") return [{ text: `${print(target).text} = ${print(value).text};`, statement }];
      const row = print({ ...target, indices: target.indices.slice(0, -1) });
      return [{ text: `${dialect.store([row, print(target.indices.at(-1)!, true), print(value)])};`, statement }];
    }
    if (statement.kind === "if") {
      const { condition, consequent, alternate } = statement;
      const otherwise = alternate.length > 0 ? [{ text: "} else {" }, ...inner(alternate)] : [];
      return [
        { text: `if (${print(condition).text}) {`, statement },
        ...inner(consequent),
        ...otherwise,
        { text: "}" },
      ];
    }

    const { counter, first, last, step, downward, body, pragma } = statement;
    const name = safeName(counter);
    const sign = downward ? "-" : "+";
    // A counter is an integer only if it is sure to be.
    const whole = print(first, true).type === "whole" && print(step, true).type === "whole" ? [counter] : [];
    const type = whole.length > 0 ? "whole" : "real";
    const start = dialect.declare(name, { ...print(first, true), type }, true);
    const test = binary(atom(name, type), downward ? ">=" : "<=", print(last, true)).text;
    const update = print(step).text === "1" ? name + sign + sign : `${name} ${sign}= ${print(step, true).text}`;
    const pipeline = pipelineOf?.(statement, dialectAt([...counters, ...whole]));
    const loop = [
      { text: `for (${pipeline ? "" : start}; ${test}; ${update}) {`, statement },
      ...inner(body, ...whole),
      { text: "}" },
    ];
    if (!pipeline) return pragma ? [{ text: `// ${pragma}` }, ...loop] : loop;
    const block = pipeline.map(({ text, depth }) => ({ text: "  ".repeat(depth) + text }));
    return [{ text: "{" }, ...indented([{ text: `${start};` }, ...block, ...loop]), { text: "}" }];
  }
  return indented(statements.flatMap(printStatement));
}

/** An ES module. Its function takes one object, with the arrays and scalars by name, and returns one with the results. */
export function printModule({ name, arrays, scalars, results, body }: Kernel): KernelLine[] {
  const property = (key: string): string => (safeName(key) === key ? key : `${key}: ${safeName(key)}`);
  const inputs = [...scalars].filter(([, { input }]) => input);
  const locals = [...scalars].filter(([, { input }]) => !input).map(([scalar]) => `${safeName(scalar)} = 0`);
  const parameters = [
    ...Array.from(arrays.keys(), property),
    ...inputs.map(([scalar, { assigned }]) => property(scalar) + (assigned ? " = 0" : "")),
  ];
  return [
    { text: `export function ${safeName(name)}({ ${parameters.join(", ")} }) {` },
    ...(locals.length > 0 ? [{ text: `  let ${locals.join(", ")};` }] : []),
    ...printStatements(body, () => javascript({ typescript: false, global: (global) => global })),
    ...(results.length > 0 ? [{ text: `  return { ${results.map(property).join(", ")} };` }] : []),
    { text: "}" },
    { text: "" },
    { text: `export default ${safeName(name)};` },
    { text: "" },
  ];
}
