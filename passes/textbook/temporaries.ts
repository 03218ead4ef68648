/**
 * Which operations of a loop get a statement and a variable of their own. The others are written inside the expression that
 * uses them. A value that scalar replacement has kept from memory is read from its element again, as the author wrote it, where
 * nothing can have overwritten that.
 */
import { inputsOf, type Value } from "../../src/ir/ir.js";
import type { Access } from "../analysis/accesses.js";
import type { ScheduledLoop } from "../plan/scheduling.js";

export class Temporaries {
  readonly #hasVariable = new Set<Value>();
  readonly #homes: ReadonlyMap<Value, Value>;

  /** `results` are the values that outlast the loop. With `joins`, a node is a statement of the source. */
  constructor(scheduled: ScheduledLoop, results: readonly Value[], joins: boolean) {
    const { recurrences, nodeOf, accesses } = scheduled;
    const { operations } = recurrences;
    const rows = new Set(accesses.map(({ instruction }) => instruction.args[0]));
    this.#homes = homesOf(scheduled, joins);

    const use = (value: Value, node: number | undefined): void => {
      const source = recurrences.sourceOf(value);
      if (!source) return;
      const operation = operations[source.operation];
      const isInside = source.distance === 0 && nodeOf[source.operation] === node && operation.op !== "store";
      // A row is no number, and so goes where its element is used.
      if (rows.has(operation)) for (const arg of operation.args) use(arg, node);
      else if (!isInside && (node === undefined || !this.#homes.has(operation))) this.#hasVariable.add(operation);
    };
    for (const [k, operation] of operations.entries())
      for (const input of rows.has(operation) ? [] : inputsOf(operation)) use(input, nodeOf[k]);
    for (const value of results) use(value, undefined);

    // An expression is evaluated where it is written, so it must not pass a store on its way there.
    const written = new Map<Value, number>();
    let nextStore = Infinity;
    for (const [k, operation] of [...operations.entries()].reverse()) {
      if (!rows.has(operation) && (written.get(operation) ?? k) > nextStore) this.#hasVariable.add(operation);
      const place = this.hasStatement(operation) ? k : (written.get(operation) ?? k);
      for (const input of inputsOf(operation))
        if (
          rows.has(input) ||
          rows.has(operation) ||
          nodeOf[recurrences.sourceOf(input)?.operation ?? -1] === nodeOf[k]
        )
          written.set(input, Math.max(place, written.get(input) ?? 0));
      if (operation.op === "store") nextStore = k;
    }
  }

  hasVariable(operation: Value): boolean {
    return this.#hasVariable.has(operation);
  }

  hasStatement(operation: Value): boolean {
    return operation.op === "store" || this.#hasVariable.has(operation);
  }

  /** The access whose element has its value, once its statement has run. */
  homeOf(operation: Value): Value | undefined {
    return this.#homes.get(operation);
  }
}

function homesOf({ recurrences, nodeOf, graph, accesses }: ScheduledLoop, joins: boolean): Map<Value, Value> {
  const { operations, delays } = recurrences;
  const nodeOfValue = new Map(operations.map((value, k) => [value, nodeOf[k]]));
  const stores = accesses.filter(({ isStore }) => isStore).map(({ instruction }) => instruction);
  const overwritten = new Set(graph.kind.flatMap((kind, e) => (kind === "output" ? graph.from[e] : [])));
  const arrayOf = ({ op, args, name }: Value): string | undefined =>
    op === "read" ? name : args[0] && arrayOf(args[0]);
  const homes = new Map<Value, Value>();

  /** Before the first iteration too, the value must be what the element has. */
  function offer(value: Value, home: Value): void {
    const starts = (delays.get(operations.indexOf(value)) ?? []).map(({ args }) => args[0]);
    const startsThere = starts.every(({ op, args }) => op === "load" && args[0] === home.args[0]);
    if (startsThere && nodeOfValue.get(value) === nodeOfValue.get(home) && !homes.has(value)) homes.set(value, home);
  }

  const isPlain = ({ index, base, instruction }: Access): boolean => !!index && !!base && !instruction.when;
  for (const { instruction, isStore } of accesses.filter(isPlain)) {
    if (!isStore) {
      if (joins && stores.every((store) => arrayOf(store) !== arrayOf(instruction))) offer(instruction, instruction);
    } else if (!overwritten.has(nodeOfValue.get(instruction) ?? -1)) {
      offer(instruction, instruction);
      const stored = instruction.args[2];
      const isOnlyThere = stores.every((other) => other === instruction || other.args[2] !== stored);
      if (!isOnlyThere || (stored.op === "load" && arrayOf(stored) === arrayOf(instruction))) continue;
      const type = recurrences.routine.elementTypes?.get(String(arrayOf(instruction)));
      const isConverted = ({ operator, args }: Value): boolean =>
        operator.op === "convert" && args[0] === stored && operator.element === type;
      for (const value of type === "float64" ? [stored] : operations.filter(isConverted)) offer(value, instruction);
    }
  }
  return homes;
}
