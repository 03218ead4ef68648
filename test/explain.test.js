import { parseXml } from "@rgrove/parse-xml";
import fc from "fast-check";
import { expect, test } from "vitest";
import { explain, measure, readGraph, retime, schedule } from "../driver/index.ts";
import { DEFAULTS, fromLink, toLink } from "../playground/state.ts";
import { sample, sampleNames } from "./support/samples.js";

const PAPER = { units: 2, grain: "statement", scheduler: "cdr" };
const textOf = (html) => html.replace(/<[^>]*>/g, "");

/** Each SVG is well-formed, with no number missing; each DOT reads back. */
function checkFigures(explanation) {
  for (const name of explanation.files) {
    const text = explanation.file(name);
    expect(text).not.toMatch(/NaN|undefined|Infinity/);
    if (name.endsWith(".svg")) expect(parseXml(text).root.name).toBe("svg");
    else if (name.startsWith("graph.")) expect(readGraph(text, { from: "dot" }).size).toBeGreaterThan(0);
  }
  expect(textOf(explanation.fragment().html)).not.toMatch(/NaN|\[object|Infinity/);
}

test("Huard's example is told with its own numbers", async () => {
  const text = textOf((await explain(sample("huard.loop"), PAPER)).page());
  for (const words of [
    "II ≥ ⌈4/2⌉ = 2",
    "II ≥ ⌈2/1⌉ = 2",
    "their number from 3 to 1",
    "lag + 1 for a",
    "a gain of 1.50×",
  ])
    expect(text).toContain(words);
});

test("the correlator has the lectures' W and D", async () => {
  const text = textOf((await explain(sample("graphs/correlator.json"))).page());
  expect(text).toContain("period from 24 to 13");
  const { W, D } = retime(sample("graphs/correlator.json"), { matrices: true }).matrices;
  for (const matrix of [W, D]) expect(text).toContain(`v1${matrix[1].join("")}v2${matrix[2].join("")}`);
});

test.each([...sampleNames(".loop"), "fir.js", "graphs/iir.json"])("%s has the II that schedule finds", async (name) => {
  const options = { filename: name, ...(name.includes("/") ? {} : { machine: "c6000" }) };
  const explanation = await explain(sample(name), options);
  expect(explanation.summary).toContain(`II ${schedule(sample(name), options).loops[0].ii} in`);
  checkFigures(explanation);
});

test("a netlist is retimed, and not scheduled", async () => {
  const explanation = await explain(sample("graphs/accumulator.bench"));
  expect(explanation.summary).toBe("Clock period 4, retimed to 2.");
  checkFigures(explanation);
});

test("any small graph can be drawn, with any names", async () => {
  const edge = fc.record({ from: fc.nat(5), to: fc.nat(5), weight: fc.nat(2) });
  const names = fc.uniqueArray(fc.string({ unit: "grapheme", minLength: 1 }), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(names, fc.array(edge, { maxLength: 14 }), async (ids, edges) => {
    const spec = {
      nodes: ids.map((id, v) => ({ id, delay: v % 4 })),
      edges: edges.map(({ from, to, weight }) => {
        const [u, v] = [from % ids.length, to % ids.length];
        return { from: ids[u], to: ids[v], weight: weight + Number(u >= v) };
      }),
    };
    checkFigures(await explain(JSON.stringify(spec), { from: "json" }));
  });
  await fc.assert(property, { seed: 6, numRuns: Number(process.env.RUNS ?? 40) });
});

test("a large graph gets its critical part", async () => {
  const nodes = Array.from({ length: 3000 }, (_, v) => ({ id: `n${v}` }));
  const edges = nodes.map(({ id }, v) => ({ from: id, to: `n${(v + 1) % 3000}`, weight: v < 10 ? 1 : 0 }));
  const page = (await explain(JSON.stringify({ nodes, edges }), { scheduler: "cdr" })).page();
  expect(page).toContain("The critical cycle (16 of 3000 nodes)");
  expect(page.length).toBeLessThan(500_000);
});

test("a retiming by hand is judged like any other", async () => {
  const text = sample("graphs/correlator.json");
  const explanation = await explain(text);
  const { retiming, after } = retime(text, { goal: "zero-edges" });
  const { period, zeroEdges } = after;
  expect(explanation.retimeByHand(retiming)).toMatchObject({ period, zeroEdges, optimum: { period, zeroEdges } });
  expect(explanation.retimeByHand({ v5: -1 })).toMatchObject({
    fault: "edge v4 → v5 would have weight -1",
    period: measure(readGraph(text)).period,
  });
});

test("a loop that cannot be pipelined is reported at its cause", async () => {
  const source = "for (let i = 0; i < 9; i++)\n  log(i);\nfor (let i = 0; i < 9; i++) a[i] = i;";
  await expect(explain(source, { line: 1 })).rejects.toMatchObject({ line: 2, column: 3 });
  await expect(explain(source, { line: 2 })).rejects.toThrow("they start on 1, 3");
  expect((await explain(source)).page()).toContain("line 3");
});

test("a link of version 1 opens, and any state survives its link", () => {
  const stored = "#v1=eyJzb3VyY2UiOiLDqSIsInVuaXRzIjozLCJsYWdzIjp7ImEiOjF9fQ";
  expect(fromLink(stored)).toEqual({
    ...{ source: "é", from: "loop", machine: "identical units", units: 3, grain: "statement" },
    ...{ scheduler: "cdr", zeroEdges: true, lags: { a: 1 } },
  });
  const survives = (source) => expect(fromLink(toLink({ ...DEFAULTS, source })).source).toBe(source);
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (source) => void survives(source)),
    { seed: 1 },
  );
});
