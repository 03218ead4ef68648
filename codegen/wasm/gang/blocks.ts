/**
 * Runs the root of a nest block by block. A block that fails a check has changed nothing but its entries. It is tried again with what
 * the kernel has reported: with a larger window, or with fewer iterations. Where even one iteration fails, the original loop takes over.
 */
import { CarriedWord, Gang, GangCycles, NodeWord, Status, Word } from "../../../src/gang.js";
import { abs, ceil, max, min } from "../launcher/built-ins.js";
import { Integers } from "../launcher/limits.js";
import { wasm, words } from "../launcher/memory.js";
import { release, top } from "./arena.js";
import { account, type Nest, type Version } from "./state.js";
import { block, commit, isColumnar, isIndependent, learn, open, overlaps, prepare } from "./windows.js";

const enum Limit {
  /** The bytes of entries that stay in the cache. */
  Cache = 1 << 19,
  /** A block is made longer until it takes so many times as long as starting it does. */
  Overhead = 40,
  /** A run is given up after so many failures in a row; or once it has lost so many blocks, and this share of all its work. */
  Failures = 200,
  Blocks = 8,
  Loss = 0.1,
}

/** The bytes of a log. It grows when one is full, and stays so large. */
let logBytes = 1 << 18;

/** `values` are the carried variables, which it moves on. Returns how many of the `trips` it has run. */
export function runBlocks({ steps }: Nest, version: Version, values: number[], trips: number): number {
  const { lanes, windows, ratio } = version;
  const overhead = GangCycles.Block + GangCycles.Window * windows.length;
  const copying = account.spent;
  let [limit, longest, failures, dearest] = [trips, 1, 0, 0];
  block.lanes = lanes;
  block.start = 0;
  for (const window of windows) window.isSure = false;

  while (limit > 0 && failures++ < Limit.Failures) {
    const left = trips - block.start;
    // Borders are where checks fail, so the last block is a short one. An odd strip keeps the lanes in different sets of the cache.
    const strip = (block.strip = max(1, (min(longest, limit / lanes - +(limit === left)) - 1) | 1));
    const used = (block.used = min(lanes, (limit / strip) | 0));
    const before = account.spent;
    let wasEmpty = false;
    for (const window of windows) wasEmpty ||= window.isScratch;
    for (const window of windows) prepare(window);
    const bottom = top;
    for (let k = 0; k < windows.length; k++) open(windows[k], k, logBytes);
    release(bottom);
    tellKernel(values, steps);
    wasm[version.kernel]();
    const work = Gang.WorkUnit * words[Word.Work];
    account.spent += overhead + ratio * work;

    let status: Status = words[Word.Status];
    for (let k = 0; k < windows.length; k++)
      if (status === Status.Done && !isIndependent(windows[k], k)) status = Status.Failed;
    for (let k = 0; k < values.length; k++)
      if (status === Status.Done && abs(values[k] + steps[k] * strip * used) >= Integers.Index) return block.start;
    if (status === Status.Failed && wasEmpty) for (const window of windows) window.isScratch = false;
    else if (status !== Status.Done) limit = min(limit, retry(status, version, steps));
    else {
      let bytes = 0;
      for (const window of windows) {
        commit(window);
        if (window.stride && !isColumnar(window)) bytes += window.entries * window.pitch;
      }
      for (let k = 0; k < values.length; k++) values[k] += steps[k] * strip * used;
      account.saved += work * used - Gang.WorkUnit * words[Word.Idle];
      dearest = max(dearest, account.spent - before);
      block.start += strip * used;
      limit = trips - block.start;
      failures = 0;

      longest = (strip * Limit.Overhead * overhead) / (account.spent - before);
      for (const window of windows) if (overlaps(window)) longest = trips;
      longest = min(longest, (strip * Limit.Cache) / bytes);
      for (const window of windows) if (isColumnar(window) || window.storesColumns) longest = 1;
    }
    const allowance = max(Limit.Blocks * dearest, (Limit.Loss * account.saved * trips) / block.start);
    if (ratio && account.spent - copying - account.saved > allowance) break;
  }
  return block.start;
}

function tellKernel(values: readonly number[], steps: readonly number[]): void {
  const { strip, used, lanes } = block;
  words[Word.Status] = words[Word.Work] = words[Word.Idle] = 0;
  words[Word.Lanes] = used;
  words[Word.Active] = (1 << used) - 1;
  words[Word.Strip] = strip;
  for (let lane = 0; lane < lanes; lane++) words[Word.LaneNumbers + lane] = min(lane, used - 1);
  for (let k = 0; k < values.length; k++) {
    words[Word.Carried + CarriedWord.Size * k + CarriedWord.Value] = values[k];
    words[Word.Carried + CarriedWord.Size * k + CarriedWord.Step] = steps[k];
  }
}

/** How many iterations from the start of a block that has failed are tried next. */
function retry(status: Status, { windows }: Version, steps: number[]): number {
  const { strip, used } = block;
  const [first, step, iteration] = [words[Word.First], words[Word.Step], words[Word.Iteration]];
  const all = strip * used;
  if (status >= Status.Outgrown) {
    words[Word.Nodes + NodeWord.Size * (status - Status.Outgrown) + NodeWord.HalfBound] = min(
      abs(first),
      Integers.Index / 2,
    );
    return all;
  }
  if (status >= Status.Missed) return learn(windows[status - Status.Missed]);
  if (status >= Status.Moved) {
    if (iteration > 0) return iteration;
    steps[status - Status.Moved] = first;
    for (const window of windows) window.isSure = false;
    return all;
  }
  if (status === Status.LogIsFull) {
    logBytes = min(2 * logBytes, 1 << 24);
    return all;
  }
  if (status === Status.Diverged) return min(all - 1, max(1, strip * ceil(abs(first / step))));
  return all >> 1;
}
