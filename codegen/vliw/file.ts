/** The whole listing of one loop: its bundles, with the setup before them and the results after them in the notation of its language. */
import { isInstruction, type Routine, type Value } from "../../src/ir/ir.js";
import { isCheck } from "../../src/ir/ops.js";
import type { Dialect } from "../text/dialect.js";
import { Printer, type PrintOptions } from "../text/printer.js";
import type { Listing } from "./listing.js";

export interface Heading {
  /** Two lines of comment. */
  readonly title: string;
  readonly summary: string;
  readonly trips: Value;
}

function notationOf(language: Dialect): Dialect {
  return {
    ...language,
    integer: (whole) => ({ whole }),
    declare: (local, code) => `${local.text} = ${code.text}`,
    assign: (name, code) => `${name} = ${code.text}`,
  };
}

export function printListing(
  routine: Routine,
  listing: Listing,
  { title, summary, trips }: Heading,
  { dialect, taken }: Pick<PrintOptions, "dialect" | "taken">,
): string {
  const create = (op: "read" | "write", name: string, ...args: Value[]): Value =>
    routine.create(op, args, routine.origin, name);
  const outside = routine.body.filter(isInstruction);
  const isSetup = ({ op, slot }: Value): boolean =>
    !slot && op !== "write" && op !== "mark" && op !== "final" && (op === "integer" || !isCheck(op));
  const results = outside
    .filter(({ op }) => op === "write")
    .flatMap((write) => {
      const args = write.args.map((arg) => {
        const operand = listing.outputs.get(arg);
        return operand === undefined ? arg : create("read", operand);
      });
      return [...args.filter((arg) => !write.args.includes(arg)), create("write", String(write.name), ...args)];
    });
  const program = [
    ...outside.filter(isSetup),
    create("write", "trips", trips),
    ...listing.inputs.map(([register, value]) => create("write", register, value)),
    routine.create({ op: "mark", section: "epilogue" }, []),
    ...results,
  ];

  const lines = new Printer(program, { dialect: notationOf(dialect), taken, keepsOrder: false }).print("", 0);
  const [setup, rest] = ["guard", "epilogue"].map((name) =>
    lines.filter(({ section }) => section === name).map(({ text }) => `  ${text}`),
  );
  const comments = [title, summary].map((text) => `; ${text.replace(/\p{Cc}/gu, " ")}`);
  return [...comments, "setup:", ...setup, listing.text, "results:", ...rest.slice(1), ""].join("\n");
}
