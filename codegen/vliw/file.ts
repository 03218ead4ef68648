/** The whole listing of one loop: its bundles, with the setup before them and the results after them in JavaScript's notation. */
import { isInstruction, type Routine, type Value } from "../../src/ir/ir.js";
import { isCheck } from "../../src/ir/ops.js";
import { javascript } from "../javascript/dialect.js";
import type { Dialect } from "../text/dialect.js";
import { Printer } from "../text/printer.js";
import type { Listing } from "./listing.js";

export interface Heading {
  /** Two lines of comment. */
  readonly title: string;
  readonly summary: string;
  readonly trips: Value;
}

const NOTATION: Dialect = {
  ...javascript(),
  integer: (whole) => ({ whole }),
  declare: (name, _, code) => `${name} = ${code.text}`,
  assign: (name, code) => `${name} = ${code.text}`,
};

export function printListing(
  routine: Routine,
  listing: Listing,
  { title, summary, trips }: Heading,
  taken: (name: string) => boolean,
): string {
  const create = (op: "read" | "write" | "mark", name: string, ...args: Value[]): Value => {
    const value = routine.create(op, args);
    value.name = name;
    return value;
  };
  const outside = routine.body.filter(isInstruction);
  const isSetup = ({ op, slot }: Value): boolean =>
    !slot && op !== "write" && op !== "mark" && op !== "final" && (op === "integer" || !isCheck(op));
  const results = outside
    .filter(({ op }) => op === "write")
    .flatMap((write) => {
      const operand = listing.outputs.get(write);
      const register = operand === undefined ? undefined : create("read", operand);
      return register ? [register, create("write", String(write.name), register)] : [write];
    });
  const program = [
    ...outside.filter(isSetup),
    create("write", "trips", trips),
    ...listing.inputs.map(([register, value]) => create("write", register, value)),
    create("mark", "epilogue"),
    ...results,
  ];

  const lines = new Printer(program, { dialect: NOTATION, taken, keepsOrder: false }).print("", 0);
  const [setup, rest] = ["guard", "epilogue"].map((name) =>
    lines.filter(({ section }) => section === name).map(({ text }) => `  ${text}`),
  );
  const comments = [title, summary].map((text) => `; ${text.replace(/\p{Cc}/gu, " ")}`);
  return [...comments, "setup:", ...setup, listing.text, "results:", ...rest.slice(1), ""].join("\n");
}
