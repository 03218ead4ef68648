/** The code around a listing: what it needs in its registers, as text for a reader, or as JavaScript that runs it. */
import { plural } from "../../src/diagnostic.js";
import type { Value } from "../../src/loop/value.js";
import { atom, type Line } from "../dialect.js";
import { type FrameOptions, printFrame } from "../frame.js";
import { javascript } from "../javascript.js";
import { Writer } from "../writer.js";
import type { Assembly } from "./assemble.js";

/** The whole listing of one loop, with the setup before it and the results after it in JavaScript's notation. */
export function printListing(assembly: Assembly, title: string, taken: (name: string) => boolean): string {
  const { pipeline, inputs, listing, registers } = assembly;
  const { loop, ii, stages, ahead, perRound } = pipeline;
  const plain = javascript({ typescript: false, global: (name) => name });
  const out = new Writer(
    { ...plain, integer: (whole) => ({ whole }), declare: (name, code) => `${name} = ${code.text}` },
    taken,
  );
  const assign = (name: string, value: Value): void =>
    out.write(
      `${name} = ${value.op === "variable" && value.literal !== undefined ? value.literal : out.code(value)!.text}`,
    );
  const flush = (): string[] => out.lines.splice(0).map(({ text }) => `  ${text.replace(/;$/, "")}`);

  assign(out.fresh("trips", true), loop.trips);
  for (const [register, value] of inputs) assign(register, value);
  const setup = flush();
  for (const [value, operand] of loop.finals) out.define(value, atom(assembly.final(operand)));
  for (const { variable, value } of loop.results) assign(variable, value);
  return [
    `; ${title.replace(/\p{Cc}/gu, " ")}: II ${ii}, ${plural(stages, "stage")}, ${plural(registers, "register")}`,
    `; Runs ${ahead} + ${perRound} × k iterations, for k ≥ 1 rounds of the kernel. The original loop runs the rest.`,
    ...["setup:", ...setup, listing, "results:", ...flush(), ""],
  ].join("\n");
}

/** A block like any pipeline's, in which `runner(trips, registers)` stands for the iterations and returns the registers. */
export function printCall(assembly: Assembly, runner: string, options: FrameOptions): Line[] {
  return printFrame(assembly.pipeline, options, (out, trips) => {
    for (const access of assembly.pipeline.loop.before) out.code(access);
    const inputs = assembly.inputs.map(([register, value]) => `${register}: ${out.code(value)!.text}`);
    const registers = out.local("registers", atom(`${runner}(${trips.text}, { ${inputs.join(", ")} })`));
    return {
      final: (operand) => atom(`(${assembly.final(operand).replace(/r\d+/g, (name) => `${registers.text}.${name}`)})`),
    };
  });
}
