/**
 * The windows of a block. A pool that is read gets a *panel*, in which the elements of all lanes stand side by side. One that is only
 * written gets a *log*. No analysis says which elements a block needs: the kernel reports what it misses, and the window grows.
 */
import { cyclesToCommit, cyclesToPack, Entry, Flavour, Pool, Word, WindowWord } from "../../../src/gang.js";
import { abs, ceil, max, min } from "../launcher/built-ins.js";
import { words } from "../launcher/memory.js";
import { allocate, Cells, cells } from "./arena.js";
import { flatten } from "./pools.js";
import { account, type Window } from "./state.js";

/** The iterations that are to run: `used` of the `lanes` each take a strip of so many, from iteration `start` on. */
export const block = { start: 0, strip: 0, used: 0, lanes: 0 };

/** A stride below this is not taken for the length of a row. */
const SHORT = 16;

/** The entries that packing may write past the end. */
const OVERRUN = 16;

/** How cells.ts is asked to add to an element. */
const enum Sum {
  Double = 0,
  Float = 3,
  Word = 5,
}

const groupOf = ({ use }: Window): number => (use & Pool.Words ? 16 : 32);

/** Whether the lanes read neighbours, far and wide. They then load from the pool itself, which takes strips of one iteration. */
export function isColumnar({ mayBeColumnar, stride, low, high }: Window): boolean {
  return mayBeColumnar && stride === 1 && high - low > SHORT;
}

/** Whether the rows of neighbouring iterations overlap, so that longer strips pack less. */
export function overlaps({ stride, low, high }: Window): boolean {
  return abs(stride) >= SHORT && high - low >= 2 * abs(stride);
}

/** Readies a window for the kernel. A log gets so many bytes. */
export function open(window: Window, rank: number, logBytes: number): void {
  const { node, use, stride } = window;
  const { start, strip, used, lanes } = block;
  const group = groupOf(window);
  const step = stride * strip;
  const header = use & Pool.Written ? Entry.Header : 0;
  let from = max(0, -step * (used - 1));
  let to = node.count * node.pitch - max(0, step * (used - 1));
  let pitch = header + (group * lanes) / 4;
  let address: number;
  if (!(use & Pool.Read)) address = allocate(logBytes + OVERRUN * pitch);
  else if (isColumnar(window) && strip === 1) {
    pitch = group / 4;
    address = node.flat;
  } else {
    const travel = stride * (strip - 1);
    from = max(from, window.low + stride * start + min(0, travel));
    to = window.high > window.low ? min(to, window.high + stride * start + max(0, travel)) : 0;
    address = allocate((max(0, to - from) + OVERRUN) * pitch);
    if (to > from && !window.isScratch) {
      const { bytes } = node;
      cells[Cells.Pack](
        address + header,
        to - from,
        pitch,
        group,
        bytes,
        node.flavour,
        node.raw + from * bytes,
        step * bytes,
        used,
        lanes,
      );
      account.spent += (to - from) * cyclesToPack(use, lanes);
    }
    if (to > from && header) cells[Cells.Label](address, to - from, pitch, from);
  }
  const at = Word.Windows + WindowWord.Size * rank;
  words[at + WindowWord.Origin] = from;
  words[at + WindowWord.Entries] = window.entries = max(0, to - from);
  words[at + WindowWord.Step] = step;
  words[at + WindowWord.Address] = window.address = address;
  words[at + WindowWord.Pitch] = window.pitch = pitch;
  words[at + WindowWord.End] = address + logBytes;
}

/** Learns from what the kernel has missed. Returns how many iterations from the start of the block may be tried next. */
export function learn(window: Window): number {
  const { node, use } = window;
  const { start, strip, used } = block;
  const first = words[Word.First];
  const step = words[Word.Step];
  const iteration = words[Word.Iteration];
  const end = first + words[Word.Width] + 1;
  const size = node.count * node.pitch;
  const all = strip * used;
  if (first < 0 || end > size) return iteration || +(used > 1);

  // A clamp at a border gives all lanes one index. A single lane can have that without a new stride.
  const isNew = step !== window.stride * strip && (used > 1 || (step !== 0 && !window.isSure));
  if (isNew && (step % strip !== 0 || (window.isSure && window.stride !== 0))) return min(all - 1, 1);
  if (isNew) window.stride = step / strip;
  const { stride } = window;
  const reach = step * (used - 1);
  const fit =
    first + reach < 0 || end + reach > size ? strip * ceil((step < 0 ? first + 1 : size - end + 1) / abs(step)) : all;
  if (!(use & Pool.Read)) {
    window.isSure = true;
    return isNew || fit < all ? fit : 0;
  }

  // A window has whole rows. One that has had to grow often grows faster.
  const row = abs(stride) || SHORT;
  const position = stride * (start + iteration);
  let low = first - (first % row) - position;
  let high = ceil(end / row) * row - position;
  const width = window.high - window.low;
  const isStale = !window.isSure && (high < window.low - width || low > window.high + width);
  if (!stride && use & Pool.Written) [low, high] = [0, size];
  else if (width > 0 && !isNew && !isStale) {
    const more = ((width / (row > SHORT ? 4 : 1) / row) | 0) * row;
    low = low < window.low ? min(low, window.low - more) : window.low;
    high = high > window.high ? max(high, window.high + more) : window.high;
  }
  [window.low, window.high, window.isSure] = [low, high, true];
  return fit;
}

/** A window that loads from its pool needs that as cells, which must be there before any entries are. */
export function prepare(window: Window): void {
  if (isColumnar(window)) flatten(window.node, window.use);
}

/** Whether each lane has loaded what the original loop would have. A lane cannot see the stores of the lanes before it. */
export function isIndependent(window: Window, rank: number): boolean {
  const { node, use, stride } = window;
  const { strip, used } = block;
  if (!(use & Pool.Read))
    window.entries =
      (words[Word.Windows + WindowWord.Size * rank + WindowWord.Address] - window.address) / window.pitch;
  window.isAlike = window.isApart = false;
  if (!(use & Pool.Written && window.entries) || use & Pool.Summed) return true;
  const step = stride * strip;
  cells[Cells.Survey](window.address, window.entries, window.pitch, words[Word.Active]);
  window.storesColumns = step === 1 && window.entries > SHORT && words[Word.Gap] >= used;
  window.isAlike = !words[Word.IsPartial];
  window.isApart =
    window.isAlike && (window.storesColumns || words[Word.GreatestStored] - words[Word.LeastStored] < abs(step));
  if (!(use & Pool.Read)) return true;

  const wasScratch = window.isScratch;
  window.isScratch = words[Word.LeastLoaded] > words[Word.GreatestLoaded];
  if (wasScratch && !window.isScratch) return false;
  // The kernel does not round a double as an array of integers does.
  if (words[Word.IsReadBack] && !(use & Pool.Words) && node.flavour < Flavour.Float) return false;
  if (used === 1) return true;
  if (!stride) return !words[Word.IsExposed];
  const span = step * (used - 1);
  return (
    words[Word.GreatestStored] - words[Word.LeastLoaded] < min(step, span) ||
    words[Word.LeastStored] - words[Word.GreatestLoaded] > max(step, span)
  );
}

/** Makes the stores of the block in the pool. */
export function commit(window: Window): void {
  const { node, use, address, entries, pitch } = window;
  const { bytes, flavour, raw } = node;
  const { strip, used } = block;
  if (!(use & Pool.Written && entries)) return;
  const group = groupOf(window);
  const step = window.stride * strip;
  // Of a scratch array, only the last lane's copy is left.
  const firstLane = window.isAlike && !step ? used - 1 : 0;
  const action = !(use & Pool.Summed) ? bytes : use & Pool.Words ? Sum.Word : bytes === 4 ? Sum.Float : Sum.Double;
  const rounds = use & Pool.Words ? flavour === Flavour.Clamped : bytes < 8 || flavour === Flavour.Plain;
  for (let lane = firstLane & -4; rounds && !(use & Pool.Summed) && lane < used; lane += 4)
    cells[Cells.Round](address + Entry.Header + (group * lane) / 4, entries, pitch, group, flavour);
  const inFours = window.isApart && bytes < 8 && used % 4 === 0;
  cells[inFours ? Cells.Unpack : Cells.Replay](
    address,
    entries,
    pitch,
    group,
    bytes,
    raw,
    step * bytes,
    used,
    action,
    firstLane,
  );
  account.spent += entries * cyclesToCommit(use, used - firstLane, inFours);
}
