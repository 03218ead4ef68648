/**
 * The launcher of gang kernels, which runs in the user's program. Like that of dense kernels, whose built-ins, claims and memory it
 * shares, it is bundled into one expression of ES5. docs/gangs.md describes the steps of a run.
 *
 * It works on copies. Nothing of the user's is changed until the last block has run.
 */
import { type Accessor, type GangTable, Pool } from "../../../src/gang.js";
import { Gain, type Host, Scratch } from "../../../src/launch.js";
import { mapped, min, refreshBuiltIns, takeBuiltIns } from "../launcher/built-ins.js";
import { forgetClaims } from "../launcher/claims.js";
import type { Launcher } from "../launcher/index.js";
import { Ratio } from "../launcher/limits.js";
import { hasFailed, heap, prepare, settings } from "../launcher/memory.js";
import { allocate, release } from "./arena.js";
import { runBlocks } from "./blocks.js";
import { areArraysApart, findInstances, forgetInstances } from "./objects.js";
import { copyIn, copyOut, suits } from "./pools.js";
import { account, type Nest, nestOf, operands, type Version } from "./state.js";

let nests: Nest[] | undefined;
let mathNames: readonly string[];
/** A wrapper around `WebAssembly` is the user's code, and may come to a nest of this file while a run is under way. */
let isBusy = false;
let isCopyingOut = false;

/** The most runs that a version sits out. */
const LONGEST_REST = 1 << 16;

/** After a run, the first `settings` are the carried variables. */
export function createGangLauncher(
  texts: readonly string[],
  tables: readonly GangTable<Accessor>[],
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

/** Returns whether it has run any iteration. `work` is the guard's estimate, in cycles of JavaScript. */
function run(number: number, work: number, trips: number): boolean {
  /* eslint-disable prefer-rest-params */
  if (!nests || isBusy) return false;
  const nest = nests[number];
  let left = (trips -= nest.leavesLast);
  let values: number[] | undefined;
  for (const version of nest.versions) {
    if (hasFailed || left < 1 || (version.rest-- > 0 && work <= 2 * version.work)) continue;
    const firstCarried = nest.objects + nest.scalars;
    for (let k = 0; k < firstCarried; k++) operands[k] = arguments[k + 3];
    if (!values) {
      values = [];
      for (let k = 0, at = firstCarried + 3; at < arguments.length; k++, at += 2) {
        // The kernel has no -0.
        if ((values[k] = arguments[at]) === 0 && 1 / values[k] < 0) return false;
        nest.steps[k] = arguments[at + 1] | 0 || nest.steps[k] | 0;
      }
    }
    const moved = mapped(values, (value) => value);
    const done = runVersion(nest, version, moved, left, work);
    if (done > 0) values = moved;
    left -= done;
  }
  for (let k = 0; values && k < values.length; k++) settings[k] = values[k];
  return left < trips;
}

/** Returns the iterations that it has run and copied out. */
function runVersion(nest: Nest, version: Version, values: number[], trips: number, work: number): number {
  const { nodes, objects, scalars } = nest;
  const { pools } = version;
  let done = 0;
  account.spent = account.saved = 0;
  isBusy = true;
  try {
    refreshBuiltIns(mathNames);
    if (!findInstances(nest)) return 0;
    for (const node of nodes) if (pools[node.rank] && !suits(node, pools[node.rank])) return 0;
    if (!areArraysApart(nest, pools)) return 0;
    release();
    allocate(0);
    for (const node of nodes) copyIn(node, pools[node.rank]);
    for (let k = 0; k < scalars; k++) heap[Scratch.FirstScalar + k] = operands[objects + k] as number;
    const run = runBlocks(nest, version, values, trips);
    isCopyingOut = true;
    for (const node of nodes) if (run > 0 && pools[node.rank] & Pool.Written) copyOut(node);
    return (done = run);
  } catch (error) {
    // By then, only an overflow of the stack can throw. The original loop must not run on half a result.
    if (isCopyingOut) throw error;
    return 0;
  } finally {
    // A version that has lost rests for so long that trying it again costs next to nothing.
    const saved = done > 0 ? account.saved : 0;
    const loss = Gain.Least * (account.spent + 1000) - saved;
    version.rest = version.ratio && min(LONGEST_REST, (Ratio.Rest * loss) / ((saved * trips) / done || work));
    version.work = work;
    isBusy = isCopyingOut = false;
    forgetInstances(nest);
    forgetClaims();
    for (let k = 0; k < objects; k++) operands[k] = 0;
  }
}
