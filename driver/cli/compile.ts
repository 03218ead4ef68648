import { basename, dirname, relative, sep } from "node:path";
import type { Command } from "commander";
import { formatOf } from "../../src/read/input.js";
import { encodeLegacy } from "../../src/read/text.js";
import { compile, type CompileOptions, TARGETS } from "../compile.js";
import { hotLoopsLeft } from "../profile/hot-loops.js";
import { loadProfile } from "../profile/load.js";
import { inSourceOrder, remark } from "../report.js";
import { isStream, json, type Output, sameFileAmong, writeOutputs } from "./write.js";
import { choice, type Flags, withExamples, withRewriting } from "./shared-options.js";
import { load } from "./load.js";
import { printable } from "./table.js";

interface CompileFlags extends Flags, Pick<CompileOptions, "emit" | "force" | "without"> {
  readonly profile?: string;
  readonly report?: string;
  readonly sourceMap?: boolean;
  readonly dumpIr?: boolean;
}

export function addCompile(program: Command): void {
  const command = program.command("compile").argument("<file>").description("rewrite each loop that gains");
  withExamples(withRewriting(command), "compile filter.js -o filter.fast.js")
    .addOption(choice("--emit <target>", "what to write (default: c for a C file, and else js)", TARGETS))
    .option("--dump-ir", "print the IR after each pass, on standard error")
    .option("--profile <file>", "rewrite only where this CPU profile shows time, and list the hot loops left")
    .option("--report <file>", "write what became of each loop, as JSON")
    .option("--source-map", "write a source map beside the output, or inside it without -o")
    .action(run);
}

async function run(file: string, flags: CompileFlags, command: Command): Promise<void> {
  const { output, report } = flags;
  const targets = [output ?? "-", report, flags.sourceMap && output && `${output}.map`].filter(
    (path) => typeof path === "string",
  );
  const twice = sameFileAmong(targets);
  if (twice) command.error(`error: two outputs would go to ${twice}; give each a file of its own`);
  const { text, isLegacy, options } = await load(file, flags);
  const isC = formatOf(text, options) === "c";
  if (flags.sourceMap && ((flags.emit ?? "js") !== "js" || isC))
    command.error("error: only JavaScript has a source map");
  const { filename } = options;
  const dumpIr = flags.dumpIr ? (ir: string) => console.error(printable(ir)) : undefined;
  const profile = flags.profile === undefined ? undefined : loadProfile(flags.profile);
  const result = compile(text, { ...options, dumpIr, profile });
  const outputs: Output[] = report ? [{ path: report, text: json({ version: 1, loops: result.loops }) }] : [];

  let { code } = result;
  if (flags.sourceMap) {
    const { map } = result;
    const beside = output !== undefined && !isStream(output);
    if (beside) {
      Object.assign(map, {
        file: basename(output),
        sources: [relative(dirname(output), filename).replaceAll(sep, "/")],
      });
      outputs.push({ path: `${output}.map`, text: map.toString() });
    }
    const newline = /\r\n|\n/.exec(code)?.[0] ?? "\n";
    const url = beside ? encodeURIComponent(`${basename(output)}.map`) : map.toUrl();
    code += `${code.endsWith("\n") ? "" : newline}//# sourceMappingURL=${url}${newline}`;
  }
  // The bytes of a string in C are those of its file.
  writeOutputs([...outputs, { path: output, text: isC && isLegacy ? encodeLegacy(code) : code }]);

  for (const loop of inSourceOrder(result.loops)) console.error(printable(remark(loop)));
  for (const { message } of result.warnings) console.error(printable(`${filename}: warning: ${message}`));
  const left = hotLoopsLeft(result.loops);
  if (left) console.error(printable(left));
}
