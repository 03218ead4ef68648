/** The passes that retime a graph. */
import assert from "node:assert/strict";
import {
  applyRetiming,
  createGraph,
  fewestRegisters,
  fewestZeroEdges,
  type Graph,
  iRetIlp,
  iterationBound,
  loadSolvers,
  matrices,
  minimumPeriod,
  mostZeroEdges,
  periodSolver,
  reachPeriod,
  readGraph,
  type Retiming,
  slowDown,
  spreadLatches,
} from "loopshift";
import { numbers, present, same, some, strings } from "./check.js";
import { RING, RING_SPEC } from "./inputs.js";

await loadSolvers();

const ring = createGraph(RING_SPEC);
const FASTEST = [0, 1, 1];
const weights = (retiming: Retiming | undefined, graph: Graph = ring): number[] => [
  ...applyRetiming(graph, present(retiming)).weight,
];

const { period, retiming: start } = minimumPeriod(ring);
same<number>(period, 3);
same<number[]>(weights(start), FASTEST);
same<number[]>(weights(reachPeriod(ring, 3)), FASTEST);
same<Retiming | undefined>(reachPeriod(ring, 2), undefined);

strings(periodSolver(ring).algorithm, periodSolver(ring, "auto").algorithm);
for (const algorithm of ["wd", "feas", "zhou", "dag"] as const) {
  const solver = periodSolver(readGraph(RING, { host: "a" }), algorithm);
  same<string>(solver.algorithm, algorithm);
  same<number>(solver.minimum().period, 3);
  same<number[][]>([weights(solver.minimum().retiming), weights(solver.reach(3))], [FASTEST, FASTEST]);
  same<Retiming | undefined>(solver.reach(2), undefined);
}

const bound = iterationBound(ring);
same<number[]>([bound.ratio, bound.delay, bound.weight, ...bound.cycle], [3, 6, 2, 0, 1, 2]);

const { W, D } = matrices(ring);
same<Float64Array[]>([W[1], D[1]], [Float64Array.of(2, 0, 0), Float64Array.of(6, 2, 5)]);

same<number[]>(weights(fewestRegisters(ring, 3, start)), FASTEST);
same<number[]>(weights(fewestRegisters(ring, 3, start, 1e6)), FASTEST);

const latched = slowDown(ring, 2);
same<number[]>(weights(spreadLatches(latched, 3, start), latched).sort(), [1, 1, 2]);

const local = mostZeroEdges(ring);
same<number[]>(weights(local.retiming).sort(), [0, 0, 2]);
same<boolean>(local.optimal, true);
same<number[]>(weights(mostZeroEdges(ring, { period, start, allowNegative: false, timeLimit: 10 }).retiming), FASTEST);

const wired = readGraph(RING, { wires: { "b->c": { delay: 0, toRegister: 5, fromRegister: 1 } } });
const general = iRetIlp(wired);
same<[number, boolean]>([general.period, general.optimal], [5, true]);
same<number[]>(weights(general.retiming), [1, 0, 1]);
const progress: number[] = [];
const onProgress = (programs: number, best: number): void => void progress.push(programs, best);
same<number>(iRetIlp(wired, { period: 5, timeLimit: 10, onProgress }).period, 5);
numbers(...some(progress));

// Huard's algorithm, from the ring as it is, with a period that allows every retiming.
const still = new Int32Array(3);
same<number[]>(weights(fewestZeroEdges(ring, 6, still)).sort(), [0, 1, 1]);
same<number[]>(weights(fewestZeroEdges(ring, 6, still, { counts: (edge: number) => edge !== 1 })), [1, 0, 1]);

const seen = new Set<string>();
fewestZeroEdges(ring, 6, still, {
  trace({ edges, edge, cycle, cocycle }) {
    const { from, to, weight, flow } = edges[edge];
    const colour: "black" | "green" | "red" | "none" = edges[edge].colour;
    numbers(from, to, weight, flow, ...(cycle ?? []), ...(cocycle ? [cocycle.shift, ...cocycle.nodes] : []));
    assert.match(colour, /^(black|green|red|none)$/);
    if (cycle) seen.add("cycle");
    if (cocycle) seen.add("cocycle");
  },
});
same<Set<string>>(seen, new Set(["cycle", "cocycle"]));
