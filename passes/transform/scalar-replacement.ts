/**
 * Scalar replacement (Callahan, Carr and Kennedy): a load whose value the loop already has is not made again.
 *
 * The value travels from its source through
 * one φ for each iteration of the distance, so it becomes an edge of that weight. The φs start with the elements that the
 * load reads in its first iterations, which nothing in the loop has written by then.
 */
import type { Grain } from "../../src/ir/builder.js";
import { Editor } from "../../src/ir/editor.js";
import { type Loop, type Routine, sideExitsOf, type Statement, type Value } from "../../src/ir/ir.js";
import { isNumber } from "../../src/ir/simplify.js";
import { AliasChecks } from "./alias-checks.js";
import { type Access, accessesIn } from "../analysis/accesses.js";
import { findReuse, type Reuse, type ReuseLimits, summarize, type Touch } from "../analysis/reuse.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

export function replaceLoads(routine: Routine, limits: ReuseLimits, grain: Grain): Reuse {
  const loop = routine.innermost;
  const evolution = new ScalarEvolution(new Editor(routine));
  const accesses = accessesIn(evolution, loop.body);
  const stores = accesses.filter(({ isStore }) => isStore);
  const checks = new AliasChecks(evolution, stores);
  const chains = new Chains(evolution, checks, loop);
  const origins = findReuse(accesses, limits, grain, sideExitsOf(loop).length > 0);
  if (origins.size === 0) return summarize();

  for (const load of origins.keys()) chains.replace(load, firstSource(load, origins));
  checks.separate(stores, [...origins.keys()]);
  chains.finish();
  return summarize(origins);
}

function firstSource(load: Access, sources: ReadonlyMap<Access, Touch>): Touch {
  let [access, distance] = [load, 0];
  for (let source; (source = sources.get(access));) [access, distance] = [source.access, distance + source.distance];
  return { access, distance };
}

/** For each source: its value now, one iteration ago, two iterations ago, and so on. */
class Chains {
  readonly #chains = new Map<Access, Value[]>();
  readonly #firstLoads: Statement[] = [];
  readonly #editor: Editor;

  constructor(
    private readonly evolution: ScalarEvolution,
    private readonly checks: AliasChecks,
    private readonly loop: Loop,
  ) {
    this.#editor = evolution.editor;
  }

  replace(load: Access, { access, distance }: Touch): void {
    const chain = this.#chains.get(access) ?? [access.isStore ? this.#stored(access) : access.instruction];
    this.#chains.set(access, chain);
    while (chain.length <= distance) chain.push(this.#delay(access, load.instruction, chain));
    this.#editor.replace(load.instruction, chain[distance]);
  }

  finish(): void {
    const around = this.loop.loop?.body ?? this.#editor.routine.body;
    around.splice(around.indexOf(this.loop), 0, ...this.#firstLoads);
    this.#editor.finish();
  }

  /** The next link of a chain. It starts with what the source would have touched so many iterations before the first. */
  #delay({ instruction, index }: Access, reader: Value, chain: readonly Value[]): Value {
    const { routine } = this.#editor;
    const key = index ? this.evolution.evaluate(index.start.plus(index.stride, -chain.length)) : instruction.args[1];
    const first = routine.create("load", [instruction.args[0], key], reader.origin);
    first.native = instruction.native;
    first.traps = sideExitsOf(this.loop).length === 0;
    this.#firstLoads.push(first);
    // With fewer trips, this could be an element that the source never touches.
    this.#editor.atLeast(this.loop.control, chain.length);

    const phi = routine.create("phi", [first, chain[chain.length - 1]], reader.origin);
    phi.strand = reader.strand;
    this.loop.phis.push(phi);
    return phi;
  }

  /** The element as a store leaves it: converted to the type of its array, and lost if the index is out of bounds. */
  #stored(store: Access): Value {
    const editor = this.#editor;
    const { instruction } = store;
    const [array, , value] = instruction.args;
    if (instruction.native) return value;
    const type = array.op === "read" && array.name ? editor.routine.elementTypes?.get(array.name) : undefined;
    if (!type) return instruction;

    editor.check(editor.float({ op: "holds", element: type }, [array]));
    editor.check(this.checks.inside(store, array));
    if (type === "float64" && isNumber(value)) return value;
    const converted = editor.routine.create({ op: "convert", element: type }, [value], instruction.origin);
    converted.strand = instruction.strand;
    this.loop.body.splice(this.loop.body.indexOf(instruction) + 1, 0, converted);
    return converted;
  }
}
