/**
 * The launcher, which runs in the user's program: it is minified, and printed into each file that has a vector kernel. It
 * weighs a nest's work against the copying, checks the arrays, and then goes through the nest in blocks: it packs the
 * panels of a block, calls the kernel, and copies the results back. docs/webassembly.md describes each step.
 *
 * Nothing of the user's is changed before the last check has passed. Once it is warm it allocates nothing, unless the
 * panels are too large for the cache.
 */
import { type CostTable, Cycles, type Form, type NestTable, Scratch, Use } from "../../src/launch.js";

export interface Launcher {
  /** The guard stores the scalars here. */
  readonly settings: Float64Array;
  /** Runs a nest and returns true; or else returns false, and has done nothing. */
  run(nest: number, ...operands: unknown[]): boolean;
}

/** Computes an operation for both lanes, in the first settings. `sample` is one element of the kind that is read back. */
export type Host = (settings: Float64Array, sample: Float64Array) => void;

const enum Doubles {
  /** The most that the kernel's memory holds: 32 MB. */
  Cap = 1 << 22,
  /** Panels that take more than this are cut into blocks, if that costs little, so that they stay in the cache. */
  Cache = 1 << 16,
  /** Elements come and go through the stage, which follows the settings, and is no larger than this. */
  Stage = 1 << 18,
  /** Large panels go through it in parts. It then stays in the cache. */
  SmallStage = 1 << 12,
  /** A shorter run is not worth copying in bulk. */
  Short = 16,
  Line = 8,
  Page = 1 << 13,
}

const enum Ratio {
  /** The kernel must promise to be so much faster. */
  WorthIt = 1.15,
  /** Copying in bulk is so much quicker than one by one. */
  Bulk = 8,
  /** The share of its time that a nest gives for smaller blocks. */
  ForBlocks = 0.04,
}

/** Cycles: of JavaScript, of the kernel and of copying. For whole sums: how they grow, and the largest element. */
const enum Total {
  Rival,
  Kernel,
  Copying,
  Growth,
  Largest,
}

interface Loop {
  readonly splits: number;
  trips: number;
  /** The length of a whole block; and the start and the length of the current one. */
  block: number;
  start: number;
  count: number;
}

interface Dimension {
  readonly table: NestTable[1][number][2][number];
  origin: number;
  stride: number;
  pitch: number;
  /** Of the box that is being looked at: its first subscript, the index that this adds, and its size. */
  low: number;
  offset: number;
  size: number;
}

type Elements = Float64Array;

interface Panel {
  readonly use: number;
  readonly contiguous: number;
  readonly dimensions: Dimension[];
  array: unknown;
  /** The name of its kind of typed array; undefined for a plain one. */
  kind: string | undefined;
  address: number;
  /** A view of the stage, for the last length of run that was copied out. */
  view: Elements | undefined;
}

interface Exports {
  readonly m: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  p(to: number, toStep: number, from: number, fromStep: number, count: number): void;
  readonly [kernel: number]: () => void;
}

interface Engine {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
}

/** `text` is the module, as codegen/wasm/embedding.ts writes it. */
export function createLauncher(text: string, tables: readonly NestTable[], hosts: readonly Host[]): Launcher {
  const { Array, Float64Array, Int32Array, Math, NaN: NOT_A_NUMBER, Object, Symbol, Uint8Array, WeakMap } = globalThis;
  const { abs, ceil, max, min } = Math;
  // A subclass may have a `set` of its own, and any object may claim a tag.
  const typed = Object.getPrototypeOf(Float64Array.prototype);
  const { set } = typed;
  const tagOf = Object.getOwnPropertyDescriptor(typed, Symbol.toStringTag)?.get as (
    this: unknown,
  ) => string | undefined;

  const WRAPPING = [8, 16, 32].flatMap((bits): unknown[] => [`Int${bits}Array`, `Uint${bits}Array`]);
  const constructors = globalThis as unknown as Record<string, Float64ArrayConstructor>;

  const settings = new Float64Array(Scratch.Settings);
  const samples: Record<string, Elements> = {};
  let kernels = 0;
  const nests = tables.map(([splits, panels, rival, versions]) => ({
    loops: splits.map((splits): Loop => ({ splits, trips: 0, block: 0, start: 0, count: 0 })),
    panels: panels.map(([use, contiguous, tables]): Panel => {
      const dimensions = tables.map((table) => ({ table, origin: 0, stride: 0, pitch: 0, low: 0, offset: 0, size: 0 }));
      return { use, contiguous, dimensions, array: 0, kind: undefined, address: 0, view: undefined };
    }),
    rival,
    versions: versions.map(([kind, costs, degree, growth = []]) => ({
      kind,
      costs,
      degree,
      growth,
      kernel: kernels++,
    })),
  }));
  let [{ loops, panels }] = nests;
  let wasm: Exports;
  let heap = new Float64Array(0);
  let words: Int32Array;
  let sample: Elements;
  let hasFailed = false;
  let stage = 0;
  /** Whether the panels are too large for the cache. A view of a part of an array is then worth allocating. */
  let isLarge = false;
  /** Whether the sums are kept in integer arrays, and the kernel does not wrap them. */
  let isWhole = false;
  /** In variables, each of these would be boxed. */
  const totals = new Float64Array(5);

  /** Sets the box of a panel, or that of its stores alone, for the current block. Returns its elements, up to 2³⁰. */
  function measure({ dimensions }: Panel, isStored?: boolean): number {
    let elements = 1;
    for (const dimension of dimensions) {
      const { table } = dimension;
      const extremes = table[isStored ? 2 : 1];
      let low = valueOf(extremes[0]);
      let high = low;
      for (const form of extremes) {
        low = min(low, valueOf(form));
        high = max(high, valueOf(form));
      }
      let first = low;
      for (let l = 0; l < table[3].length; l++) first += table[3][l] * loops[l].start;
      dimension.low = low;
      dimension.offset = dimension.origin + first * dimension.stride;
      dimension.size = high - low + 1;
      elements = min(elements * dimension.size, 1 << 29);
    }
    return elements;
  }

  function valueOf(form: Form): number {
    let value = 0;
    for (let k = 0; k < form.length; k++) value += k > 0 ? form[k] * loops[k - 1].count : form[k];
    return value;
  }

  function weigh(costs: readonly CostTable[], slot: Total): void {
    totals[slot] = 0;
    for (const cost of costs) {
      let total = cost[0];
      for (let k = 1; k < cost.length; k++) if (cost[k]) total *= ceil(loops[k - 1].trips / cost[k]);
      totals[slot] += total;
    }
  }

  /** Gives each panel its place for whole blocks, and weighs the copying. Returns the doubles that all panels take. */
  function layOut(): number {
    let end = 0;
    let blocks = 1;
    for (const loop of loops) {
      loop.start = 0;
      loop.count = loop.block;
      blocks *= ceil(loop.trips / loop.block);
    }
    totals[Total.Copying] = blocks * (Cycles.Block + Cycles.Panel * panels.length);
    for (const panel of panels) {
      const { use, contiguous, dimensions, kind } = panel;
      const elements = measure(panel);
      const { size, stride } = dimensions[dimensions.length - 1];
      const inBulk = size < Doubles.Short ? Cycles.OneByOne : Cycles.InBulk;
      const narrowed = stride !== 1 ? Cycles.OneByOne : kind === "Float64Array" ? inBulk : Cycles.Narrowed;
      let each = Cycles.Run / size;
      if (use & Use.CopyIn) each += kind ? inBulk : Cycles.PlainIn;
      if (use & Use.CopyOut) each += kind ? narrowed : Cycles.PlainOut;
      totals[Total.Copying] += copiesOf(panel) * elements * each;

      let doubles = 1;
      panel.address = end;
      for (let k = dimensions.length; k >= 0; k--) {
        if (k === contiguous) continue;
        const dimension = dimensions[k] ?? dimensions[contiguous];
        dimension.pitch = doubles;
        panel.address += doubles * dimension.table[4];
        doubles = min(doubles * (dimension.size + dimension.table[4] + dimension.table[5]), 2 * Doubles.Cap);
        // An odd number of cache lines, so that the rows of a strip do not all fall into a few sets of the cache.
        if (doubles > Doubles.Line) doubles = (ceil(doubles / Doubles.Line) | 1) * Doubles.Line;
      }
      end += ceil(doubles / Doubles.Line) * Doubles.Line;
    }
    return end;
  }

  /** The last loop whose next block needs a panel anew, or -1. */
  function lastToMove({ use, dimensions }: Panel): number {
    for (let l = loops.length; l-- > 0;) {
      if (loops[l].block >= loops[l].trips) continue;
      for (const { table } of dimensions) if (use & Use.CopyOut || (l < table[3].length && table[3][l])) return l;
    }
    return -1;
  }

  function copiesOf(panel: Panel): number {
    let copies = 1;
    for (let l = lastToMove(panel); l >= 0; l--) copies *= ceil(loops[l].trips / loops[l].block);
    return copies;
  }

  /** A long block stays a multiple of every tile. */
  function halved(block: number): number {
    return block > Doubles.Short ? ((block + 31) >> 5) << 4 : (block + 1) >> 1;
  }

  /** Halves the loop that frees the most memory, for as long as that is needed, or cheap. Returns what `layOut` does. */
  function chooseBlocks(): number {
    for (;;) {
      const doubles = layOut();
      if (doubles <= Doubles.Cache) return doubles;
      isLarge = true;
      const isNeeded = doubles + Doubles.SmallStage + Scratch.Settings > Doubles.Cap;
      const budget = totals[Total.Copying] + Ratio.ForBlocks * (totals[Total.Kernel] + totals[Total.Copying]);
      let best: Loop | undefined;
      let least = isNeeded ? Infinity : doubles - (doubles >> 3);
      for (const loop of loops) {
        const { block } = loop;
        if (!loop.splits || block <= (isNeeded ? 1 : 4 * Doubles.Short)) continue;
        loop.block = halved(block);
        const fewer = layOut();
        const isBetter = fewer < least || (fewer === least && best && block > best.block);
        if (isBetter && (isNeeded || totals[Total.Copying] <= budget)) [best, least] = [loop, fewer];
        loop.block = block;
      }
      if (!best) return layOut();
      best.block = halved(best.block);
    }
  }

  /** The least and the greatest index of the box in one array, from dimension `k` to the last that indexes that array. */
  function reach(dimensions: readonly Dimension[], k: number, sign: number): number {
    let index = 0;
    for (; k < dimensions.length; k++) {
      const { offset, stride, size, table } = dimensions[k];
      index += offset + (stride * sign > 0 ? stride * (size - 1) : 0);
      if (table[0]) break;
    }
    return index;
  }

  /** For each claim: its buffer or plain array; and its start, its end, 1 if it is written, and that owner's claim before. */
  const owners: unknown[] = [];
  const bounds: number[] = [];
  const lastClaims = new WeakMap<object, number>();
  let claims = 0;

  /** Whether a range is apart from all that has been kept, where one of the two is written. */
  function claim(owner: object, from: number, to: number, isWritten: boolean, keeps: boolean): boolean {
    let last = lastClaims.get(owner) ?? -1;
    if (last >= claims || (last >= 0 && owners[last] !== owner)) last = -1;
    for (let c = last; c >= 0; c = bounds[4 * c + 3]) {
      if ((isWritten || bounds[4 * c + 2]) && from < bounds[4 * c + 1] && bounds[4 * c] < to) return false;
    }
    // Rows that follow each other in one buffer share a claim, which keeps this linear.
    if (
      isWritten &&
      last >= 0 &&
      last === claims - 1 &&
      bounds[4 * last + 2] &&
      from >= bounds[4 * last + 1] &&
      from - bounds[4 * last + 1] <= to - from
    ) {
      bounds[4 * last + 1] = to;
    } else if (keeps) {
      bounds[4 * claims] = from;
      bounds[4 * claims + 1] = to;
      bounds[4 * claims + 2] = +isWritten;
      bounds[4 * claims + 3] = last;
      lastClaims.set(owner, claims);
      owners[claims++] = owner;
    }
    return true;
  }

  /** Checks one array of a panel, which dimension `k` is the first to index, and then the rows in it. */
  function admit(panel: Panel, k: number, array: Elements): boolean {
    const { use, dimensions } = panel;
    let last = k;
    while (last + 1 < dimensions.length && !dimensions[last].table[0]) last++;
    const hasRows = last + 1 < dimensions.length;
    const isWritten = !hasRows && use & Use.CopyOut;
    const kind = tagOf.call(array);
    if (kind !== (hasRows ? undefined : panel.kind)) return false;
    if (kind ? kind[0] === "B" : !Array.isArray(array) || (isWritten && !Object.isExtensible(array))) return false;
    if (!hasRows && use & Use.IsMeasured) return array.length === dimensions[k].offset;
    let from = reach(dimensions, k, -1);
    let to = reach(dimensions, k, 1) + 1;
    const overhang = !hasRows && use & Use.Overhangs ? Doubles.Cap : 0;
    if (!array.length || from < -overhang || to > min(array.length + overhang, 2 ** 31)) return false;

    let owner: object = array;
    if (kind) {
      from = array.byteOffset + from * array.BYTES_PER_ELEMENT;
      to = array.byteOffset + to * array.BYTES_PER_ELEMENT;
      // Two SharedArrayBuffer objects can be the same memory, and another thread may own the gaps.
      const { buffer } = array;
      owner = buffer[Symbol.toStringTag] === "ArrayBuffer" ? buffer : Math;
      if (owner === Math && use & Use.HasGaps) return false;
    }
    if (!claim(owner, from, to, !!isWritten, !!isWritten || hasRows)) return false;
    if (isWritten && !isOneToOne(dimensions, k)) return false;
    const mustScan =
      use & Use.CopyIn &&
      (!kind ||
        (isWhole && !(use & Use.ReadsBack) && array.BYTES_PER_ELEMENT > 2) ||
        (use & Use.HasGaps && kind[0] === "F" && kind !== "Float64Array"));
    return !(hasRows || mustScan) || admitEach(panel, k, array, 0);
  }

  function admitEach(panel: Panel, k: number, array: Elements, index: number): boolean {
    const { offset, stride, size, table } = panel.dimensions[k];
    const isLast = k + 1 === panel.dimensions.length;
    for (let n = size, at = index + offset; n > 0; n--, at += stride) {
      if (table[0]) {
        if (!admit(panel, k + 1, array[at] as unknown as Elements)) return false;
      } else if (!isLast) {
        if (!admitEach(panel, k + 1, array, at)) return false;
      } else if (panel.kind) {
        // A gap may hold other data, such as a colour, which as a NaN would not come back bit for bit.
        if (array[at] !== array[at]) return false;
        totals[Total.Largest] = max(totals[Total.Largest], abs(array[at]));
      } else if (at >= 0 && at < array.length ? typeof array[at] !== "number" : at in array) return false;
    }
    return true;
  }

  /** Whether each stride is longer than all that the shorter ones span, so that no element is in the box twice. */
  function isOneToOne(dimensions: readonly Dimension[], first: number): boolean {
    for (let k = first; k < dimensions.length; k++) {
      let span = 0;
      for (let other = first; other < dimensions.length; other++) {
        const { stride, size } = dimensions[other];
        if (other !== k && abs(stride) <= abs(dimensions[k].stride)) span += abs(stride) * (size - 1);
      }
      if (dimensions[k].size > 1 && abs(dimensions[k].stride) <= span) return false;
    }
    return true;
  }

  /** Compiles the module if this is its first use, and gets the memory. After one failure there is no second attempt. */
  function reserve(doubles: number): boolean {
    if (doubles <= heap.length) return true;
    try {
      wasm ??= instantiate();
      wasm.m.grow(ceil(doubles / Doubles.Page) - wasm.m.buffer.byteLength / (8 * Doubles.Page));
      heap = new Float64Array(wasm.m.buffer);
      words = new Int32Array(wasm.m.buffer);
    } catch {
      hasFailed = true;
    }
    return !hasFailed;
  }

  function instantiate(): Exports {
    const { Module, Instance } = (globalThis as unknown as { WebAssembly: Engine }).WebAssembly;
    const bytes = new Uint8Array(text.length);
    let length = 0;
    for (let k = 0, page = 0; k < text.length; k++) {
      const code = text.charCodeAt(k);
      if (code < 40) page = code - 34;
      else {
        bytes[length++] = 64 * page + code - (code > 92 ? 62 : 61);
        page = 0;
      }
    }
    const imports = { h: hosts.map((host) => () => host(heap, sample)) };
    return new Instance(new Module(bytes.subarray(0, length)), imports).exports;
  }

  /**
   * Copies a box in, from dimension `k` on. Where it pays, all that the box spans is first put on the stage in bulk, and
   * `staged` is then the place there of the array's element 0. A run that needs no packing skips the stage.
   */
  function copyIn(panel: Panel, k: number, array: Elements, index: number, at: number, staged?: number): void {
    const { dimensions, kind } = panel;
    const { offset, stride, size, pitch, table } = dimensions[k];
    const isRun = k + 1 === dimensions.length;
    const { length } = array;
    let elements = 1;
    for (let inner = k; inner < dimensions.length; inner++)
      elements *= dimensions[inner].table[0] ? 0 : dimensions[inner].size;
    if (staged === undefined && elements >= Doubles.Short) {
      const from = max(0, index + reach(dimensions, k, -1));
      const span = min(length, index + reach(dimensions, k, 1) + 1) - from;
      const isDirect = isRun && stride === 1 && pitch === 1 && span === size;
      let source: Elements | undefined;
      if (span === length ? kind || isDirect : kind && !isLarge && length <= Ratio.Bulk * elements) source = array;
      else if (kind && isLarge && span > 0 && span <= (isDirect ? span : min(stage, 2 * elements))) {
        const skipped = array.byteOffset + from * array.BYTES_PER_ELEMENT;
        source = new constructors[kind](array.buffer as ArrayBuffer, skipped, span);
      }
      if (isDirect && source?.length === size) return set.call(heap, source, at);
      if (source && source.length <= stage) {
        set.call(heap, source, Scratch.Settings);
        staged = Scratch.Settings - (source === array ? 0 : from);
      }
    }
    index += offset;
    if (!isRun) {
      for (let n = size; n > 0; n--, index += stride, at += pitch) {
        if (table[0]) copyIn(panel, k + 1, array[index] as unknown as Elements, 0, at);
        else copyIn(panel, k + 1, array, index, at, staged);
      }
      return;
    }
    let count = size;
    for (; count > 0 && index >>> 0 >= length; count--, index += stride, at += pitch) heap[at] = NOT_A_NUMBER;
    while (count > 0 && (index + (count - 1) * stride) >>> 0 >= length) heap[at + --count * pitch] = NOT_A_NUMBER;
    if (staged === undefined) gather(heap, at, pitch, array, index, stride, count);
    else if (count > 0) wasm.p(8 * at, 8 * pitch, 8 * (staged + index), 8 * stride, count);
  }

  function copyOut(panel: Panel, k: number, array: Elements, index: number, at: number): void {
    const { offset, stride, size, pitch, table } = panel.dimensions[k];
    index += offset;
    if (k + 1 < panel.dimensions.length) {
      for (let n = size; n > 0; n--, index += stride, at += pitch) {
        if (table[0]) copyOut(panel, k + 1, array[index] as unknown as Elements, 0, at);
        else copyOut(panel, k + 1, array, index, at);
      }
    } else if (!panel.kind || stride !== 1 || size < Doubles.Short || (k > 0 && pitch > 1 && size > stage)) {
      scatter(array, index, stride, heap, at, pitch, size);
    } else {
      // On the stage, all runs can share one view.
      const from = k > 0 && size <= stage ? Scratch.Settings : at;
      if (from !== at) wasm.p(8 * from, 8, 8 * at, 8 * pitch, size);
      if (panel.view?.length !== size || panel.view.byteOffset !== 8 * from)
        panel.view = heap.subarray(from, from + size);
      set.call(array, panel.view, index);
    }
  }

  // These two are alike, but an engine must see a single kind of array on one side of each.
  function gather(
    to: Elements,
    at: number,
    pitch: number,
    from: Elements,
    index: number,
    stride: number,
    count: number,
  ): void {
    for (; count > 0; count--, at += pitch, index += stride) to[at] = from[index];
  }

  function scatter(
    to: Elements,
    index: number,
    stride: number,
    from: Elements,
    at: number,
    pitch: number,
    count: number,
  ): void {
    for (; count > 0; count--, at += pitch, index += stride) to[index] = from[at];
  }

  /** Runs the current block. The loop with the number `moved` has gone on to its next block, and those after it start over. */
  function runBlock(kernel: number, moved: number): void {
    const base = Scratch.Settings + stage;
    let setting: number = Scratch.FirstLoop;
    for (const loop of loops) {
      words[2 * setting++] = loop.count = min(loop.block, loop.trips - loop.start);
      words[2 * setting++] = loop.start;
    }
    for (const panel of panels) {
      if (!(panel.use & (Use.CopyIn | Use.CopyOut))) continue;
      measure(panel);
      const first = setting++;
      let zero = base + panel.address;
      for (const { low, pitch } of panel.dimensions) {
        zero -= low * pitch;
        words[2 * setting++] = 8 * pitch;
      }
      words[2 * first] = 8 * zero;
      if (panel.use & Use.CopyIn && moved <= lastToMove(panel))
        copyIn(panel, 0, panel.array as Elements, 0, base + panel.address);
    }
    wasm[kernel]();
    for (const panel of panels) {
      if (!(panel.use & Use.CopyOut)) continue;
      let at = base + panel.address;
      for (const { low, pitch } of panel.dimensions) at -= low * pitch;
      measure(panel, true);
      for (const { low, pitch } of panel.dimensions) at += low * pitch;
      copyOut(panel, 0, panel.array as Elements, 0, at);
    }
  }

  function launch({ rival, versions }: (typeof nests)[number]): boolean {
    let readBack = "";
    let areIntegers = true;
    stage = 0;
    for (const panel of panels) {
      let array = panel.array as Elements | undefined;
      let index = 0;
      measure(panel);
      for (const { offset, table } of panel.dimensions) {
        index += offset;
        if (table[0]) [array, index] = [array?.[index] as Elements | undefined, 0];
      }
      panel.kind = tagOf.call(array);
      if (panel.kind && array) stage = max(stage, array.length);
      if (panel.use && !WRAPPING.includes(panel.kind)) areIntegers = false;
      if (!(panel.use & Use.ReadsBack)) continue;
      const kind = panel.kind ?? "Float64Array";
      if (readBack && readBack !== kind) return false;
      readBack = kind;
    }
    let version;
    for (const each of versions)
      if (!each.kind || each.kind === readBack || (each.degree && areIntegers)) version ??= each;
    if (!version) return false;
    isWhole = areIntegers && !!version.degree;
    totals[Total.Largest] = 1 << 16;

    weigh(rival, Total.Rival);
    weigh(version.costs, Total.Kernel);
    isLarge = false;
    const doubles = chooseBlocks();
    stage =
      ceil((isLarge ? Doubles.SmallStage : min(stage, Ratio.Bulk * doubles, Doubles.Stage)) / Doubles.Line) *
      Doubles.Line;
    const needed = Scratch.Settings + stage + doubles;
    if (
      needed > Doubles.Cap ||
      (rival.length > 0 && totals[Total.Rival] < Ratio.WorthIt * (totals[Total.Kernel] + totals[Total.Copying]))
    )
      return false;
    for (const loop of loops) loop.count = loop.trips;
    for (const panel of panels) if (!(measure(panel) && admit(panel, 0, panel.array as Elements))) return false;
    weigh(version.growth, Total.Growth);
    if (isWhole && totals[Total.Growth] * totals[Total.Largest] ** (version.degree ?? 0) > 2 ** 52) return false;
    if (!reserve(needed)) return false;

    if (readBack) sample = samples[readBack] ??= new constructors[readBack](1);
    heap.set(settings);
    for (let moved = -1; ;) {
      runBlock(version.kernel, moved);
      for (moved = loops.length - 1; (loops[moved].start += loops[moved].block) >= loops[moved].trips; moved--) {
        loops[moved].start = 0;
        if (moved === 0) return true;
      }
    }
  }

  function run(number: number, ...operands: unknown[]): boolean {
    if (hasFailed) return false;
    const nest = nests[number];
    ({ loops, panels } = nest);
    let k = 0;
    for (const panel of panels) panel.array = operands[k++];
    for (const loop of loops) {
      loop.trips = loop.block = loop.count = (operands[k++] as number) | 0;
      loop.start = 0;
    }
    for (const { dimensions } of panels) {
      for (const dimension of dimensions) {
        dimension.origin = (operands[k++] as number) | 0;
        dimension.stride = (operands[k++] as number) | 0;
      }
    }
    const hasRun = launch(nest);
    // The user's arrays must not be kept alive.
    for (const panel of panels) panel.array = 0;
    while (claims > 0) owners[--claims] = 0;
    return hasRun;
  }

  return { settings, run };
}
