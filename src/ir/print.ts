/** The IR as text, for `--dump-ir`. Values are numbered in the order in which they are first named. */
import type { Literal, Routine, Statement, Value } from "./ir.js";
import { isCheck, type Op } from "./ops.js";

/** The ops whose name is an operand, and no mere hint. */
const NAMED = new Set<Op>(["read", "write", "exists", "mark", "call", "handOver", "repays"]);

const WITHOUT_RESULT = new Set<Op>(["write", "mark", "return", "handOver", "assume", "finish"]);

export function printRoutine(routine: Routine): string {
  const names = new Map<Value, string>();
  const lines: string[] = [];

  function name(value: Value): string {
    if (value.op === "constant") return printLiteral(value.literal);
    if (value.op === "field") return `.${value.name}`;
    let known = names.get(value);
    if (!known) names.set(value, (known = `%${value.name ? `${value.name}.` : ""}${names.size}`));
    return known;
  }

  function instruction(value: Value): string {
    const { op, args, when, literal, type, range, slot } = value;
    const hasResult = op === "integer" || !(isCheck(op) || WITHOUT_RESULT.has(op));
    const bounds = range && op === "phi" ? ` ${range[0]}..${range[1]}` : "";
    const target = hasResult ? `${name(value)}${type === "unknown" ? "" : `: ${type}${bounds}`} = ` : "";
    const operands = [
      ...(NAMED.has(op) && value.name ? [value.name] : []),
      ...args.map(name),
      ...(value.native && op !== "address" ? [value.native.scalar + (value.native.member ?? "")] : []),
      ...(literal === undefined || op === "parameter" ? [] : [literal]),
    ];
    return [
      `${target}${op}${op === "load" && !value.traps ? "?" : ""} ${operands.join(", ")}`.trimEnd(),
      when && ` when ${name(when)}`,
      slot?.issue && `  ; iteration ${slot.iteration}`,
    ].join("");
  }

  function block(statements: readonly Statement[], margin: string): void {
    for (const statement of statements) {
      if (statement.op === "loop") {
        const { counted, control, when, phis, body } = statement;
        lines.push(`${margin}${counted ? "repeat" : "while"} ${name(control)}${when ? ` when ${name(when)}` : ""} {`);
        block([...phis, ...body], `${margin}  `);
        lines.push(`${margin}}`);
      } else if (statement.op === "if") {
        lines.push(`${margin}if ${name(statement.condition)} {`);
        block(statement.arms[0], `${margin}  `);
        lines.push(`${margin}} else {`);
        block(statement.arms[1], `${margin}  `);
        lines.push(`${margin}}`);
      } else lines.push(margin + instruction(statement));
    }
  }

  block(routine.body, "");
  return lines.join("\n");
}

function printLiteral(literal: Literal): string {
  if (typeof literal === "string") return JSON.stringify(literal);
  return Object.is(literal, -0) ? "-0" : String(literal);
}
