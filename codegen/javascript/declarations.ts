/** What the fast paths of a file need at its top level. All of it is hoisted, and so can stand at the end of the file. */
import type { Line } from "../text/dialect.js";
import type { Output } from "../text/output.js";
import { type EmbeddedNest, printEmbedded } from "../wasm/embedding.js";

export class Declarations {
  readonly #counters: string[] = [];
  #count = 0;
  #apart: string | undefined;
  #wasm: { readonly launcher: string; readonly nests: EmbeddedNest[] } | undefined;

  /** The names start with `prefix`, unless the file has `taken` them. */
  constructor(
    private readonly output: Output,
    private readonly prefix: string,
    private readonly taken: (name: string) => boolean,
    private readonly typescript: boolean,
  ) {}

  declare(kind: "function" | "counter"): string {
    const name = this.#fresh(kind === "function" ? "" : "work_");
    if (kind === "counter") this.#counters.push(name);
    return name;
  }

  add(lines: readonly Line[]): void {
    this.output.addLines([{ text: "", depth: 0 }, ...lines]);
  }

  /**
   * The function that tells whether two arrays, given with their buffers, share no element. A plain array has no buffer.
   * Two SharedArrayBuffer objects can be the same memory, so for them only the offsets count.
   * `global` says how to reach a built-in.
   */
  apart(global: (name: string) => string): string {
    if (this.#apart) return this.#apart;
    this.#apart = this.#fresh("apart_");
    this.add([
      { text: `function ${this.#apart}(${["a", "b", "p", "q"].map(this.#typed).join(", ")}) {`, depth: 0 },
      { text: "if (!p || !q) return a !== b;", depth: 1 },
      { text: `if (p !== q && p instanceof ${global("ArrayBuffer")}) return true;`, depth: 1 },
      {
        text: "return a.byteOffset + a.byteLength <= b.byteOffset || b.byteOffset + b.byteLength <= a.byteOffset;",
        depth: 1,
      },
      { text: "}", depth: 0 },
    ]);
    return this.#apart;
  }

  /** Adds a nest to the file's WebAssembly module. Returns the function that gives its launcher, and the nest's number. */
  embed(nest: EmbeddedNest): { launcher: string; number: number } {
    this.#wasm ??= { launcher: this.#fresh("wasm_"), nests: [] };
    return { launcher: this.#wasm.launcher, number: this.#wasm.nests.push(nest) - 1 };
  }

  /** All that has been declared. */
  finish(): Output {
    if (this.#wasm) {
      const state = this.#fresh("launcher_");
      this.#counters.push(state);
      this.add(printEmbedded(this.#wasm.launcher, state, this.#wasm.nests, this.typescript));
      this.#wasm = undefined;
    }
    const counters = this.#counters.splice(0).map(this.#typed);
    if (counters.length > 0) this.output.addLines([{ text: `var ${counters.join(", ")};`, depth: 0 }]);
    return this.output;
  }

  readonly #typed = (name: string): string => (this.typescript ? `${name}: any` : name);

  #fresh(stem: string): string {
    for (;;) {
      const name = `${this.prefix}${stem}${++this.#count}`;
      if (!this.taken(name)) return name;
    }
  }
}

/** The top level of a script is the global scope, which it shares with other scripts. So there names depend on its text. */
export function prefixFor(text: string, isModule: boolean): string {
  if (isModule) return "loopshift_";
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let k = 0; k < text.length; k++) {
    low = Math.imul(low ^ text.charCodeAt(k), 0x01000193);
    high = Math.imul(high ^ (low >>> 15), 0x85ebca6b);
  }
  return `loopshift_${((high >>> 12) * 2 ** 32 + (low >>> 0)).toString(36)}_`;
}
