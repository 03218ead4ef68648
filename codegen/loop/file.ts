/** Prints a kernel in the loop language, with pipelines in place of some of its loops. */
import { plural } from "../../src/diagnostic.js";
import {
  type ForStatement,
  type Kernel,
  KEYWORDS,
  type Pipeline,
  type ScheduledStatement,
  type KernelStatement,
} from "../../src/kernel.js";
import type { Line } from "../text/dialect.js";
import { printExpression } from "./expressions.js";

export interface TitledPipeline extends Pipeline {
  readonly title: string;
}

type Pipelines = ReadonlyMap<KernelStatement, TitledPipeline>;

export function printKernelFile({ name, arrays, scalars, results, body }: Kernel, pipelines: Pipelines): string {
  const statements = printBlock(body, 0, pipelines).map(({ text, depth }) => "  ".repeat(depth) + text);
  const words = new Set(
    statements
      .join("\n")
      .replace(/#.*/g, "")
      .match(/[\p{ID_Continue}]+/gu),
  );
  const typed = [...arrays].filter(([array, { type }]) => type !== "float64" && words.has(array));
  const declarations = [...new Set(typed.map(([, { type }]) => type))].map(
    (type) => `${type} ${typed.flatMap(([array, own]) => (own.type === type ? array : [])).join(", ")}`,
  );
  // A result may be all that is left of dead code.
  const unmentioned = results
    .filter((result) => !words.has(result))
    .map((result) => `${result} = ${scalars.get(result)?.input ? result : 0}`);
  const assigns = statements.some((line) => /^\s*(\S+: )?[^\s[#]+ = /.test(line));
  const ending = assigns || results.length > 0 ? [`return ${results.join(", ")}`.trimEnd()] : [];
  // A file may be named after a keyword, and a declaration may not.
  const heading = KEYWORDS.has(name.toLowerCase()) || name.toLowerCase() === "kernel" ? [] : [`kernel ${name}`];
  return [...heading, ...declarations, ...unmentioned, ...statements, ...ending, ""].join("\n");
}

export function printPipeline(pipeline: TitledPipeline, depth = 0): Line[] {
  const { title, leastTrips, conditions, whole, distinctRows, prologue, head, body, epilogue } = pipeline;
  const comment = (text: string): Line => ({ text: `# ${text}`, depth });
  const unique = (texts: string[]): string[] => [...new Set(texts)];
  const wholes = unique(whole.map((each) => printExpression(each)));
  const premises = unique([
    ...conditions.map((condition) => printExpression(condition)),
    ...(wholes.length > 0 ? [`${wholes.join(", ")} whole`] : []),
    ...distinctRows.map((rows) => `${rows.map((row) => printExpression(row)).join(" is not ")}`),
  ]);
  const section = (name: string, statements: readonly ScheduledStatement[]): Line[] =>
    statements.length > 0 ? [comment(name), ...printScheduled(statements, depth, false)] : [];
  return [
    comment(title),
    comment(`For at least ${plural(leastTrips, "iteration")}${premises.length > 0 ? `: ${premises.join("; ")}` : ""}`),
    ...section("prologue", prologue),
    comment("kernel"),
    { text: printHead(head), depth },
    ...printScheduled(
      body,
      depth + 1,
      body.some(({ cycle }) => cycle),
    ),
    { text: "end", depth },
    ...section("epilogue", epilogue),
  ];
}

function printScheduled(statements: readonly ScheduledStatement[], depth: number, showsCycles: boolean): Line[] {
  const printed = statements.map(({ statement }) => printBlock([statement], depth, new Map()));
  const width = printed.reduce((most, [{ text }]) => Math.max(most, text.length), 0);
  return statements.flatMap(({ node, cycle }, k) =>
    printed[k].map((line, row) => {
      const isTimed = showsCycles && row === 0 && cycle !== undefined;
      return { ...line, node, text: isTimed ? `${line.text.padEnd(width)}  # cycle ${cycle}` : line.text };
    }),
  );
}

function printBlock(block: readonly KernelStatement[], depth: number, pipelines: Pipelines): Line[] {
  const line = (text: string): Line => ({ text, depth });
  const inner = (statements: readonly KernelStatement[]): Line[] => printBlock(statements, depth + 1, pipelines);
  return block.flatMap((statement) => {
    const pipeline = pipelines.get(statement);
    if (pipeline) return printPipeline(pipeline, depth);
    if (statement.kind === "for") {
      const pragma = statement.pragma ? [line(`# @pipeline${statement.pragma === "off" ? " off" : ""}`)] : [];
      return [...pragma, line(printHead(statement)), ...inner(statement.body), line("end")];
    }
    if (statement.kind === "if") {
      const otherwise = statement.alternate.length > 0 ? [line("else"), ...inner(statement.alternate)] : [];
      return [
        line(`if ${printExpression(statement.condition)} then`),
        ...inner(statement.consequent),
        ...otherwise,
        line("end"),
      ];
    }
    const { label, target, value, delay } = statement;
    return line(
      `${label ? `${label}: ` : ""}${printExpression(target)} = ${printExpression(value)}${delay === undefined ? "" : ` @ ${delay}`}`,
    );
  });
}

function printHead({ counter, first, last, step, downward, isExclusive }: Omit<ForStatement, "kind" | "body">): string {
  const direction = isExclusive ? (downward ? "above" : "below") : downward ? "downto" : "to";
  // A step with a minus sign would turn the loop round.
  const size = printExpression(step).replace(/^[-(]+-.*|^-.*/, "0 + $&");
  return `for ${counter} = ${printExpression(first)} ${direction} ${printExpression(last)}${size === "1" ? "" : ` step ${size}`}`;
}
