/**
 * What surrounds the iterations of a pipeline, in every back end: the guard before them, and after them the rest of a
 * nest and the variables. The block runs as many iterations as it can, and leaves the variables as they then are. The
 * original loop follows it and runs the rest: all of them, if the guard fails.
 */
import { plural } from "../src/diagnostic.js";
import type { Counter, Loop, Operand } from "../src/loop/loop.js";
import { mentions } from "../src/loop/value.js";
import { binary, type Code, type Dialect, type Line, number, shifted } from "./dialect.js";
import type { Pipeline } from "./expand.js";
import { Writer } from "./writer.js";

export interface FrameOptions {
  readonly dialect: Dialect;
  /** Whether the code around uses a name. */
  readonly taken: (name: string) => boolean;
  /** Shorter loops are left to the original. At least the pipeline's own `leastTrips`. */
  readonly leastTrips: number;
}

export interface Ending {
  /** An operand of the last iteration. */
  final(operand: Operand): Code;
  /** The variables that have served as counters, which the results may still read. */
  readonly counting?: ReadonlySet<string>;
}

export function printFrame(
  pipeline: Pipeline,
  options: FrameOptions,
  iterate: (out: Writer, trips: Code) => Ending,
): Line[] {
  const { loop, ii, stages } = pipeline;
  const out = new Writer(options.dialect, options.taken);
  const { open, leave, close } = out.dialect.block(out.fresh("pipelined", true), loop.lanes > 1);
  out.leave = leave;
  out.write(
    `// loopshift: II ${ii}, ${plural(stages, "stage")}${loop.lanes > 1 ? `, ${loop.lanes} outer iterations at once` : ""}`,
  );
  out.write(open);
  out.depth++;

  // The trip count is tested first, so that a short loop pays for nothing else.
  out.write("// guard");
  for (const name of loop.uncertain) out.write(`try { void ${name}; } catch { ${leave} }`);
  for (const test of loop.entryTests.slice(0, 1)) out.test(out.code(test));
  if (loop.starts) out.test(out.code(loop.starts));
  const trips = out.simple(loop.trips, "trips");
  out.test(binary(trips, ">=", number(options.leastTrips)));
  for (const test of [...loop.entryTests, ...loop.guard]) {
    const code = out.code(test);
    if (test.op !== "integer" || loop.entryTests.includes(test)) out.test(code);
  }

  out.write("// prologue");
  finish(out, loop, iterate(out, trips));
  // V8 does not peel a loop that exits straight into the head of the next, and so does not hoist its checks.
  if (out.lines.at(-1)!.text.startsWith("//")) out.write(leave);
  out.depth--;
  out.write(close);
  return out.finished();
}

function finish(out: Writer, { finals, after, results }: Loop, { final, counting }: Ending): void {
  for (const [value, operand] of finals) {
    const stepChanges =
      operand.kind === "counter" && results.some(({ variable }) => mentions([operand.counter.step], variable));
    out.define(value, stepChanges ? out.local("t", final(operand)) : final(operand));
  }
  for (const access of after) out.code(access);

  // The assignments take place at once: each reads the variables as they were.
  const ordered = results.toSorted((a, b) => Number(counting?.has(a.variable)) - Number(counting?.has(b.variable)));
  const codes = ordered.map(({ value }, k) => {
    const stale = ordered.slice(0, k).some(({ variable }) => mentions([value], variable));
    return stale ? out.local("t", out.code(value)!) : out.code(value)!;
  });
  ordered.forEach(({ variable }, k) => {
    if (codes[k].text !== variable) out.write(`${out.dialect.assign(variable, codes[k])};`);
  });
}

/** A counter that now stands at `position`, so many iterations on, plus an offset. */
export function advanced(out: Writer, { step }: Counter, position: Code, iterations: number, offset = 0): Code {
  if (step.op === "constant") return shifted(position, iterations * (step.literal as number) + offset);
  return shifted(shifted(position, iterations, out.simple(step)), offset);
}
