import type { Command } from "commander";
import { remark, type SkippedLoop } from "../report.js";
import { type VerifiedLoop, verify, type VerifyOptions } from "../verify.js";
import { json, writeOutputs } from "./write.js";
import { choice, type Flags, wholeNumber, withExamples, withScheduling } from "./shared-options.js";
import { load } from "./load.js";
import { printable, rounded } from "./table.js";

export function addVerify(program: Command): void {
  const command = program
    .command("verify")
    .argument("<file>")
    .summary("compare original and pipelined loops on generated inputs (runs your code)")
    .description(
      "Compare original and pipelined loops on generated inputs. This runs your code: the loops, and the functions that they call.",
    );
  withExamples(withScheduling(command), "verify filter.js")
    .addOption(
      choice("--emit <target>", "with vliw, also simulate the listing; on any machine but v8 that is the default", [
        "js",
        "vliw",
      ]),
    )
    .option("--trials <n>", "inputs to try on each loop (default: 200)", wholeNumber(1))
    .option("--seed <n>", "choose other inputs", wholeNumber(0))
    .option("--cc <command>", "for C: the compiler that builds the printed text (default: $CC, cc, gcc or clang)")
    .option("--no-cc", "for C: build nothing, and only interpret the IR")
    .option("--force", "accepted, as in compile; verify always tries every loop that is legal")
    .option("--json", "print JSON")
    .action(run);
}

async function run(file: string, flags: Flags & Pick<VerifyOptions, "trials" | "seed" | "cc">): Promise<void> {
  const { text, options } = await load(file, flags);
  const { filename } = options;
  const report = verify(text, options);
  if (report.loops.length === 0) console.error(`${filename}: there is no loop here`);
  const lines = report.loops.map((loop) => `${printable(describe(loop))}\n`);
  writeOutputs([{ path: flags.output, text: flags.json ? json(report) : lines.join("") }]);
  if (!report.ok) process.exitCode = 1;
}

function describe(loop: VerifiedLoop | SkippedLoop): string {
  if (loop.status === "skipped") return remark(loop);
  const verdict = {
    identical: `identical on ${loop.trials} inputs, ${loop.pipelinedTrials} of them through the pipeline`,
    different: `DIFFERENT: ${loop.difference}`,
    untested: "not tested: no generated input reached the pipeline",
  }[loop.status];
  const { simulated, wasm, builtWith, notBuilt } = loop;
  const how = builtWith
    ? `; built with ${builtWith} and run`
    : notBuilt
      ? `; only its IR was interpreted, since ${notBuilt}`
      : "";
  const vectors =
    wasm && loop.status === "identical"
      ? `; its nest on ${wasm.trials}, ${wasm.vectorTrials} of them in WebAssembly`
      : "";
  const cycles = simulated
    ? `\n  VLIW listing simulated: ${simulated.iterations} iterations in ${simulated.cycles} cycles, against ${simulated.unpipelinedCycles} unpipelined (${rounded(simulated.unpipelinedCycles / simulated.cycles)}×)`
    : "";
  return `${loop.file}:${loop.line}:${loop.column}: ${verdict}${how}${vectors}${cycles}`;
}
