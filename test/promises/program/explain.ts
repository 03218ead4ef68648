/** `explain`, and all that an explanation offers. */
import assert from "node:assert/strict";
import { explain, type ExplainOptions, type Explanation, type HandRetiming, LoopshiftError } from "loopshift";
import { present, same, strings } from "./check.js";
import { KERNEL, RING } from "./inputs.js";

const pending: Promise<Explanation> = explain(RING);
const ring = await pending;
const files: readonly string[] = ring.files;
for (const name of ["graph", "critical-cycle", "period-before", "period-after", "retimed"]) {
  assert.ok(files.includes(`${name}.svg`) && files.includes(`${name}.dot`), name);
}
assert.match(ring.file("timeline.svg"), /<svg/);
assert.match(ring.file("graph.dot"), /digraph/);
assert.throws(() => ring.file("no such figure"), LoopshiftError);
assert.match(ring.page(), /<html/);
assert.match(ring.fragment().html, /data-node="0"/);
assert.match(ring.fragment().html, /data-file="graph\.svg"/);
strings(ring.summary, ring.fragment().css);

const legal: HandRetiming = ring.retimeByHand({ b: 1, c: 1 });
same<string | undefined>(legal.fault, undefined);
same<number[]>([legal.period, legal.zeroEdges, legal.optimum.period, legal.optimum.zeroEdges], [5, 1, 3, 1]);
assert.match(present(legal.svg), /<svg/);
strings(present(ring.retimeByHand({ b: 1 }).fault));

const source = `for i = 0 to n\n  z[i] = x[i]\nend\n${KERNEL}`;
const options: ExplainOptions = { line: 4, units: 2, grain: "statement" };
same<string[][]>(
  (await explain(source, options)).nodes.map(({ id, start, end }) => [id, source.slice(present(start), present(end))]),
  [
    ["scale", "y[i] = 2 * x[i]"],
    ["add", "sum += y[i]"],
  ],
);
