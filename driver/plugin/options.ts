/** What every plugin takes. */
import { createHash } from "node:crypto";
import { inspect } from "node:util";
import type { FilterPattern } from "@rollup/pluginutils";
import { unknownName } from "../../src/diagnostic.js";
import type { CompileOptions } from "../compile.js";

export interface PluginOptions extends Omit<CompileOptions, "filename" | "from" | "emit" | "resources" | "readImport"> {
  /** Patterns of files to compile, or names of folders or packages. By default all JavaScript, TypeScript and `.loop` files. */
  readonly include?: FilterPattern;
  /** Patterns of files to leave alone. By default `node_modules`, but for the packages that `include` names; `[]` leaves none. */
  readonly exclude?: FilterPattern;
  /** A CPU profile: its path, its JSON, or the parsed object. */
  readonly profile?: string | object;
  /** True by default. */
  readonly sourceMap?: boolean;
  /** Whether a build ends with a line of figures. True by default. */
  readonly summary?: boolean;
  /** Whether to log what became of each loop. */
  readonly remarks?: boolean;
  /** A file to write the same to, as JSON. */
  readonly report?: string;
}

/** The type checker sees to it that this list is whole. */
const KNOWN = Object.keys({
  include: 0,
  exclude: 0,
  profile: 0,
  sourceMap: 0,
  summary: 0,
  remarks: 0,
  report: 0,
  sourceMaps: 0,
  force: 0,
  without: 0,
  dumpIr: 0,
  machine: 0,
  units: 0,
  grain: 0,
  scheduler: 0,
  goal: 0,
  zeroEdges: 0,
  unroll: 0,
  timeLimit: 0,
  delays: 0,
  define: 0,
  undefine: 0,
  onWarning: 0,
} satisfies Record<keyof PluginOptions, 0>);

/** A warning for each option that is ignored. */
export function unknownOptions(options: PluginOptions): string[] {
  return Object.keys(options).flatMap((key) => (KNOWN.includes(key) ? [] : unknownName("option", key, KNOWN)));
}

/** It changes with any option, for the key of a cache. */
export function digestOf(options: PluginOptions): string {
  const text = inspect(options, { depth: null, maxArrayLength: null, maxStringLength: null });
  return createHash("sha256").update(text).digest("hex");
}
