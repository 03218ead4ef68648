/** Reads a .cpuprofile, or a trace from Chromium's Performance panel, and sums its time by function. */
import { dataSource } from "../input.js";
import { JsonReader } from "../json.js";
import { type CallFrame, type CallNode, type Chunk, readCallTree, type Tick, totalTime } from "./call-tree.js";

/** A function, wherever it was called from. Times are shares of the recording's non-idle time. */
export interface Frame extends CallFrame {
  readonly ticks: Tick[];
  /** The time in each function that it calls, with all that this calls in turn. */
  readonly callees: Map<Frame, number>;
  readonly callers: Set<Frame>;
}

export interface Recording {
  readonly frames: readonly Frame[];
  /** The source maps that were saved with a trace, by the URL of their script. They are not checked yet. */
  readonly sourceMaps: ReadonlyMap<string, unknown>;
}

const ADVICE = "record one with `node --cpu-prof`, or save one from a browser's Performance panel";

export function readRecording(text: string, filename: string): Recording {
  const source = dataSource(text, filename);
  if (!/^\s*[[{/]/.test(source.text)) throw source.error(`this is not the JSON of a CPU profile; ${ADVICE}`);
  const json = new JsonReader(source);
  const threads = threadsOf(json);
  if (threads.length === 0) throw source.error(`there is no CPU profile in this JSON; ${ADVICE}`);
  const saved = fieldOf(fieldOf(json.root, "metadata"), "sourceMaps");
  const maps: unknown[] = Array.isArray(saved) ? saved : [];
  return {
    frames: sumByFunction(threads.flatMap((chunks) => readCallTree(json, chunks))),
    sourceMaps: new Map(maps.map((each) => [String(fieldOf(each, "url")), fieldOf(each, "sourceMap")])),
  };
}

function fieldOf(value: unknown, key: string): unknown {
  return (value as Record<string, unknown> | null | undefined)?.[key];
}

function threadsOf(json: JsonReader): Chunk[][] {
  const { root } = json;
  if (fieldOf(fieldOf(fieldOf(root, "nodes"), "0"), "callFrame") !== undefined) {
    const whole = { value: json.object(root, []), path: [] };
    return [[{ tree: whole, timing: whole }]];
  }
  const eventsPath = Array.isArray(root) ? [] : ["traceEvents"];
  const events = json.array(Array.isArray(root) ? root : (fieldOf(root, "traceEvents") ?? []), eventsPath);
  const threads = new Map<string, Chunk[]>();
  events.forEach((event, k) => {
    const name = fieldOf(event, "name");
    if (name !== "Profile" && name !== "ProfileChunk" && name !== "CpuProfile") return;
    const path = [...eventsPath, k, "args", "data"];
    const timing = { value: json.object(fieldOf(fieldOf(event, "args"), "data") ?? {}, path), path };
    const treePath = [...path, "cpuProfile"];
    const tree = { value: json.object(timing.value.cpuProfile ?? {}, treePath), path: treePath };
    // Chunks are written by the profiler's own thread, so it is the id that tells whose they are.
    const key = name === "CpuProfile" ? String(k) : JSON.stringify([fieldOf(event, "pid"), fieldOf(event, "id")]);
    const chunks = threads.get(key) ?? [];
    chunks.push({ tree, timing: name === "CpuProfile" ? tree : timing });
    threads.set(key, chunks);
  });
  return [...threads.values()];
}

function sumByFunction(all: readonly CallNode[]): Frame[] {
  const nodes = all.filter(({ frame }) => frame.name !== "(idle)");
  const busy = nodes.reduce((sum, { ticks }) => sum + totalTime(ticks), 0) || 1;
  const frames = new Map<string, Frame>();
  const frameOf = ({ frame }: CallNode): Frame => {
    const key = `${frame.line}:${frame.column}:${frame.name}:${frame.url}`;
    const known = frames.get(key) ?? { ...frame, ticks: [], callees: new Map(), callers: new Set() };
    frames.set(key, known);
    return known;
  };

  const inCallees = new Map<CallNode, number>();
  for (const node of nodes.toReversed()) {
    const frame = frameOf(node);
    for (const tick of node.ticks) frame.ticks.push(tick);
    if (!node.parent) continue;
    const time = totalTime(node.ticks) / busy + (inCallees.get(node) ?? 0);
    inCallees.set(node.parent, (inCallees.get(node.parent) ?? 0) + time);
    const caller = frameOf(node.parent);
    caller.callees.set(frame, (caller.callees.get(frame) ?? 0) + time);
    frame.callers.add(caller);
  }
  for (const { ticks } of frames.values()) mergeTicks(ticks, busy);
  return [...frames.values()];
}

/** Leaves one tick for each place, with its share of `busy`. */
function mergeTicks(ticks: Tick[], busy: number): void {
  const places = new Map<string, Tick>();
  for (const { line, column, time } of ticks.splice(0)) {
    const key = `${line}:${column}`;
    const tick = places.get(key) ?? { line, column, time: 0 };
    tick.time += time / busy;
    places.set(key, tick);
  }
  for (const tick of places.values()) ticks.push(tick);
}
