/** What the fast paths of a file need at its top level. All of it is hoisted, and so can stand at the end of the file. */
import type { Line } from "../text/dialect.js";
import type { Output } from "../text/output.js";
import { type EmbeddedNest, printEmbedded } from "../wasm/embedding.js";
import { type HelperName, HELPERS } from "./helpers.js";

export class Declarations {
  readonly #variables: string[] = [];
  #count = 0;
  readonly #helpers = new Map<HelperName, string>();
  #wasm: { readonly launcher: string; readonly nests: EmbeddedNest[] } | undefined;

  /** The names start with `prefix`, unless the file has `taken` them. */
  constructor(
    private readonly output: Output,
    private readonly prefix: string,
    private readonly taken: (name: string) => boolean,
    private readonly typescript: boolean,
  ) {}

  declare(kind: "function" | "counter"): string {
    return kind === "function" ? this.#fresh("") : this.#variable("work_");
  }

  add(lines: readonly Line[]): void {
    this.output.addLines([{ text: "", depth: 0 }, ...lines]);
  }

  /** The name of a helper, which is declared when it is first asked for. `global` says how to reach a built-in. */
  helper(helper: HelperName, global: (name: string) => string): string {
    const known = this.#helpers.get(helper);
    if (known) return known;
    const name = this.#fresh(`${helper}_`);
    this.#helpers.set(helper, name);
    const { parameters, body } = HELPERS[helper];
    const lines = body({ global, helper: (other) => this.helper(other, global), variable: this.#variable });
    this.add([
      { text: `function ${name}(${parameters.map(this.#typed).join(", ")}) {`, depth: 0 },
      ...lines.map((text) => ({ text, depth: 1 })),
      { text: "}", depth: 0 },
    ]);
    return name;
  }

  /** Adds a nest to the file's WebAssembly module. Returns the function that gives its launcher, and the nest's number. */
  embed(nest: EmbeddedNest): { launcher: string; number: number } {
    this.#wasm ??= { launcher: this.#fresh("wasm_"), nests: [] };
    return { launcher: this.#wasm.launcher, number: this.#wasm.nests.push(nest) - 1 };
  }

  /** All that has been declared. */
  finish(): Output {
    if (this.#wasm) {
      const state = this.#variable("launcher_");
      this.add(printEmbedded(this.#wasm.launcher, state, this.#wasm.nests, this.typescript));
      this.#wasm = undefined;
    }
    const variables = this.#variables.splice(0).map(this.#typed);
    if (variables.length > 0) this.output.addLines([{ text: `var ${variables.join(", ")};`, depth: 0 }]);
    return this.output;
  }

  readonly #variable = (stem: string): string => {
    const name = this.#fresh(stem);
    this.#variables.push(name);
    return name;
  };

  readonly #typed = (name: string): string => (this.typescript ? `${name}: any` : name);

  #fresh(stem: string): string {
    for (;;) {
      const name = `${this.prefix}${stem}${++this.#count}`;
      if (!this.taken(name)) return name;
    }
  }
}
