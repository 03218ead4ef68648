/** Reading files, with messages in place of system errors. */
import { isUtf8 } from "node:buffer";
import { createReadStream, fstatSync, readSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Source } from "../../src/diagnostic.js";
import { LIMITS } from "../../src/limits.js";
import { decodeText } from "../../src/read/text.js";
import { explained } from "../file-errors.js";

/** Our own package.json. */
export const PACKAGE = pathToFileURL(createRequire(import.meta.url).resolve("loopshift/package.json"));

/** `-` is standard input. A file that `isLegacy` has one byte for each character. */
export async function readText(path: string): Promise<{ text: string; filename: string; isLegacy: boolean }> {
  const source = new Source("", path === "-" ? "<stdin>" : path);
  const checkSize = (size: number): void => {
    if (size > LIMITS.fileSize) throw source.error(`it is larger than the limit of ${LIMITS.fileSize / 2 ** 20} MB`);
  };
  const chunks: Buffer[] = [];
  try {
    if (path !== "-") checkSize(statSync(path).size);
    // The stream of a folder would be empty, where reading it fails with the right message.
    else if (fstatSync(0).isDirectory()) readSync(0, Buffer.alloc(1));
    // A pipe has no size until it has been read.
    let size = 0;
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      checkSize((size += chunk.length));
      chunks.push(chunk);
    }
  } catch (error) {
    throw explained(error, source.file, "read");
  }
  const bytes = Buffer.concat(chunks);
  const text = source.blame(() => decodeText(bytes));
  return { text, filename: source.file, isLegacy: !isUtf8(bytes) && !bytes.includes(0) };
}
