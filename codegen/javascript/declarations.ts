/** What the fast paths of a file need at its top level. All of it is hoisted, and so can stand at the end of the file. */
import { remembered } from "../../src/collections.js";
import type { Line } from "../text/dialect.js";
import type { Output } from "../text/output.js";
import { type EmbeddedNest, type KernelKind, printEmbedded } from "../wasm/embedding.js";
import { type HelperName, HELPERS } from "./helpers.js";
import { keyOf, type Link, printLink, untyped } from "./link.js";

export class Declarations {
  readonly #variables: string[] = [];
  #count = 0;
  readonly #helpers = new Map<HelperName, string>();
  /** The built-in functions that the fast paths call, each with the variable that holds it, if it needs one. */
  readonly #builtIns = new Map<string, string | undefined>();
  #link: Link | undefined;
  readonly #wasm = new Map<KernelKind, { readonly launcher: string; readonly nests: EmbeddedNest[] }>();

  /** The names start with `prefix`, unless the file has `taken` them. No other file has the same `fingerprint`. */
  constructor(
    private readonly output: Output,
    private readonly prefix: string,
    private readonly fingerprint: string,
    private readonly taken: (name: string) => boolean,
    private readonly typescript: boolean,
  ) {}

  declare(kind: "function" | "counter" | "share"): string {
    return kind === "function" ? this.#fresh("") : this.#variable(kind === "counter" ? "work_" : "share_");
  }

  add(lines: readonly Line[]): void {
    this.output.addLines([{ text: "", depth: 0 }, ...lines]);
  }

  readonly link = (): Link => (this.#link ??= { name: this.#fresh("link_"), key: keyOf(this.fingerprint) });

  /** Has the link check that a function is the engine's own. */
  relyOn(path: string): void {
    this.#builtIns.set(path, this.#builtIns.get(path));
  }

  /** The same, and returns a variable that holds the function whatever becomes of its name. */
  readonly builtIn = (path: string): string => {
    const name = this.#builtIns.get(path) ?? this.#variable(`${path.split(".").at(-1)}_`);
    this.#builtIns.set(path, name);
    return name;
  };

  /** The name of a helper, which is declared when it is first asked for. */
  readonly helper = (helper: HelperName): string => {
    const known = this.#helpers.get(helper);
    if (known) return known;
    const name = this.#fresh(`${helper}_`);
    this.#helpers.set(helper, name);
    const { parameters, body } = HELPERS[helper];
    const lines = body({
      builtIn: this.builtIn,
      helper: this.helper,
      variable: this.#variable,
      untyped: (name) => untyped(name, this.typescript),
    });
    this.add([
      { text: `function ${name}(${parameters.map(this.#typed).join(", ")}) {`, depth: 0 },
      ...lines.map((text) => ({ text, depth: 1 })),
      { text: "}", depth: 0 },
    ]);
    return name;
  };

  /** Adds a nest to the file's WebAssembly module for its kind. Returns the function that gives its launcher, and the nest's number. */
  embed(kind: KernelKind, nest: EmbeddedNest): { launcher: string; number: number } {
    const { launcher, nests } = remembered(this.#wasm, kind, () => ({ launcher: this.#fresh("wasm_"), nests: [] }));
    return { launcher, number: nests.push(nest) - 1 };
  }

  /** All that has been declared. */
  finish(): Output {
    for (const [kind, { launcher, nests }] of this.#wasm)
      this.add(printEmbedded(kind, launcher, this.#variable("launcher_"), nests, this.typescript));
    this.#wasm.clear();
    if (this.#link) {
      this.add(printLink(this.#link, this.#builtIns, () => this.helper("isNative"), this.typescript));
      this.#link = undefined;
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
