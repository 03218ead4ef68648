/** The IR as text, for `--dump-ir`. Values are numbered in the order in which they are first named. */
import { literalOf, type Routine, type Statement, type Value } from "./ir.js";
import { isVector, type Literal, type Op, traitsOf, type Type } from "./ops.js";

/** The ops whose name is an operand, and no mere hint. */
const NAMED = new Set<Op>(["read", "write", "tally", "exists", "call", "handOver", "repays"]);

export function printRoutine(routine: Routine): string {
  const names = new Map<Value, string>();
  const lines: string[] = [];

  function name(value: Value): string {
    if (value.op === "constant") return printLiteral(literalOf(value));
    if (value.op === "field") return `.${value.name}`;
    let known = names.get(value);
    if (!known) names.set(value, (known = `%${value.name ? `${value.name}.` : ""}${names.size}`));
    return known;
  }

  function instruction(value: Value): string {
    const { op, args, when, operator, type, range, slot } = value;
    const bounds = range && op === "phi" ? ` ${range[0]}..${range[1]}` : "";
    const target = traitsOf(op).hasNoResult
      ? ""
      : `${name(value)}${type === "unknown" ? "" : `: ${printType(type)}${bounds}`} = `;
    const operands = [
      ...(NAMED.has(op) && value.name ? [value.name] : []),
      ...args.map(name),
      ...(value.native && op !== "address" ? [value.native.scalar + (value.native.member ?? "")] : []),
      ...Object.entries(operator).flatMap(([key, attribute]) =>
        key === "op" || !(attribute || attribute === 0) || typeof attribute === "object"
          ? []
          : attribute === true
            ? key
            : attribute,
      ),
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

function printType(type: Type): string {
  return isVector(type) ? `${type.element}x${type.lanes}` : type;
}

function printLiteral(literal: Literal): string {
  if (typeof literal === "string") return JSON.stringify(literal);
  return Object.is(literal, -0) ? "-0" : String(literal);
}
