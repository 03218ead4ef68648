/** `compile`, its options, and the errors that it throws. */
import assert from "node:assert/strict";
import { compile, type CompileOptions, type CompileResult, type Format, loadSolvers, LoopshiftError } from "loopshift";
import { numbers, present, same, some, strings } from "./check.js";
import { CODE, KERNEL } from "./inputs.js";
import { checkTwice } from "./run-code.js";

await loadSolvers();

const result: CompileResult = compile(CODE, { filename: "twice.js", force: true });
await checkTwice(result.code);
same<("pipelined" | "skipped")[]>(
  result.loops.map(({ status }) => status),
  ["pipelined", "skipped"],
);
same<number>(result.map.version, 3);
same<string[]>(result.map.sources, ["twice.js"]);
strings(result.map.mappings, result.map.toString(), result.map.toUrl());

const [loop] = result.loops;
assert.ok(loop.status === "pipelined");
same<string>(loop.machine, "v8");
numbers(present(loop.copies), present(loop.interleaved), present(loop.cycles).before, present(loop.cycles).after);
strings(...some(Object.values(present(loop.labels))));

const settings: CompileOptions[] = [
  { emit: "js", without: ["shifting", "reuse", "interleaving", "unrolling"] },
  { force: true, machine: "vliw4", scheduler: "exact", timeLimit: 10, unroll: 2 },
  { force: true, units: 2, grain: "statement", scheduler: "cdr", zeroEdges: false },
  { force: true, goal: "locality", resources: undefined, delays: {} },
];
await checkTwice(compile(CODE).code);
for (const options of settings) await checkTwice(compile(CODE, options).code);

const dialects: [Format, string][] = [
  ["js", ""],
  ["jsx", "const tag = <b />;"],
  ["ts", "type Size = number;"],
  ["tsx", "const tag: unknown = <b />;"],
];
for (const [from, line] of dialects) {
  same<string>(compile(CODE + line, { from, force: true }).loops[0].status, "pipelined");
}

for (const emit of ["c", "vliw"] as const) {
  const { code, loops } = compile(KERNEL, { from: "loop", emit });
  strings(code);
  assert.notEqual(code, compile(KERNEL, { from: "loop", machine: "vliw4" }).code);
  same<string | false>(loops[0].status === "pipelined" && loops[0].machine, "vliw4");
}

assert.throws(
  () => compile("for i = 0 to n\n  y[i] = $\nend", { filename: "bad.loop" }),
  (error) => {
    assert.ok(error instanceof LoopshiftError);
    same<"LoopshiftError">(error.name, "LoopshiftError");
    same<(string | undefined)[]>([error.file, error.sourceLine], ["bad.loop", "  y[i] = $"]);
    same<(number | undefined)[]>([error.line, error.column], [2, 10]);
    strings(error.message, error.format());
    return true;
  },
);

const own: Error = new LoopshiftError("my own");
assert.ok(own instanceof Error);
same<string>(own.message, "my own");
