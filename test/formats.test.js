import { instance } from "@viz-js/viz";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { writeDot } from "../codegen/graphs/dot.ts";
import { writeGraphJson } from "../codegen/graphs/graph-json.ts";
import { writeBench, writeBlif } from "../codegen/graphs/netlist.ts";
import { createGraph, readGraph } from "../driver/index.ts";
import { readInput } from "../src/read/input.ts";
import { folder, loopshift } from "./support/cli.js";
import { graphs, SEED } from "./support/graphs.js";
import { sample } from "./support/samples.js";

const summary = ({ ids, delay, from, to, weight, edgeDelay }) => ({
  nodes: ids.map((id, v) => `${id}:${delay[v]}`),
  edges: Array.from(from, (u, e) => `${ids[u]}>${ids[to[e]]}:${weight[e]}${edgeDelay[e] ? `+${edgeDelay[e]}` : ""}`),
});

test.each([
  ["dot", writeDot],
  ["json", writeGraphJson],
])("a graph written as %s reads back the same, whatever its names", (from, write) => {
  const awkward = (id) => ({ n0: '<b>&"', n1: "ends in \\", n2: "größe -> x", n3: "__proto__" })[id] ?? id;
  const property = fc.property(graphs({ delay: fc.constantFrom(0, 1, 2.5) }), ({ nodes, edges }) => {
    const graph = createGraph({
      nodes: nodes.map((node) => ({ ...node, id: awkward(node.id) })),
      edges: edges.map((edge, e) => ({ ...edge, from: awkward(edge.from), to: awkward(edge.to), delay: e % 2 })),
    });
    expect(summary(readGraph(write(graph), { from }))).toEqual(summary(graph));
  });
  fc.assert(property, { seed: SEED, numRuns: 50 });
});

test("DOT: defaults, subgraphs, chains, groups and textbook labels", () => {
  const text = `/* a filter */ digraph G { a; node [delay=2]; subgraph s { node [delay=5]; b }
    a -> b -> {c d}; edge [weight=1]; c:port -> a; subgraph { edge [weight=""]; d -> a [label="2D"] } }`;
  expect(summary(readGraph(text, { from: "dot" }))).toEqual({
    nodes: ["a:1", "b:5", "c:2", "d:2"],
    edges: ["a>b:0", "b>c:0", "b>d:0", "c>a:1", "d>a:2"],
  });
});

const graphviz = await instance();

test.each([
  "DiGraph { NODE [delay=2]; a -> b }",
  "digraph { a [delay=2][color=red]; a -> b [color=red; weight=2,][] }",
  'digraph { "a" + "b" -> "c\\\nd" -> "e\nf" -> "g\\"h" }',
  '# 1 "a.dot"\ndigraph { a /* x */ -> subgraph s { b c } // y\n }',
  "digraph { a -> { b -> c { d } } -> e [weight=1] }",
  "digraph { a, b [delay=2]; a, b -> c, d }",
  "digraph { subgraph s { node [delay=3]; a } b; subgraph s { c } -> b }",
  "digraph { nodes -> edge1 -> größe -> -1.5; nodes:p:n -> <x> [label=<<b>y</b>>] }",
  "strict digraph { a -> b [weight=1]; edge [weight=2]; a -> b; b -> c; b -> c [weight=3] }",
])("DOT is read as Graphviz reads it: %j", (text) => {
  const { objects, edges } = graphviz.renderJSON(text);
  const { nodes: ourNodes, edges: ourEdges } = summary(readGraph(text, { from: "dot" }));
  expect(ourNodes).toEqual(objects.filter((each) => each.pos).map(({ name, delay }) => `${name}:${delay || 1}`));
  expect(ourEdges.sort()).toEqual(
    edges.map(({ tail, head, weight }) => `${objects[tail].name}>${objects[head].name}:${weight || 0}`).sort(),
  );
});

test.each(["host=b", "graph [host=b]", "host=b; subgraph { host=a }"])("DOT: the host is given by %s", (statement) => {
  expect(readGraph(`digraph { a -> b; ${statement} }`).host).toBe(1);
});

test.each([
  ["dot", "digraph { a -> b [kind=antii] }"],
  ["json", '{"nodes": [{"id": 1}], "edges": [{"from": 1, "to": 1, "kind": "antii"}]}'],
  [
    "graphml",
    '<graphml><graph><node id="a"/><edge source="a" target="a"><data key="kind">antii</data></edge></graph></graphml>',
  ],
])("%s: a misspelt kind of edge is refused", (from, text) => {
  expect(() => readGraph(text, { from })).toThrow(/did you mean "anti"/);
});

test("a netlist is not written in a format that cannot hold its names", () => {
  const netlist = (text, from) => readInput(text, { from }).circuit.netlist;
  expect(() => writeBlif(netlist("INPUT(a\\)\nOUTPUT(y)\ny = NOT(a\\)", "bench"))).toThrow(/cannot hold/);
  const latches = ".inputs a\n.outputs y\n.latch a q(0) 0\n.latch q(0) y 0";
  expect(() => writeBench(netlist(latches, "blif"))).toThrow(/cannot hold the name "q\(0\)"/);
});

describe("GraphML", () => {
  const [graph, resources] = [sample("graphs/mac.graphml"), sample("graphs/mac_RM.xml")];

  test("finds its machine file beside it, under either name, also for a variant", () => {
    const cwd = folder({ "a.graphml": graph, "a_RM.xml": resources, "b.200MHz.graphml": graph, "bRM.xml": resources });
    const { loops } = JSON.parse(loopshift("schedule a.graphml b.200MHz.graphml --json", { cwd }).stdout);
    expect(loops.map(({ ii, bounds, machine }) => [ii, bounds.resource, bounds.recurrence, machine])).toEqual([
      [3, 2, 3, "a_RM.xml"],
      [3, 2, 3, "bRM.xml"],
    ]);
  });

  test("names the machine file that is missing, and the resource that it lacks", () => {
    const cwd = folder({
      "a.graphml": graph,
      "b.graphml": graph,
      "b_RM.xml": resources.replace('"multiplier"', '"multiplyer"'),
    });
    expect(loopshift("schedule a.graphml", { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("a_RM.xml"),
    });
    expect(loopshift("schedule b.graphml", { cwd }).stderr).toMatch(
      /b.graphml:\d+:\d+: .*unknown resource "multiplier"/,
    );
  });

  test("reads declared keys and their defaults", () => {
    const text = `<graphml><key id="d0" for="node" attr.name="delay"><default>4</default></key><key id="d1" for="edge" attr.name="Weight"/>
      <graph edgedefault="directed"><edge source="a" target="b"><data key="d1">3</data></edge>
      <node id="a"/><node id="b"><data key="d0"> 2 </data></node><node id="modsched_info"/></graph></graphml>`;
    expect(summary(readGraph(text))).toEqual({ nodes: ["a:4", "b:2"], edges: ["a>b:3"] });
  });
});
