/** A file may itself be generated. Where no bundler follows its source map for us, ours must lead through it. */
import remapping, { type SourceMapInput } from "@jridgewell/remapping";
import { mapOf } from "../profile/load.js";
import type { Transformed } from "./build.js";

export function throughMap(map: string, input: unknown): string {
  return input ? remapping([map, input as SourceMapInput], () => null).toString() : map;
}

/** The code with its map in a last comment. `source` is the text that was compiled, which may name a map of its own. */
export function withInlineMap({ code, map }: NonNullable<Transformed>, source: string, path: string): string {
  if (typeof map !== "string") return code;
  const input = source.includes("sourceMappingURL=") ? mapOf(path, source)?.resolved() : undefined;
  const data = Buffer.from(throughMap(map, input)).toString("base64");
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${data}\n`;
}
