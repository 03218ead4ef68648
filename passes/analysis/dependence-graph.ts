/** The reduced dependence graph of a loop (Huard §5.1): a node for each statement, or for each operation. */
import type { Span } from "../../src/diagnostic.js";
import { assembleGraph, type EdgeKind, type EdgeSpec, type Graph, type NodeSpec } from "../../src/graph/graph.js";
import { type Grain, tooLong } from "../../src/ir/builder.js";
import { Editor } from "../../src/ir/editor.js";
import { inputsOf, isAccess, type Routine, type Value } from "../../src/ir/ir.js";
import { classOf, type OperationClass } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { scalarOf } from "../../src/ir/scalars.js";
import { operationName } from "../../src/schedule/operations.js";
import { LIMITS } from "../../src/limits.js";
import { type Access, accessesIn, type Dependence, dependencesAmong } from "./accesses.js";
import { Recurrences } from "./recurrences.js";
import { ScalarEvolution } from "./scalar-evolution.js";

export interface LoopGraph {
  readonly recurrences: Recurrences;
  readonly accesses: readonly Access[];
  readonly graph: Graph;
  /** The node of each operation. */
  readonly nodeOf: readonly number[];
  /** The source text of each node. */
  readonly spans: readonly Span[];
  /** The pairs of accesses that keep their order only because they may overlap. */
  readonly assumed: readonly { readonly nodes: readonly number[]; readonly accesses: readonly string[] }[];
}

/** What the source says of a piece of itself. */
export interface SourceText {
  text(span: Span): string;
  annotation(statement: Span): { readonly label?: string; readonly delay?: number };
}

const SHORT: Partial<Record<OperationClass, string>> = {
  multiply: "mul",
  divide: "div",
  compare: "cmp",
  convert: "cvt",
  "multiply-add": "mac",
};

/** More than this would say nothing new in a remark. */
const MOST_ASSUMED = 200;

export function dependenceGraph(
  routine: Routine,
  grain: Grain,
  naming: SourceText,
  loop = routine.innermost,
): LoopGraph {
  const recurrences = new Recurrences(routine, loop);
  const { operations } = recurrences;
  if (operations.length === 0) throw new Refusal("it only counts", loop.origin.span, "compute the counters directly");
  if (operations.length > LIMITS.operations) throw tooLong(routine);

  const { nodes, nodeOf, spans } =
    grain === "operation" ? operationNodes(operations, naming) : statementNodes(routine, operations, naming);
  // Earlier passes have had the guard check every index, so this editor has nothing to add.
  const accesses = accessesIn(new ScalarEvolution(new Editor(routine)), loop.body);
  const dependences = dependencesAmong(accesses);
  // The text of a store is its whole assignment.
  const textOf = ({ origin }: Value): string => naming.text(origin.span).replace(/ ?([-+*/%&|^]|<<|>>)?=(?!=).*/, "");
  const assumed = dependences
    .filter(({ isAssumed }) => isAssumed)
    .slice(0, MOST_ASSUMED)
    .map(({ from, to }) => ({
      nodes: [from, to].map((access) => nodeOf[recurrences.sourceOf(access)?.operation ?? 0]),
      accesses: [from, to].map(textOf),
    }));
  return {
    recurrences,
    accesses,
    graph: assembleGraph(nodes, edgesAmong(recurrences, dependences, nodeOf)),
    nodeOf,
    spans,
    assumed,
  };
}

/** The edges for the operands of some operations, for their side exits, and for the dependences through memory. */
export function edgesAmong(
  loop: Pick<Recurrences, "operations" | "sourceOf">,
  dependences: readonly Dependence[],
  nodeOf: readonly number[],
): EdgeSpec<number>[] {
  const edges = new Map<string, EdgeSpec<number>>();
  const connect = (source: Value, target: Value, distance: number, kind: EdgeKind): void => {
    const [producer, consumer] = [loop.sourceOf(source), loop.sourceOf(target)];
    if (!producer || !consumer) return;
    const [from, to] = [nodeOf[producer.operation], nodeOf[consumer.operation]];
    const weight = Math.min(distance + producer.distance, LIMITS.distance);
    if (from !== to || weight > 0) edges.set(`${from} ${to} ${weight} ${kind}`, { from, to, weight, kind });
  };
  for (const operation of loop.operations) {
    for (const input of inputsOf(operation)) connect(input, operation, 0, "value");
  }
  // Nothing that may throw or act is moved up past a side exit.
  for (const [place, exit] of loop.operations.entries()) {
    for (const access of exit.op === "assume" ? loop.operations.slice(place).filter(isAccess) : [])
      connect(exit, access, 0, "value");
  }
  for (const { from, to, distance, kind } of dependences) connect(from, to, distance[1], kind);
  return [...edges.values()];
}

/** What a machine calls an operation. */
export function unitOf(value: Value): string {
  const { op, native } = value;
  return operationName(op, scalarOf(value) ?? (native?.scalar === "pointer" ? "int32" : native?.scalar));
}

interface Nodes {
  readonly nodes: NodeSpec[];
  readonly nodeOf: number[];
  readonly spans: Span[];
}

function operationNodes(operations: readonly Value[], naming: SourceText): Nodes {
  const counts = new Map<OperationClass, number>();
  const nodes = operations.map((value) => {
    const { op, origin } = value;
    const kind = classOf(op);
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    return { id: (SHORT[kind] ?? kind) + count, unit: unitOf(value), label: naming.text(origin.span) };
  });
  return { nodes, nodeOf: operations.map((_, k) => k), spans: operations.map(({ origin }) => origin.span) };
}

/** A statement has the author's label as its id, and otherwise `S` and its number. */
function statementNodes({ statements }: Routine, operations: readonly Value[], naming: SourceText): Nodes {
  const nodes: NodeSpec[] = [];
  const spans: Span[] = [];
  const taken = new Set<string>();
  let number = 0;
  const nodeOf = operations.map(({ origin: { statement } }, k) => {
    if (statement === operations[k - 1]?.origin.statement) return nodes.length - 1;
    const span = statements[statement];
    const { label, delay } = naming.annotation(span);
    do number++;
    while (taken.has(`S${number}`));
    const id = label !== undefined && !taken.has(label) ? label : `S${number}`;
    taken.add(id);
    spans.push(span);
    return nodes.push({ id, delay, label: naming.text(span) }) - 1;
  });
  return { nodes, nodeOf, spans };
}
