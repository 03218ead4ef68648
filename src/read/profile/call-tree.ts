/** V8's sampled call tree, which a .cpuprofile holds whole and a trace holds in chunks. */
import type { SpecPath } from "../../graph/graph.js";
import { type JsonReader, optional } from "../json.js";

/** A function as V8 names it. Its position is that of its parameters; both numbers count from 0, as in a source map. */
export interface CallFrame {
  readonly name: string;
  readonly url: string;
  readonly line: number;
  readonly column: number;
}

/** Time at one place of a script, counted from 0. Only traces have columns. With no line, it is anywhere in its function. */
export interface Tick {
  readonly line?: number;
  readonly column?: number;
  time: number;
}

export interface CallNode {
  readonly frame: CallFrame;
  /** Its own time, without that of its callees. */
  readonly ticks: readonly Tick[];
  readonly parent?: CallNode;
}

/** A piece of JSON, and the way to it. */
export interface Found {
  readonly value: Record<string, unknown>;
  readonly path: SpecPath;
}

/** In a .cpuprofile, the two are one object. */
export interface Chunk {
  /** With `nodes` and `samples`. */
  readonly tree: Found;
  /** With `timeDeltas`, `lines` and `columns`, one for each sample. */
  readonly timing: Found;
}

interface Entry {
  readonly frame: CallFrame;
  readonly path: SpecPath;
  readonly children: number[];
  readonly parent?: number;
  readonly hitCount: number;
  readonly positionTicks: readonly Tick[];
  readonly sampled: Tick[];
}

/** The nodes of one thread, each after its parent. */
export function readCallTree(json: JsonReader, chunks: readonly Chunk[]): CallNode[] {
  const entries = new Map<number, Entry>();
  for (const { tree } of chunks) {
    listIn(json, tree, "nodes").forEach((node, k) => {
      const path = [...tree.path, "nodes", k];
      const value = json.object(node, path);
      const id = json.number(value.id, [...path, "id"]);
      if (entries.has(id)) throw json.fail(`two nodes have the id ${id}`, path);
      entries.set(id, readEntry(json, { value, path }));
    });
  }
  const hasSamples = addSamples(json, chunks, entries) > 0;

  const named = (id: number, path: SpecPath): Entry => entries.get(id) ?? noSuchNode(json, id, path);
  for (const [id, { parent, path }] of entries) if (parent !== undefined) named(parent, path).children.push(id);
  const called = new Set([...entries.values()].flatMap(({ children }) => children));
  const nodes = new Map<Entry, CallNode>();
  const add = (entry: Entry, parent?: CallNode): void => {
    if (!nodes.has(entry)) nodes.set(entry, { frame: entry.frame, ticks: ticksOf(entry, hasSamples), parent });
  };
  for (const [id, entry] of entries) if (!called.has(id)) add(entry);
  for (const [{ children, path }, node] of nodes) for (const id of children) add(named(id, path), node);
  for (const entry of entries.values())
    if (!nodes.has(entry)) throw json.fail("the nodes form a cycle, and no tree", entry.path);
  return [...nodes.values()];
}

function readEntry(json: JsonReader, node: Found): Entry {
  const { value, path } = node;
  const framePath = [...path, "callFrame"];
  const frame = json.object(value.callFrame, framePath);
  const text = (key: string): string => optional(frame[key], (each) => json.name(each, [...framePath, key])) ?? "";
  const index = (key: string): number =>
    optional(frame[key], (each) => json.whole(each, [...framePath, key], -1, Number.MAX_SAFE_INTEGER)) ?? -1;
  const count = (each: unknown, ...keys: SpecPath): number =>
    json.whole(each, [...path, ...keys], 0, Number.MAX_SAFE_INTEGER);
  return {
    frame: { name: text("functionName"), url: text("url"), line: index("lineNumber"), column: index("columnNumber") },
    path,
    children: numbersIn(json, node, "children"),
    parent: optional(value.parent, (id) => count(id, "parent")),
    hitCount: count(value.hitCount ?? 0, "hitCount"),
    positionTicks: listIn(json, node, "positionTicks").map((each, k) => {
      const { line, ticks } = json.object(each, [...path, "positionTicks", k]);
      return {
        line: fromZero(count(line, "positionTicks", k, "line")),
        time: count(ticks, "positionTicks", k, "ticks"),
      };
    }),
    sampled: [],
  };
}

/** A sample lasts until the next one, and the last as long as the median. Returns their number. */
function addSamples(json: JsonReader, chunks: readonly Chunk[], entries: ReadonlyMap<number, Entry>): number {
  const deltas = chunks.flatMap(({ timing }) => numbersIn(json, timing, "timeDeltas"));
  const median = Float64Array.from(deltas).sort()[deltas.length >> 1] ?? 0;
  let count = 0;
  for (const { tree, timing } of chunks) {
    const [lines, columns] = ["lines", "columns"].map((key) => numbersIn(json, timing, key));
    numbersIn(json, tree, "samples").forEach((id, k) => {
      const entry = entries.get(id) ?? noSuchNode(json, id, [...tree.path, "samples", k]);
      count++;
      // Samples that were written out of order have negative deltas.
      const time = median > 0 ? Math.max(0, deltas[count] ?? median) : 1;
      entry.sampled.push({ line: fromZero(lines[k]), column: fromZero(columns[k]), time });
    });
  }
  return count;
}

/** The samples say how long a node ran, and `positionTicks` in what proportion on each line. */
function ticksOf({ sampled, hitCount, positionTicks }: Entry, hasSamples: boolean): readonly Tick[] {
  const counted = totalTime(positionTicks);
  if (counted === 0) return hasSamples ? sampled : [{ time: hitCount }];
  const total = hasSamples ? totalTime(sampled) : hitCount || counted;
  return positionTicks.map(({ line, time }) => ({ line, time: (total * time) / counted }));
}

export function totalTime(ticks: readonly Tick[]): number {
  return ticks.reduce((sum, { time }) => sum + time, 0);
}

/** The lines and columns of samples count from 1, and 0 is none. */
function fromZero(index = 0): number | undefined {
  return index >= 1 ? Math.floor(index) - 1 : undefined;
}

function listIn(json: JsonReader, { value, path }: Found, key: string): unknown[] {
  return json.array(value[key] ?? [], [...path, key]);
}

function numbersIn(json: JsonReader, found: Found, key: string): number[] {
  return listIn(json, found, key).map((each, k) => {
    if (typeof each === "number" && Math.abs(each) <= Number.MAX_SAFE_INTEGER) return each;
    throw json.fail(`${key}[${k}] must be a number`, [...found.path, key, k]);
  });
}

function noSuchNode(json: JsonReader, id: number, path: SpecPath): never {
  throw json.fail(`there is no node with the id ${id}; record the profile again`, path);
}
