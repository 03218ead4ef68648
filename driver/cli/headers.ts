/** Finds the headers of a C file, as a compiler would: beside the file that includes one in quotes, and in the folders of `-I`. */
import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { LIMITS } from "../../src/limits.js";
import type { InputOptions } from "../../src/read/input.js";
import { decodeText } from "../../src/read/text.js";
import { explained } from "../file-errors.js";

export function headerReader(folders: readonly string[]): InputOptions["readImport"] {
  return (specifier, importer) => {
    const places = specifier.startsWith('"') ? [dirname(importer), ...folders] : folders;
    const filename = places.map((folder) => resolve(folder, specifier.slice(1, -1))).find(isReadable);
    if (filename === undefined) return undefined;
    try {
      return { filename, text: decodeText(readFileSync(filename)) };
    } catch (error) {
      throw explained(error, filename, "read");
    }
  };
}

function isReadable(path: string): boolean {
  try {
    const status = statSync(path);
    return status.isFile() && status.size <= LIMITS.fileSize;
  } catch {
    return false;
  }
}
