/** Prints the module of a file, with its launcher, as declarations for the top level of that file. */
import { Routine } from "../../src/ir/ir.js";
import type { GangTable } from "../../src/gang.js";
import type { NestTable } from "../../src/launch.js";
import type { Line } from "../text/dialect.js";
import type { Bytes } from "./binary.js";
import { Callbacks } from "./callbacks.js";
import cells from "./gang/cells.js?assembled";
import gangLauncher from "./gang/index.js?minified";
import denseLauncher from "./launcher/index.js?minified";
import { encodeModule } from "./module.js";

export type KernelKind = "dense" | "gang";

/** A field that a launcher reads, and whether the source has its name in quotes. */
class Field {
  constructor(
    readonly name: string,
    readonly isQuoted: boolean,
  ) {}
}

export function withAccessors(
  [nodes, ...rest]: GangTable<string>,
  isQuoted?: (name: string) => boolean,
): GangTable<Field> {
  return [
    nodes.map(([role, parent, name, operand]) => [
      role,
      parent,
      name === 0 ? 0 : new Field(name, !!isQuoted?.(name)),
      operand,
    ]),
    ...rest,
  ];
}

export interface EmbeddedNest {
  readonly table: NestTable<Routine> | GangTable<Field>;
  /** The functions of `Math` that it calls. */
  readonly maths: readonly string[];
  /** For each version: its kernel, and the routines that this calls. */
  readonly kernels: readonly (readonly Routine[])[];
}

/** `name` becomes a function that gives the launcher, which it keeps in the variable `state`. */
export function printEmbedded(
  kind: KernelKind,
  name: string,
  state: string,
  nests: readonly EmbeddedNest[],
  typescript: boolean,
): Line[] {
  const { bytes, hosts } = encodeModule(nests.flatMap(({ kernels }) => kernels));
  const callbacks = new Callbacks(
    nests.flatMap(({ maths }) => maths),
    typescript,
  );
  const print = (entry: unknown): string => {
    if (entry instanceof Routine) return callbacks.probe(entry);
    if (entry instanceof Field) return callbacks.accessor(entry.name, entry.isQuoted);
    return Array.isArray(entry) ? `[${entry.map(print)}]` : JSON.stringify(entry);
  };
  const operands = [
    print((kind === "gang" ? [bytes, cells] : [bytes]).map(asText)),
    print(nests.map(({ table }) => table)),
    `[${hosts.map((host) => callbacks.host(host))}]`,
    // The callbacks have added their own by now.
    print(callbacks.maths),
  ];
  const launcher = kind === "gang" ? gangLauncher : denseLauncher;
  const [annotation, create] = typescript ? [": any", launcher.typescript] : ["", launcher.javascript];
  return [
    { text: `// loopshift: the WebAssembly module of this file, of ${bytes.length} bytes, and its launcher`, depth: 0 },
    { text: `function ${name}()${annotation} {`, depth: 0 },
    { text: `return ${state} || (${state} = ${create}(${operands.join(", ")}));`, depth: 1 },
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
