/**
 * Builds and runs a program with the C compiler that is installed. The API also runs in browsers, so Node's modules are asked for
 * only when they are needed.
 */
/// <reference types="node" />
import { LoopshiftError } from "../src/diagnostic.js";

const USUAL_COMMANDS = ["cc", "gcc", "clang"];

/** No optimisation, so that no fault is folded away. What the loops do not reach is dropped, so that need not link. */
const FLAGS = "-O0 -w -ffp-contract=off -fgnu89-inline -ffunction-sections -fdata-sections";

/** Traps need no library. A compiler that lacks these gets the next set, and the last gives signed overflow a meaning. */
const TRAPS = "-fno-sanitize=null -fsanitize-undefined-trap-on-error";
const CHECKS = [
  `-fsanitize=undefined,float-cast-overflow,bounds-strict ${TRAPS}`,
  `-fsanitize=undefined,float-cast-overflow ${TRAPS}`,
  "-fwrapv",
];

export type Run = { readonly output: string } | { readonly error: string };

export interface CCompiler {
  readonly name: string;
  /** `flags` are for the first of the `sources` alone. Gives what the program prints, or the compiler's first error. */
  run(sources: readonly string[], flags: readonly string[], input: string): Run;
}

/** Undefined if there is none. Throws if one is asked for by its `command`, and does not work. */
export function findCCompiler(command: string | undefined): CCompiler | undefined {
  if (typeof process === "undefined" || !process.getBuiltinModule) return undefined;
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const fs = process.getBuiltinModule("node:fs");
  const { tmpdir } = process.getBuiltinModule("node:os");
  const { join } = process.getBuiltinModule("node:path");
  const options = { encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  const stripping = process.platform === "darwin" ? "-Wl,-dead_strip" : "-Wl,--gc-sections";

  const candidates = command === undefined ? [process.env.CC || [], USUAL_COMMANDS].flat() : [command];
  for (const name of candidates) {
    const [program, ...own] = name.trim().split(/\s+/);
    const accepts = (checks: string): boolean =>
      spawnSync(program, [...own, ...checks.split(" "), "-fsyntax-only", "-xc", "-"], { input: "int x;" }).status === 0;
    const checks = program ? CHECKS.find(accepts) : undefined;
    if (!checks) continue;

    const run: CCompiler["run"] = (sources, flags, input) => {
      const folder = fs.mkdtempSync(join(tmpdir(), "loopshift-"));
      try {
        const [first, ...others] = sources.map((text, k) => {
          const path = join(folder, `${k}.c`);
          fs.writeFileSync(path, text);
          return path;
        });
        const [object, executable] = [join(folder, "0.o"), join(folder, "trials")];
        const steps = [
          [...`${FLAGS} ${checks}`.split(" "), ...flags, "-c", first, "-o", object],
          ["-O1", "-w", "-fno-builtin", object, ...others, "-o", executable, stripping, "-lm"],
        ];
        for (const args of steps) {
          const { status, stderr } = spawnSync(program, [...own, ...args], options);
          if (status !== 0) return { error: /(?:error: |(?=undefined reference))(.*)/.exec(stderr)?.[1] ?? "it fails" };
        }
        const ran = spawnSync(executable, { ...options, input });
        return ran.status === 0 ? { output: ran.stdout } : { error: "what it builds does not run here" };
      } finally {
        fs.rmSync(folder, { recursive: true, force: true });
      }
    };
    return { name, run };
  }
  if (command === undefined) return undefined;
  throw new LoopshiftError(`"${command}" does not run as a C compiler; name gcc, clang or one that takes their flags`);
}
