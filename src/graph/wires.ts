/** Delays for the edges of a graph whose file has none, such as a netlist. */
import { LoopshiftError, unknownName } from "../diagnostic.js";
import { type EdgeSpec, type Graph, isTime, registerDelays, WIRE_DELAYS } from "./graph.js";

export type WireDelays = Pick<EdgeSpec, (typeof WIRE_DELAYS)[number]>;

/** By edge as `u->v`, by the node that drives it, or `*` for the rest. A number is the `delay`. */
export type Wires = Readonly<Record<string, number | WireDelays>>;

/** Edges from `skipped` are left as they are. */
export function withWires(graph: Graph, wires: Wires, skipped = -1): Graph {
  const { ids, from, to } = graph;
  const names = Array.from(from, (u, e) => `${ids[u]}->${ids[to[e]]}`);
  const known = new Set(["*", ...ids.filter((_, v) => v !== skipped), ...names.filter((_, e) => from[e] !== skipped)]);
  const table = new Map<string, WireDelays>();
  for (const [name, value] of Object.entries(wires)) {
    if (!known.has(name)) throw new LoopshiftError(`in the wires: ${unknownName("node or edge", name, known)}`);
    const delays = typeof value === "object" && value !== null ? value : { delay: value };
    for (const [key, time] of Object.entries(delays)) {
      if (!WIRE_DELAYS.some((each) => each === key))
        throw new LoopshiftError(`in the wire ${name}: ${unknownName("key", key, WIRE_DELAYS)}`);
      if (!isTime(time)) throw new LoopshiftError(`the ${key} of wire ${name} must be a number, 0 or more`);
    }
    table.set(name, delays);
  }
  const given = names.map((name, e) =>
    from[e] === skipped ? undefined : (table.get(name) ?? table.get(ids[from[e]]) ?? table.get("*")),
  );
  return {
    ...graph,
    edgeDelay: graph.edgeDelay.map((delay, e) => given[e]?.delay ?? delay),
    atRegister: given.map((delays, e) => registerDelays(delays) ?? graph.atRegister?.[e]),
  };
}
