/** The flags that several commands share, and their way into the API's options. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { TECHNIQUES } from "../../passes/plan/plan.js";
import { SCHEDULERS } from "../../passes/schedule/scheduler.js";
import { LIMITS } from "../../src/limits.js";
import { MACHINES } from "../../src/schedule/presets.js";
import { FORMATS } from "../../src/read/input.js";
import { GRAINS, LOOP_GOALS, type ScheduleOptions } from "../options.js";

export function wholeNumber(least: number, most = 1_000_000): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0.");
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

function collect(value: string, before: readonly string[] = []): string[] {
  return [...before, value];
}

export function withInput(command: Command): Command {
  return command
    .option("-o, --output <file>", "write the result to a file")
    .addOption(choice("--from <format>", "the format of the input, if its name does not give it", FORMATS))
    .addOption(choice("--grain <grain>", "what a node of a loop's graph is (default: operation)", GRAINS))
    .option("-D, --define <name[=value]>", "for C: define a macro", collect)
    .option("-U, --undefine <name>", "for C: take a macro of the compiler as undefined", collect)
    .option("-I, --include <folder>", "for C: look for headers there too", collect);
}

export function withGraphOptions(command: Command): Command {
  return command
    .option("--delays <file>", 'for a netlist: JSON with the delays of gates, such as { "NOT": 0.5, "*": 1 }')
    .option("--host <node>", "make this node the host, where paths stop")
    .option("--through-host", "let paths run through the host, as in the lectures")
    .option("--stages <k>", "first add k registers at the inputs", wholeNumber(0, 1000))
    .option("--slow <c>", "first multiply every weight by c", wholeNumber(1, 1000));
}

export function withScheduling(command: Command): Command {
  return withInput(command)
    .option("--machine <name|file>", `${Object.keys(MACHINES).join(", ")}, or a machine file`)
    .addOption(
      new Option("--units <p>", "the papers' machine: p identical units")
        .argParser(wholeNumber(1))
        .conflicts("machine"),
    )
    .addOption(choice("--scheduler <name>", "how to schedule (default: auto)", SCHEDULERS))
    .option("--unroll <k|auto>", "iterations in the kernel (default: 1)", (text) =>
      text === "auto" ? text : wholeNumber(1, LIMITS.unroll)(text),
    )
    .option("--time-limit <seconds>", "for exact: then return the best found, with the proven bound", positiveNumber)
    .addOption(
      choice("--goal <goal>", "locality: shift so that values are used in the iteration that makes them", LOOP_GOALS),
    )
    .option("--no-zero-edges", "leave out the second step of Calland–Darte–Robert");
}

export function withRewriting(command: Command): Command {
  return withScheduling(command)
    .option("--force", "rewrite each loop that is legal")
    .addOption(choice("--without <techniques...>", "leave these out, to see what each is worth", TECHNIQUES));
}

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExample:\n${examples.map((example) => `  loopshift ${example}`).join("\n")}`);
}

export interface Flags extends Omit<ScheduleOptions, "machine" | "delays" | "goal"> {
  readonly machine?: string;
  readonly include?: readonly string[];
  readonly delays?: string;
  readonly wires?: string;
  readonly output?: string;
  readonly json?: boolean;
}
