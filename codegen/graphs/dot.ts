/** Writes a graph in Graphviz's DOT language, so that it both draws well and reads back as the same graph. */
import { edgeSpecs, type Graph } from "../../src/graph/graph.js";

const quote = (text: string): string => `"${text.replace(/["\\]/g, "\\$&").replace(/\r\n?|\n/g, "\\n")}"`;

type Attributes = Record<string, string | number | undefined>;

/** More attributes for a node or an edge, which say how to draw it. */
export interface DotLook {
  node(v: number): Attributes;
  edge(e: number): Attributes;
}

function attributes(values: Attributes): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  const pairs = given.map(([key, value]) => `${key}=${/^\d+$/.test(String(value)) ? value : quote(String(value))}`);
  return pairs.length === 0 ? "" : ` [${pairs.join(", ")}]`;
}

export function writeDot(graph: Graph, look?: DotLook): string {
  const { ids, nodes, host } = graph;
  const lines = [
    ...(host < 0 ? [] : [`host=${quote(ids[host])}`]),
    ...nodes.map(
      ({ id, delay, unit, opcode, type, rate, label }, v) =>
        quote(id) +
        attributes({
          delay,
          unit,
          opcode,
          type,
          rate,
          label: `${id} (${graph.delay[v]})${label ? `\n${label}` : ""}`,
          ...look?.node(v),
        }),
    ),
    ...edgeSpecs(graph).map(({ from, to, weight, delay, kind, ...atRegister }, e) => {
      const memory = kind === "value" ? {} : { kind, style: "dashed" };
      // To Graphviz, `weight` is how hard to pull on an edge.
      return `${quote(ids[from])} -> ${quote(ids[to])}${attributes({ distance: weight, delay: delay || undefined, ...atRegister, label: weight || undefined, ...memory, ...look?.edge(e) })}`;
    }),
  ];
  return `digraph {\n${lines.map((line) => `  ${line};\n`).join("")}}\n`;
}
