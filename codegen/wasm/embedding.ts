/** Prints the module of a file, with its launcher, as declarations for the top level of that file. */
import type { Routine } from "../../src/ir/ir.js";
import { isPure } from "../../src/ir/ops.js";
import type { NestTable } from "../../src/launch.js";
import { javascript } from "../javascript/dialect.js";
import { atom, type Line } from "../text/dialect.js";
import type { Bytes } from "./binary.js";
import launcher from "./launcher.js?minified";
import { encodeModule, type HostOperation } from "./module.js";

export interface EmbeddedNest {
  readonly table: NestTable;
  /** For each version: its kernel, and the routines that this calls. */
  readonly kernels: readonly (readonly Routine[])[];
}

/** `name` becomes a function that gives the launcher, which it keeps in the variable `state`. */
export function printEmbedded(
  name: string,
  state: string,
  nests: readonly EmbeddedNest[],
  typescript: boolean,
): Line[] {
  const { bytes, hosts } = encodeModule(nests.flatMap(({ kernels }) => kernels));
  const annotation = typescript ? ": any" : "";
  const operands = [`"${asText(bytes)}"`, JSON.stringify(nests.map(({ table }) => table)), `[${hosts.map(printHost)}]`];
  return [
    { text: `// loopshift: the WebAssembly module of this file, of ${bytes.length} bytes, and its launcher`, depth: 0 },
    { text: `function ${name}()${annotation} {`, depth: 0 },
    ...(typescript ? [{ text: "// @ts-ignore", depth: 1 }] : []),
    { text: `return ${state} || (${state} = (${launcher})(${operands.join(", ")}));`, depth: 1 },
    { text: "}", depth: 0 },
  ];
}

/**
 * A byte is one character for its lowest six bits, after one for the other two unless they are 0. Unlike base 64, that gives
 * equal bytes equal text wherever they stand, which gzip needs. No character needs an escape, or can start a tag of HTML.
 */
function asText(bytes: Bytes): string {
  const backslash = 92;
  const characters = bytes.map((byte) => {
    const code = 61 + (byte & 63);
    return (
      (byte < 64 ? "" : String.fromCharCode(34 + (byte >> 6))) + String.fromCharCode(code < backslash ? code : code + 1)
    );
  });
  return characters.join("");
}

/** The operands are in `h`, each with its two lanes, and the result takes the place of the first. */
function printHost({ op, operands }: HostOperation): string {
  const dialect = javascript({ global: (name) => `globalThis.${name}` });
  const lanes = [0, 1].map((lane) => {
    if (op === "convert") return `s[0] = h[${lane}]; h[${lane}] = s[0];`;
    if (typeof op !== "string" || !isPure(op)) throw new Error(`the host has no ${op}`);
    const args = Array.from({ length: operands }, (_, k) => atom(`h[${2 * k + lane}]`));
    return `h[${lane}] = ${dialect.apply(op, args).text};`;
  });
  return `(h, s) => { ${lanes.join(" ")} }`;
}
