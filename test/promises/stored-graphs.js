/** Stored graphs open with all that they say. */
import { readGraph, readMachine, retime, schedule } from "loopshift";
import { describe, expect, test } from "vitest";
import { folder, loopshift } from "../support/cli.js";
import { open, stored } from "./stored.js";

/** A graph as plain data, with its defaults filled in. */
function contents({ ids, nodes, delay, host, from, to, weight, kind, edgeDelay, atRegister }) {
  return {
    host: ids[host],
    nodes: nodes.map((node, v) => ({ ...node, delay: delay[v] })),
    edges: Array.from(from, (u, e) => ({
      ends: `${ids[u]}->${ids[to[e]]}`,
      weight: weight[e],
      kind: kind[e],
      delay: edgeDelay[e],
      ...atRegister?.[e],
    })),
  };
}

const edge = (ends, weight, rest) => ({ ends, weight, kind: "value", delay: 0, ...rest });
const WIRE = { delay: 0.5, toRegister: 0.25, fromRegister: 0.75 };

const GRAPHS = {
  "every-key.json": {
    host: "world",
    nodes: [
      { id: "world", delay: 0 },
      { id: "merge", delay: 1, type: "mux", rate: 2 },
      { id: "7", delay: 2.5, unit: "multiply", label: "x times y" },
      { id: "split", delay: 3, type: "demux", rate: 2 },
      { id: "keep", delay: 1 },
    ],
    edges: [
      edge("world->merge", 2),
      edge("merge->7", 0, { kind: "block" }),
      edge("7->split", 4, WIRE),
      edge("split->keep", 0, { kind: "flow" }),
      edge("keep->world", 1, { kind: "anti" }),
      edge("keep->keep", 3, { kind: "output" }),
    ],
  },
  "no-edges.json": { host: undefined, nodes: [{ id: "alone", delay: 1 }], edges: [] },
  "every-attribute.dot": {
    host: "world",
    nodes: [
      { id: "world", delay: 0 },
      { id: "merge", delay: 2, type: "mux", rate: 2 },
      { id: "the product", delay: 2.5, unit: "multiply" },
      { id: "split", delay: 2, type: "demux", rate: 2 },
      ...["p", "q", "r"].map((id) => ({ id, delay: 2 })),
    ],
    edges: [
      edge("world->merge", 2),
      edge("merge->the product", 0, { kind: "block" }),
      edge("the product->split", 4, WIRE),
      edge("split->p", 1),
      edge("p->q", 1),
      edge("q->r", 2, { kind: "flow" }),
      edge("r->p", 1, { kind: "anti" }),
      edge("r->r", 3, { kind: "output" }),
      edge("r->world", 5),
    ],
  },
  "declared-keys.graphml": {
    nodes: [
      { id: "a", delay: 1.5, unit: "add", label: "a & b" },
      { id: "b", delay: 2 },
    ],
    edges: [edge("a->b", 0, { delay: 0.5 }), edge("b->a", 3, { kind: "anti" })],
  },
};

const RETIMED_RING = {
  nodes: ["a", "b", "c"].map((id, v) => ({ id, delay: v + 1 })),
  edges: [edge("a->b", 0), edge("b->c", 1), edge("c->a", 1)],
};

describe("a stored graph", () => {
  test.each(Object.entries(GRAPHS))("%s opens whole, by its name or by its text", (file, expected) => {
    expect(contents(open(readGraph, file))).toMatchObject(expected);
    expect(contents(readGraph(stored(file)))).toMatchObject(expected);
  });

  test.each(["retimed.json", "retimed.dot"])("%s, which retime wrote, opens whole", (file) => {
    expect(contents(open(readGraph, file))).toMatchObject(RETIMED_RING);
  });

  test("in GraphML takes its delays and its machine from its resource model", () => {
    const resources = open(readMachine, "scale_RM.xml");
    expect(contents(open(readGraph, "scale.graphml", { resources }))).toMatchObject({
      nodes: [
        { id: "get", delay: 2, unit: "port", label: "read x" },
        { id: "times", delay: 4, unit: "dsp" },
        { id: "plus", delay: 1, unit: "lut" },
        { id: "put", delay: 1, unit: "port" },
      ],
      edges: [
        edge("get->times", 0),
        edge("times->plus", 0),
        edge("plus->plus", 1),
        edge("plus->put", 0),
        edge("put->get", 5, { kind: "flow" }),
      ],
    });
    expect(open(schedule, "scale.graphml", { resources }).loops).toMatchObject([{ bounds: { resource: 3 } }]);
  });

  test("takes the delays of its wires from their file", () => {
    const wires = JSON.parse(stored("ring.wires.json"));
    expect(contents(open(readGraph, "ring.json", { wires })).edges).toMatchObject([
      edge("a->b", 0, { delay: 4 }),
      edge("b->c", 0, { delay: 1, toRegister: 2, fromRegister: 0.5 }),
      edge("c->a", 2, { delay: 0.5 }),
    ]);
  });

  test("with keys that are only notes opens on the command line too", () => {
    const cwd = folder({ "graph.json": stored("every-key.json") });
    const { status, stdout } = loopshift("retime graph.json --json", { cwd });
    expect(status).toBe(0);
    expect(JSON.parse(stdout).before).toEqual(open(retime, "every-key.json").before);
  });

  test("opens in every encoding", () => {
    const text = "digraph {\r\n  café -> café [label=“2D”, delay=5];\r\n}";
    const utf16 = () => Buffer.from(`\ufeff${text}`, "utf16le");
    const files = {
      "utf-8.gv": `\ufeff${text}`,
      "utf-16le.dot": utf16(),
      "utf-16be.DOT": utf16().swap16(),
      "windows-1252.dot": Buffer.from(text.replace("“", "\x93").replace("”", "\x94"), "latin1"),
    };
    const { stdout } = loopshift(["schedule", ...Object.keys(files), "--json"], { cwd: folder(files) });
    const expected = { criticalCycle: ["café"], bounds: { recurrence: 3 } };
    expect(JSON.parse(stdout).loops).toMatchObject(Object.keys(files).map(() => expected));
  });
});
