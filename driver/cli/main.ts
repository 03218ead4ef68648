/** The command line. Exit 0 on success, 1 on bad input or an infeasible request, 2 on bad usage. */
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { LoopshiftError } from "../../src/diagnostic.js";
import { addCompile } from "./compile.js";
import { addExplain } from "./explain.js";
import { addExplore } from "./explore.js";
import { PACKAGE } from "./files.js";
import { addMinimize } from "./minimize.js";
import { addPlayground } from "./playground.js";
import { addRetime } from "./retime.js";
import { addSchedule } from "./schedule.js";
import { withExamples } from "./shared-options.js";
import { printable } from "./table.js";
import { addVerify } from "./verify.js";

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") console.error(`error: cannot write the output: ${error.code}`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

const { version } = JSON.parse(readFileSync(PACKAGE, "utf8")) as { version: string };
const program = new Command("loopshift")
  .description("A software-pipelining compiler. A file named - is standard input.")
  .version(version)
  .exitOverride();
withExamples(program, "compile filter.js -o filter.fast.js");
for (const add of [addCompile, addSchedule, addVerify, addRetime, addMinimize, addExplore, addExplain, addPlayground])
  add(program);

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    const internal = `internal error: ${(error as Error).message}. This is a fault in loopshift; LOOPSHIFT_DEBUG=1 shows where.`;
    console.error(printable(error instanceof LoopshiftError ? error.format() : internal));
    if (process.env.LOOPSHIFT_DEBUG) console.error(error);
    process.exitCode = 1;
  }
});
