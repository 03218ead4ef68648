/** What every plugin takes. */
import type { FilterPattern } from "@rollup/pluginutils";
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
