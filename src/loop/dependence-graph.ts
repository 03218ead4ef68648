/** The reduced dependence graph of a loop (Huard §5.1): a node for each statement, or for each operation. */
import { assembleGraph, type EdgeKind, type EdgeSpec, type Graph, type NodeSpec } from "../graph/graph.js";
import { type Grain, inputsOf, type Loop, type Operation } from "./loop.js";
import type { Span } from "./value.js";

/** What a machine calls the operations of a loop. */
export const OPERATION_CLASSES = [
  "load",
  "store",
  "add",
  "multiply",
  "divide",
  "sqrt",
  "math",
  "logic",
  "compare",
  "select",
  "convert",
  "move",
] as const;
export type OperationClass = (typeof OPERATION_CLASSES)[number];

const CLASS_MEMBERS: Record<Exclude<OperationClass, "math">, string> = {
  load: "load",
  store: "store",
  add: "+ - increment decrement",
  multiply: "* Math.imul",
  divide: "/ %",
  sqrt: "Math.sqrt",
  logic: "& | ^ << >> >>> ~ ! && negate Math.abs Math.clz32",
  compare: "< <= > >= == != === !== Math.min Math.max Math.sign",
  select: "select",
  convert: "convert Math.fround Math.floor Math.ceil Math.round Math.trunc",
  move: "copy plus numeric",
};
const CLASS_OF = new Map(
  Object.entries(CLASS_MEMBERS).flatMap(([name, ops]) => ops.split(" ").map((op) => [op, name as OperationClass])),
);

export function classOf(op: string): OperationClass {
  return CLASS_OF.get(op) ?? "math";
}

export interface LoopGraph {
  readonly graph: Graph;
  /** The node of each operation. */
  readonly nodeOf: readonly number[];
  /** The source text of each node. */
  readonly spans: readonly Span[];
}

/** How the source calls a piece of itself, and what it says of a statement: its label and its delay. */
export interface Naming {
  text(span: Span): string;
  statement(span: Span): { readonly label?: string; readonly delay?: number };
}

/** In a nest, the weights already include the skew between lanes. */
export function dependenceGraph(loop: Loop, grain: Grain, naming: Naming): LoopGraph {
  const nodes: NodeSpec[] = [];
  const spans: Span[] = [];
  const taken = new Set<string>();
  const numbers = new Map<string, number>();
  const freshId = (stem: string, wanted?: string): string => {
    let number = (numbers.get(stem) ?? 0) + 1;
    while (taken.has(stem + number)) number++;
    numbers.set(stem, number);
    const id = wanted !== undefined && !taken.has(wanted) ? wanted : stem + number;
    taken.add(id);
    return id;
  };

  const nodeOf = loop.operations.map((operation, index) => {
    const { span, statement } = operation.origin;
    if (grain === "operation") {
      const unit = classOf(operation.op);
      spans.push(span);
      nodes.push({ id: freshId(SHORT[unit] ?? unit), unit, label: naming.text(span) });
    } else if (statement !== loop.operations[index - 1]?.origin.statement) {
      const whole = loop.statements[statement];
      const { label, delay } = naming.statement(whole);
      spans.push(whole);
      nodes.push({ id: freshId("S", label), delay, label: naming.text(whole) });
    }
    return nodes.length - 1;
  });

  const edges = new Map<string, EdgeSpec<number>>();
  const connect = (source: Operation, target: Operation, distance: number, kind: EdgeKind): void => {
    const [from, to] = [nodeOf[source.index], nodeOf[target.index]];
    const weight = distance + loop.skew * (target.origin.lane - source.origin.lane);
    if (from !== to || weight > 0) edges.set(`${from} ${to} ${weight} ${kind}`, { from, to, weight, kind });
  };
  for (const operation of loop.operations) {
    for (const input of inputsOf(operation)) {
      if (input.kind === "result") connect(input.operation, operation, input.distance, "value");
    }
  }
  for (const { from, to, distance, kind } of loop.dependences) connect(from, to, distance, kind);
  return { graph: assembleGraph(nodes, [...edges.values()]), nodeOf, spans };
}

const SHORT: Partial<Record<OperationClass, string>> = {
  multiply: "mul",
  divide: "div",
  compare: "cmp",
  convert: "cvt",
};
