/** Graphs from other tools. */
import { expect, test } from "vitest";
import { readGraph, schedule } from "../driver/index.ts";

function read(text, options) {
  const warnings = [];
  const [loop] = schedule(text, { ...options, onWarning: ({ message }) => warnings.push(message) }).loops;
  return { ii: loop.ii, weights: [...readGraph(text).weight], warnings };
}

test.each(["label=MUL", "opcode=fmul", 'label="mul_12"', 'label="*"', "unit=Mult"])("%s is a product", (attribute) => {
  const text = `digraph { node [${attribute}]; a; b; c; k [unit="", opcode=const]; k -> {a b c} }`;
  expect(read(text, { machine: "vliw4" })).toMatchObject({ ii: 3, warnings: [] });
});

test("an opcode finds a machine's own name for it, and an integer operation", () => {
  const machine = {
    name: "m",
    units: { u: 1 },
    operations: { MULT: { units: ["u"], occupancy: 5 }, "*": { units: [] } },
  };
  expect(read("digraph { a [label=mul] }", { machine }).ii).toBe(5);
  expect(read("digraph { a [label=add]; a -> a [distance=1] }", { machine: "c62x" }).ii).toBe(1);
});

test.each(['label="z^-2"', 'label="z⁻²"', 'label="$z^{-2}$"', "label=<z<sup>-2</sup>>", 'xlabel="2D"'])(
  "%s is a weight",
  (label) => expect(read(`digraph { a -> b [${label}] }`)).toMatchObject({ weights: [2], warnings: [] }),
);

test.each(["z^-1", "1D"])("a box of %s is a register", (label) =>
  expect(read(`digraph { z [label="${label}"]; a -> z -> a }`)).toMatchObject({ ii: 1, weights: [0, 1] }),
);

test("the back edge into a φ has distance 1, and the arms of a merge have none", () => {
  const text = "digraph { head [opcode=phi]; merge [opcode=phi]; start -> head -> {left right} -> merge -> head }";
  expect(read(text)).toMatchObject({ weights: [0, 0, 0, 0, 0, 1], warnings: [] });
});

test("NetworkX's files are read, old and new", () => {
  const nodes = [
    { id: [0, 1], delay: 1 },
    { id: "b", delay: 2 },
  ];
  const edges = [
    { source: [0, 1], target: "b", key: 0 },
    { source: "b", target: [0, 1], weight: 1 },
  ];
  for (const list of ["links", "edges"])
    expect(read(JSON.stringify({ directed: true, multigraph: true, graph: {}, nodes, [list]: edges }))).toMatchObject({
      ii: 3,
      warnings: [],
    });
});

test("yEd's labels are read, and an empty <data/> is absent", () => {
  const text = `<graphml xmlns:y="y"><key id="w" attr.name="weight"/><graph>
    <node id="a"><data key="g"><y:ShapeNode><y:NodeLabel>mul</y:NodeLabel></y:ShapeNode></data></node>
    <edge source="a" target="a"><data key="w"/><data key="h"><y:Arc><y:EdgeLabel>x</y:EdgeLabel><y:EdgeLabel>2D</y:EdgeLabel></y:Arc></data></edge></graph></graphml>`;
  expect(read(text, { machine: "vliw4" })).toEqual({ ii: 2, weights: [2], warnings: [] });
});

test.each([
  ["digraph { a [opcode=add, dealy=5, height=2] }", /"dealy"; did you mean "delay"/],
  ["digraph { a [opcode=frobnicate] }", /unknown to vliw4.*"frobnicate"/],
  ["digraph { a -> b }", /no node has a unit/],
  ["digraph { a [label=add]; a -> b }", /1 node.*"b"/],
  ['digraph { node [label=add]; a -> b [label="2 cycles"] }', /the label "2 cycles"/],
  ["digraph { node [label=add]; a -> b [dir=back] }", /arrow at its source/],
  ["digraph { node [label=add]; a -> b [style=invis] }", /invisible/],
  ['digraph { node [label=add]; a -> b [weight=10, label="2D"] }', /and not its label/],
  ["digraph { a [opcode=add]; a -> a [operand=1] }", /a → a closes a cycle/],
  ['{ "nodes": [{ "id": "a", "unit": "add", "latency": 3 }] }', /unknown key "latency"/],
  ['{ "nodes": [{ "id": "a", "unit": "add" }], "links": ["a page"] }', /ignored: links\[0\]/],
])("%s gets a note", (text, note) =>
  expect(read(text, { machine: "vliw4" }).warnings).toEqual([expect.stringMatching(note)]),
);

test("an undirected graph is called so", () =>
  expect(() => schedule("graph { a -- b }", { from: "dot" })).toThrow(/undirected/));
