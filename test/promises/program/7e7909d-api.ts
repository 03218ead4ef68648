/** The functions, options and fields that had been added by commit 7e7909d. */
import assert from "node:assert/strict";
import * as L from "loopshift";
import { numbers, present, same, some, strings } from "./check.js";
import { checkTwice } from "./run-code.js";

function pipelined({ loops }: L.CompileResult): L.PipelinedLoop {
  assert.ok(loops[0].status === "pipelined");
  return loops[0];
}

// Two states that cannot be told apart, and one that is never reached.
const table = ".i 1\n.o 1\n- a b 1\n- b a 1\n- c c 0\n";
const options: L.MinimizeOptions = { filename: "t.kiss2", to: "kiss2", keepUnreachable: false, timeLimit: 10 };
const least: L.MinimizeReport = L.minimize(table, options);
same<number[]>([least.version, least.after.states, least.lowerBound], [1, 1, 1]);
same<[boolean, string, string]>(
  [least.optimal, least.method, least.reset],
  [true, "equivalence", least.states[0].name],
);
same<(readonly string[])[]>([least.states[0].members, least.unreachable], [["a", "b"], ["c"]]);
same<number>(L.minimize(present(least.output)).before.states, 1);

const dumps: string[] = [];
const imported = L.compile(
  'import { f } from "./f.js";\nexport function twice(x, y, n) { for (let i = 0; i < n; i++) y[i] = f(x[i]); }',
  {
    filename: "twice.js",
    force: true,
    dumpIr: (text) => void dumps.push(text),
    readImport(specifier: string, importer: string): L.ImportedModule {
      same<string[]>([specifier, importer], ["./f.js", "twice.js"]);
      return { filename: "f.js", text: "export const f = (v) => 2 * v + 1;" };
    },
  },
);
strings(...some(dumps));
numbers(present(pipelined(imported).leastTrips), present(pipelined(imported).leastWork));
same<readonly L.ProfileWarning[]>(imported.warnings, []);
await checkTwice(imported.code.replace("./f.js", "data:text/javascript,export const f = (v) => 2 * v + 1"));

same<true | undefined>(
  L.compile("export const f = (x) => x.map((v) => 2 * v);", { from: "js" }).loops[0].callback,
  true,
);

const product = `export function product(a, b, c, n) {
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
}`;
const wasm = present(pipelined(L.compile(product, { from: "js", force: true })).wasm);
assert.ok(wasm.status === "vectorized");
const { nest, tiles, cycles, leastIterations, leastWork }: L.VectorKernel = wasm;
numbers(nest.line, nest.column, cycles.before, cycles.after, leastIterations, leastWork);
strings(tiles);
const scalar = pipelined(L.compile(product, { from: "js", force: true, without: ["wasm"] }));
same<boolean>(present(scalar.techniques).includes("wasm"), false);
const [verified] = L.verify(product, { from: "js", trials: 2 }).loops;
assert.ok(verified.status === "identical");
numbers(present(verified.wasm).trials, present(verified.wasm).vectorTrials);

const lines: (number | undefined)[] = [];
L.readMachine('{ "units": { "alu": 1 },\n"vendor": 1 }', {
  onWarning: ({ line }: L.LoopshiftError) => lines.push(line),
});
same<(number | undefined)[]>(lines, [2]);

await L.loadCReader();
const copy = "void f(float *x, float *y) { for (int i = 0; i < N; i++) y[i] = x[i]; }";
same<string>(L.schedule(copy, { from: "c", define: ["N=64"] }).loops[0].status, "pipelined");

// Two nodes of one cycle each, which do not depend on one another.
const pair = { filename: "pair.json", text: '{ "nodes": [{ "id": "a" }, { "id": "b" }], "edges": [] }' };
const sweep = { units: 1, vary: { units: [1, 2] }, costs: { units: 5 }, weights: { "pair.json": 3 }, target: 3 };
const cheapest = present(L.explore([pair], sweep).cheapest);
same<(number | null)[]>([cheapest.ii, cheapest.cost], [3, 10]);

const problem = L.createProblem(L.readGraph(pair.text), L.identicalUnits(1));
same<number>(L.cdr(problem, { period: 2 }).schedule.ii, 2);
