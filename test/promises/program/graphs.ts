/** Graphs, and the changes that can be made to them. */
import assert from "node:assert/strict";
import {
  addStages,
  applyRetiming,
  checkRetiming,
  createGraph,
  cutsetRetiming,
  type EdgeSpec,
  type Graph,
  type GraphSpec,
  LoopshiftError,
  measure,
  type Measures,
  type NodeSpec,
  type Retiming,
  slowDown,
} from "loopshift";
import { present, same, strings } from "./check.js";
import { RING_SPEC } from "./inputs.js";

const nodes: NodeSpec[] = [
  { id: "world" },
  { id: "merge", delay: 2, unit: "select", label: "a or b", type: "mux", rate: 2 },
  { id: "split", delay: 0.5, type: "demux", rate: 2 },
];
const edges: EdgeSpec[] = [
  { from: "world", to: "merge", weight: 2, kind: "value" },
  { from: "merge", to: "split", delay: 1, toRegister: 2, fromRegister: 3 },
  { from: "split", to: "world", kind: "flow" },
];
const spec: GraphSpec = { nodes, edges, host: "world" };
const graph: Graph = createGraph(spec);
same<number[]>([graph.size, graph.host], [3, 0]);
same<readonly string[]>(graph.ids, ["world", "merge", "split"]);
same<Float64Array>(graph.delay, Float64Array.of(1, 2, 0.5));
same<Float64Array>(graph.edgeDelay, Float64Array.of(0, 1, 0));
same<Int32Array>(graph.from, Int32Array.of(0, 1, 2));
same<Int32Array>(graph.to, Int32Array.of(1, 2, 0));
same<Int32Array>(graph.weight, Int32Array.of(2, 0, 0));
same<readonly string[]>(graph.kind, ["value", "value", "flow"]);
same<Int32Array[]>([graph.leaving.first, graph.leaving.edges], [Int32Array.of(0, 1, 2, 3), Int32Array.of(0, 1, 2)]);
same<Int32Array[]>([graph.entering.first, graph.entering.edges], [Int32Array.of(0, 1, 2, 3), Int32Array.of(2, 0, 1)]);
same<(number | undefined)[]>([graph.atRegister?.[1]?.toRegister, graph.atRegister?.[1]?.fromRegister], [2, 3]);
const { id, delay, unit, label, type, rate }: NodeSpec = graph.nodes[1];
same<NodeSpec>({ id, delay, unit, label, type, rate }, nodes[1]);

for (const kind of ["value", "block", "flow", "anti", "output", "bound"] as const) {
  same<string>(createGraph({ nodes: [{ id: "u" }, { id: "v" }], edges: [{ from: "u", to: "v", kind }] }).kind[0], kind);
}

const numbered: EdgeSpec<number> = { from: 0, to: 1 };
same<number[]>([graph.from[0], graph.to[0]], [numbered.from, numbered.to]);

const loose: GraphSpec = { nodes: [{ id: "u" }], edges: [{ from: "u", to: "nowhere" }] };
const located = (message: string, path: readonly (string | number)[]): Error => new Error(`${path.join()}: ${message}`);
assert.throws(() => createGraph(loose), LoopshiftError);
assert.throws(() => createGraph(loose, located), { message: /^edges,0/ });

const ring = createGraph(RING_SPEC);
const retiming: Retiming = Int32Array.of(0, 0, 1);
const weights = (changed: Graph): number[] => [...changed.weight];
const measures: Measures = measure(applyRetiming(ring, retiming));
same<number[]>([measures.period, measures.zeroEdges, measures.registers], [3, 1, 2]);
same<string | undefined>(checkRetiming(ring, retiming), undefined);
same<string | undefined>(checkRetiming(ring, retiming, 3), undefined);
strings(present(checkRetiming(ring, retiming, 2)), present(checkRetiming(ring, Int32Array.of(1, 0, 0))));

same<number[]>(weights(applyRetiming(ring, cutsetRetiming(ring, ["c"]))), [0, 1, 1]);
same<number[]>(weights(applyRetiming(ring, cutsetRetiming(ring, ["b", "c"], 2))), [2, 0, 0]);
same<number[]>(weights(slowDown(ring, 3)), [0, 0, 6]);
same<number[]>(weights(addStages(ring, 2, [1])), [0, 2, 2]);
same<number[]>(weights(addStages(createGraph({ ...RING_SPEC, host: "a" }), 1)), [1, 0, 2]);
