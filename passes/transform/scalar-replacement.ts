/**
 * Scalar replacement (Callahan, Carr and Kennedy): a load whose value the loop already has is not made again.
 *
 * Its source is the last access before it that touches the same place, a fixed number of iterations earlier. No store can
 * come between the two, unless its overlap with the load is unknown, and then the load stays. The value travels through
 * one φ for each iteration of the distance, so it becomes an edge of that weight. The φs start with the elements that the
 * load reads in its first iterations, which nothing in the loop has written by then.
 */
import type { Grain } from "../../src/ir/builder.js";
import { Editor } from "../../src/ir/editor.js";
import { isPrivate, type Loop, type Routine, sideExitsOf, type Statement, type Value } from "../../src/ir/ir.js";
import { isNumber } from "../../src/ir/simplify.js";
import { AliasChecks } from "./alias-checks.js";
import { type Access, accessesIn, overlap } from "../analysis/accesses.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

/** Elements that are kept from earlier iterations save loads, but cost registers. */
export interface ReuseLimits {
  /** How many locals may hold elements that were loaded in earlier iterations. */
  readonly loadLocals: number;
  /** From how many iterations back a stored value is taken. */
  readonly storeDistance: number;
}

export interface Reuse {
  /** The loads that are gone. */
  readonly loads: number;
  /** Whether a value that went through memory from one iteration to a later one now stays in a local. */
  readonly carriesStores: boolean;
}

export const NO_REUSE: Reuse = { loads: 0, carriesStores: false };

interface Source {
  readonly access: Access;
  readonly distance: number;
}

export function replaceLoads(routine: Routine, limits: ReuseLimits, grain: Grain): Reuse {
  const loop = routine.innermost;
  const evolution = new ScalarEvolution(new Editor(routine));
  const accesses = accessesIn(evolution, loop.body);
  const stores = accesses.filter(({ isStore }) => isStore);
  const checks = new AliasChecks(evolution, stores);
  const chains = new Chains(evolution, checks, loop);
  /** For each load that is replaced: the access that really touches memory, and how long before. */
  const origins = new Map<Access, Source>();
  let locals = limits.loadLocals;

  for (const load of accesses) {
    const source = load.isStore || !load.base ? undefined : latestTouch(load, accesses, grain);
    if (!source) continue;
    const { access, distance } = source;
    if (access.instruction.when || (load.instruction.when && distance > 0)) continue;
    // Its first value would be loaded ahead of the exit, and a private field cannot be speculated.
    if (distance > 0 && isPrivate(load.instruction) && sideExitsOf(loop).length > 0) continue;
    if (distance > (access.isStore ? limits.storeDistance : locals)) continue;
    if (!access.isStore) locals -= distance;
    origins.set(load, source);
  }
  if (origins.size === 0) return NO_REUSE;

  for (const load of origins.keys()) chains.replace(load, firstSource(load, origins));
  checks.separate(stores, [...origins.keys()]);
  chains.finish();
  const carriesStores = [...origins.values()].some(({ access, distance }) => access.isStore && distance > 0);
  return { loads: origins.size, carriesStores };
}

/** The last access before a load that touches the same place; unless a store makes that unknown. */
function latestTouch(load: Access, accesses: readonly Access[], grain: Grain): Source | undefined {
  let latest: Source | undefined;
  let comesFirst = true;
  for (const access of accesses) {
    if (access === load) comesFirst = false;
    if (access === load || (!access.isStore && !canShare(access, load, grain))) continue;
    const found = overlap(access, load);
    if (found === "unknown" && access.isStore) return undefined;
    if (found === "never" || found === "unknown") continue;
    // A fixed place that no store reaches is read once in each iteration, by the first of its loads.
    if (found === "always" && !comesFirst && !access.isStore) continue;
    const distance = found === "always" ? Number(!comesFirst) : found;
    if (distance < 0 || (distance === 0 && !comesFirst)) continue;
    if (!latest || distance <= latest.distance) latest = { access, distance };
  }
  return latest;
}

/** The papers' graphs have no edge between two statements that only read the same element. */
function canShare({ base, instruction }: Access, load: Access, grain: Grain): boolean {
  const sameStatement = instruction.origin.statement === load.instruction.origin.statement;
  return base === load.base && !instruction.when && (grain === "operation" || sameStatement);
}

function firstSource(load: Access, sources: ReadonlyMap<Access, Source>): Source {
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

  replace(load: Access, { access, distance }: Source): void {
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
    phi.lane = reader.lane;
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
    converted.lane = instruction.lane;
    this.loop.body.splice(this.loop.body.indexOf(instruction) + 1, 0, converted);
    return converted;
  }
}
