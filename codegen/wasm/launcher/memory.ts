/**
 * The module's instance and its memory.
 *
 * A memory never grows. That would detach its buffer, and from then on V8 checks for detached buffers in all the optimised
 * code of the process. A nest that needs more gets a new memory and a new instance, and the old ones are garbage.
 */
import { type Host, Scratch } from "../../../src/launch.js";
import { ceil, type Elements, Float64, mapped, maths, member, min, realm, typeOf } from "./built-ins.js";
import { Doubles, Ratio } from "./limits.js";

/** codegen/wasm/module.ts says what is exported under which number. */
interface Exports {
  0(to: number, toStep: number, from: number, fromStep: number, count: number): void;
  readonly [kernel: number]: (...operands: number[]) => void;
}

/** The guard stores the scalars here. */
export let settings: Float64Array;
export let wasm: Exports;
export let buffer: ArrayBuffer;
export let heap: Float64Array;
export let words: Int32Array;
/** After one failure there is no second attempt. */
export let hasFailed = false;

/** The exports of each module. The first is `wasm`. */
export let instances: unknown[];
/** In doubles. */
export let capacity = 0;

let texts: readonly string[];
let imports: unknown[];
let modules: object[] | undefined;
/** One element of the kind that is read back, for the host to convert with. */
let sample: Elements;
const samples: Record<string, Elements> = {};

/** `encoded` are the modules, as codegen/wasm/embedding.ts writes them. The first has the kernels. */
export function prepare(encoded: readonly string[], hosts: readonly Host[]): void {
  texts = encoded;
  settings = new Float64(Scratch.Settings);
  imports = mapped(hosts, (host) => () => host(heap, maths, sample));
}

export function convertTo(kind: string): void {
  sample = samples[kind] ||= new (typeOf(kind))(1);
}

/** Compiles the module if this is its first use, and gets the memory. Throws, or sets `hasFailed`, if that cannot be done. */
export function reserve(doubles: number): void {
  if (doubles <= capacity) return;
  hasFailed = true;
  // Property mangling would rename these, but for the engine they must stay as they are.
  const [Module, Memory, Instance, initial, maximum, exports] = "Module Memory Instance initial maximum exports".split(
    " ",
  );
  const engine = realm.WebAssembly;
  const pages = ceil(min(Ratio.Headroom * doubles, Doubles.Cap) / Doubles.Page);
  const limits: Record<string, number> = {};
  limits[initial] = limits[maximum] = pages;
  modules ||= mapped(texts, (text) => new engine[Module](decoded(text)));
  const memory = new engine[Memory](limits);
  instances = mapped(modules, (module) => new engine[Instance](module, [[memory], imports])[exports]);
  wasm = instances[0] as Exports;
  buffer = memory.buffer;
  capacity = pages * Doubles.Page;
  heap = new Float64(buffer, 0, capacity);
  words = new (member(realm, "Int32Array"))(buffer);

  // `WebAssembly` may be wrapped, as by a profiler, or be a dummy. And typed arrays may be big-endian, which it never is.
  heap[0] = 1;
  wasm[0](8, 8, 0, 8, 1);
  hasFailed = words[3] !== 0x3ff00000;
}

function decoded(text: string): Elements {
  const bytes: number[] = [];
  for (let k = 0, page = 0; k < text.length; k++) {
    const code = text.charCodeAt(k);
    if (code < 40) page = code - 34;
    else {
      bytes[bytes.length] = 64 * page + code - (code > 92 ? 62 : 61);
      page = 0;
    }
  }
  return new (typeOf("Uint8Array"))(bytes);
}
