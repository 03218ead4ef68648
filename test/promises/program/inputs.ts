/** What the program works on. Each is small enough to solve on paper. */
import type { GraphSpec } from "loopshift";

/** Six units of delay round two registers. Only a register on each side of `c` gives the period of 3. */
export const RING_SPEC: GraphSpec = {
  nodes: [
    { id: "a", delay: 1 },
    { id: "b", delay: 2 },
    { id: "c", delay: 3 },
  ],
  edges: [
    { from: "a", to: "b" },
    { from: "b", to: "c" },
    { from: "c", to: "a", weight: 2 },
  ],
};
export const RING = JSON.stringify(RING_SPEC);

/** With no recurrence, so that only registers can limit the overlap. */
export const CHAIN = "digraph { node [delay=2]; a -> b -> c -> d }";

export const GATES = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = NOT(a)\nx = XOR(n, b)\nq = DFF(x)\ny = AND(q, b)\n";

export const KERNEL = "for i = 0 to n - 1\n  scale: y[i] = 2 * x[i] @ 3\n  add: sum += y[i] @ 1\nend\n";

/** The loop of line 2 can be pipelined. That of line 6 cannot, because of the call in line 7. */
export const CODE = `export function twice(x, y, n) {
  for (let i = 0; i < n; i++) y[i] = 2 * x[i] + 1;
}
export function show(x, n) {
  // @pipeline
  for (let i = 0; i < n; i++)
    console.log(x[i]);
}
`;

export const RESOURCES = '<Resources><Resource name="dsp" latency="4" limit="1"/></Resources>';
export const GRAPHML = `<graphml><graph>
  <node id="m"><data key="uses_resource">dsp</data></node>
  <edge source="m" target="m"><data key="distance">1</data></edge>
</graph></graphml>`;
