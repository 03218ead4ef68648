/** A file may itself be generated. Where no bundler follows its source map for us, ours must lead through it. */
import remapping, { type SourceMapInput } from "@jridgewell/remapping";
import { mapOf } from "../profile/load.js";

/** `code` is the text of the file that `map` leads to. */
export function throughInputMap(map: string, code: string, path: string): string {
  const input = code.includes("sourceMappingURL=") ? mapOf(path, code) : undefined;
  return input ? remapping([map, input.resolved() as SourceMapInput], () => null).toString() : map;
}
