/**
 * The launcher, which runs in the user's program. scripts/minified.js bundles this folder into one expression of ES5, which is
 * printed into each file that has a vector kernel. So each such file has its own copy of the variables of these modules.
 * docs/webassembly.md describes the steps of a run.
 *
 * Nothing of the user's is changed before the last check has passed. Once it is warm it allocates nothing, unless the
 * panels are too large for the cache.
 */
import type { Host, NestTable, Probe } from "../../../src/launch.js";
import { admitRun } from "./admission.js";
import { mapped, set, takeBuiltIns } from "./built-ins.js";
import { forgetClaims } from "./claims.js";
import { commitBlock, runBlock } from "./execution.js";
import { hasFailed, heap, prepare, settings } from "./memory.js";
import { type Nest, nestOf, operands, select } from "./nest.js";

export interface Launcher {
  /** The guard stores the scalars here. */
  readonly settings: Record<number, number>;
  /** Runs a nest and returns true; or else returns false, and has done nothing. */
  run(nest: number, work: number, ...operands: unknown[]): boolean;
}

let nests: Nest[] | undefined;
let mathNames: readonly string[];
/** A wrapper around `WebAssembly` is the user's code, and may come to a nest of this file while a run is under way. */
let isBusy = false;
let isDisturbed = false;

/** `maths` names the functions of `Math` that the nests call, in the order that hosts and probes expect. */
export function createLauncher(
  texts: readonly string[],
  tables: readonly NestTable<Probe>[],
  hosts: readonly Host[],
  maths: readonly string[],
): Launcher {
  try {
    takeBuiltIns();
    prepare(texts, hosts);
    mathNames = maths;
    nests = mapped(tables, nestOf);
  } catch {
    // With no nests, each run is declined.
  }
  return { settings: settings || [], run };
}

/**
 * In ES5, a rest parameter is an array that each call allocates. So is `arguments`, if V8 inlines its function, and so this
 * one must stay too long for that.
 */
function run(): boolean {
  /* eslint-disable prefer-rest-params */
  isDisturbed = isBusy;
  if (!nests || hasFailed || isBusy) return false;
  const nest = nests[arguments[0]];
  if (nest.rest > 0 && arguments[1] <= nest.work) {
    nest.rest--;
    return false;
  }
  const { loops, panels } = nest;
  select(nest);
  nest.rest = 0;
  nest.work = arguments[1];
  let k = 0;
  for (; k < panels.length; k++) operands[k] = arguments[k + 2];
  for (const loop of loops) {
    operands[k] = loop.trips = loop.block = loop.count = arguments[k++ + 2] | 0;
    loop.start = 0;
  }
  for (const { dimensions } of panels) {
    for (const dimension of dimensions) {
      operands[k] = dimension.origin = arguments[k++ + 2] | 0;
      operands[k] = dimension.stride = arguments[k++ + 2] | 0;
    }
  }

  let hasWritten = false;
  isBusy = true;
  try {
    const kernel = admitRun(nest, mathNames);
    // The guard of the other run has stored its own scalars.
    if (!kernel || isDisturbed) return false;
    set.call(heap, settings, 0);
    for (let moved = -1; ; loops[moved].start += loops[moved].block) {
      runBlock(kernel, moved);
      hasWritten = true;
      commitBlock();
      for (moved = loops.length - 1; loops[moved].trips - loops[moved].start <= loops[moved].block; moved--) {
        loops[moved].start = 0;
        if (moved === 0) return true;
      }
    }
  } catch (error) {
    // By then, only an overflow of the stack can throw. The original loop must not run on half a result.
    if (hasWritten) throw error;
    return false;
  } finally {
    isBusy = false;
    // The user's arrays must not be kept alive.
    for (k = 0; k < panels.length; k++) operands[k] = 0;
    forgetClaims();
  }
}
