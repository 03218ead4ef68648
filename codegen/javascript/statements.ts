/** The instructions that only JavaScript has, and the function that an outlined fast path becomes. */
import { isInstruction, isLength, type Routine, type Value } from "../../src/ir/ir.js";
import { type Op, unhandled } from "../../src/ir/ops.js";
import { atom, call, type Code, type Dialect, type Line, operand, Precedence, unary } from "../text/dialect.js";
import { Printer, type PrintOptions } from "../text/printer.js";
import type { JavaScriptOptions } from "./dialect.js";
import { printLinkTest } from "./link.js";

/** The function returns nothing if its guard fails. */
export function printFunction(name: string, { body, origin }: Routine, title: string, options: PrintOptions): Line[] {
  const printer = new Printer(body, options);
  const annotation = options.dialect.copiesVariables ? ": any" : "";
  const parameters = body.filter(isInstruction).filter(({ op }) => op === "parameter");
  const names = parameters.map((parameter) => printer.nameParameter(parameter) + annotation);
  const head = { text: `function ${name}(${names.join(", ")})${annotation} {`, depth: 0, span: origin.span };
  return [
    { text: `// loopshift: ${title}`, depth: 0 },
    head,
    ...printer.print("return;", 1),
    { text: "}", depth: 0, span: origin.span },
  ];
}

const ABOUT_OBJECTS = new Set<Op>(["holds", "writable", "extensible", "isView", "isArray"]);

export function provesPresent({ op, args }: Value): Value | undefined {
  if ((op === "check" || op === "handOver") && ABOUT_OBJECTS.has(args[0].op)) return args[0].args[0];
  return op === "integer" && isLength(args[0]) && !args[0].when ? args[0].args[0] : undefined;
}

export function ownInstructions(
  { typescript = false, isQuoted, link, helper, exitLabel }: JavaScriptOptions,
  { variable, load }: Pick<Dialect, "variable" | "load">,
): NonNullable<Dialect["own"]> {
  return (operator, { args, name = "" }, page, leave): Code | void => {
    const operands = (): Code[] => args.map(page.code);
    switch (operator.op) {
      case "linked":
        if (!link) throw new Error("only a guard is linked");
        return printLinkTest(link(), typescript, leave).forEach((line) => page.write(line));
      case "exists": {
        // A minifier would drop a read whose value is not used. If the comparison is ever true, the original runs.
        const { text } = variable(name, page);
        const read = typescript ? `(${text} as any)` : text;
        return page.write(`try { if (${read} === "loopshift") ${leave} } catch (error) { ${leave} }`);
      }
      case "repays": {
        // Once the counter has reached its bound, it is only read. It starts as undefined.
        const added = `(${name} = (${name} | 0) + ${operand(page.code(args[0]), Precedence.sum)})`;
        return page.write(`if (!(${name} >= ${operator.least} || ${added} >= ${operator.least})) ${leave}`);
      }
      case "finish":
        return page.write(
          args[0] ? `return ${page.code(args[0]).text}${typescript ? " as never" : ""};` : `break ${exitLabel};`,
        );
      case "return":
        return page.write(`return ${page.code(args[0]).text};`);
      case "handOver": {
        const [condition, ...rest] = operands();
        return page.write(`if (${unary("!", condition).text}) return ${call(name, rest).text};`);
      }
      case "store":
        return call(load(page.code(args[0]), "push").text, [page.code(args[2])]);
      case "call":
        return call(name, operands(), "unknown");
      case "create": {
        const [kind, length] = operands();
        return call(`new ${operand(kind, Precedence.member)}`, [length], "unknown");
      }
      case "reserve":
        if (!helper) throw new Error("only a fast path reserves");
        return call(helper("reserve"), [...operands(), atom(operator.isSure ? "1" : name)]);
      case "release": {
        if (!helper) throw new Error("only a fast path releases");
        const [array, length, reach, share] = operands();
        if (share) page.write(`${args[1].name} = ${share.text};`);
        return page.write(`${call(helper("release"), [array, length, reach]).text};`);
      }
      case "record": {
        const keyOf = ({ name = "" }: Value): string => (isQuoted?.(name) ? `"${name}"` : name);
        const fields = args.flatMap((key, k) => (k % 2 === 0 ? `${keyOf(key)}: ${page.code(args[k + 1]).text}` : []));
        return atom(`{ ${fields.join(", ")} }`);
      }
      default:
        return unhandled(operator);
    }
  };
}
