/** `retime --all`: every retiming under constraints, with edges named as `u->v`. */
import { allRetimings } from "../../passes/retime/all.js";
import { LoopshiftError, unknownName } from "../../src/diagnostic.js";
import { byNode } from "../../src/graph/graph.js";
import { applyRetiming, measure, type Measures, type Retiming } from "../../src/graph/retiming.js";
import { withBounds } from "../../src/graph/transforms.js";
import { readInput } from "../../src/read/input.js";
import type { SubjectOptions } from "./options.js";
import { requireOneRate } from "../../src/graph/rates.js";
import { subjectOf } from "./subject.js";

/** A name that several parallel edges have stands for each of them. */
export interface ListOptions extends SubjectOptions {
  readonly period?: number;
  /** Registers on edges: `{ "a->b": 1 }`. */
  readonly atLeast?: Readonly<Record<string, number>>;
  readonly exactly?: Readonly<Record<string, number>>;
  /** Groups of edges that must have equal weights. */
  readonly equal?: readonly (readonly string[])[];
  /** A cap on the sum of all weights. */
  readonly maxTotal?: number;
}

export interface ListedRetiming extends Measures {
  readonly retiming: Readonly<Record<string, number>>;
}

/** Lazily, each set of weights once. Initial values of a netlist play no part. */
export function* listRetimings(text: string, options: ListOptions = {}): Generator<ListedRetiming> {
  const { graph, retimings } = enumerate(text, options);
  for (const retiming of retimings)
    yield { retiming: byNode(graph, (v) => retiming[v]), ...measure(applyRetiming(graph, retiming)) };
}

export function countRetimings(text: string, options: ListOptions = {}): number {
  const { retimings } = enumerate(text, options);
  let count = 0;
  while (!retimings.next().done) count++;
  return count;
}

function enumerate(
  text: string,
  options: ListOptions,
): ReturnType<typeof subjectOf> & { retimings: Generator<Retiming> } {
  const subject = subjectOf(readInput(text, options), options);
  requireOneRate(subject.graph, "listing retimings");
  const { graph, bounds } = subject;
  const names = Array.from(graph.from, (u, e) => `${graph.ids[u]}->${graph.ids[graph.to[e]]}`);
  const edgesNamed = (written: string): number[] => {
    const name = names.includes(written) ? written : written.replace(/\s*(->|→)\s*/, "->");
    if (!names.includes(name)) throw new LoopshiftError(unknownName("edge", written, new Set(names)));
    return names.flatMap((other, e) => (other === name ? e : []));
  };
  const counts = (byName: ListOptions["atLeast"] = {}): [number, number][] =>
    Object.entries(byName).flatMap(([name, count]) => edgesNamed(name).map((e): [number, number] => [e, count]));
  const equal = (options.equal ?? []).flatMap((group) =>
    group.flatMap(edgesNamed).map((e, _, [first]) => [first, e] as const),
  );
  const constraints = {
    period: options.period,
    maxTotal: options.maxTotal,
    atLeast: counts(options.atLeast),
    exactly: counts(options.exactly),
    equal,
  };
  return { ...subject, retimings: allRetimings(withBounds(graph, bounds), constraints) };
}
