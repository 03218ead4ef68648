/** Where bytes become text, however the file was saved. */
import { LoopshiftError } from "../diagnostic.js";

/** Windows-1252 differs from Latin-1 only at 0x80 to 0x9F. Some releases of Node 20 decode both as Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

/** A string in double quotes, with backslashes for escapes. */
export const QUOTED = /"[^"\\]*(?:\\[^][^"\\]*)*"/y;

/** UTF-8 or UTF-16, with or without a byte-order mark; or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const text = decode(bytes);
  if (/^[^]{0,4096}?\0/.test(text)) throw new LoopshiftError("this is a binary file, not text");
  // DOS editors end a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const head = bytes.subarray(0, 200);
  const zerosAt = (parity: number): boolean =>
    head.filter((byte, k) => k % 2 === parity && byte === 0).length > head.length / 4;
  if ((first === 0xff && second === 0xfe) || zerosAt(1)) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || zerosAt(0)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes).replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
  }
}

/** Gives back the bytes of a text that was read as Windows-1252. */
export function encodeLegacy(text: string): Uint8Array {
  return Uint8Array.from(text, (c) => (WINDOWS_1252.includes(c) ? 0x80 + WINDOWS_1252.indexOf(c) : c.charCodeAt(0)));
}

/** What word processors and slides make of plain punctuation, put back. The length stays, and so do positions. */
export function plainPunctuation(text: string): string {
  return text
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replace(/[\u00a0\u2000-\u200b\u202f\u3000\ufeff]/g, " ")
    .replace(/[“”„]/g, '"');
}

/** The same, but strings in straight quotes stay as they are. `comment` matches a comment, in which a quote opens none. */
export function plainOutsideStrings(text: string, comment: RegExp): string {
  const part = new RegExp(`${comment.source}|${QUOTED.source}?|([“„][^“”"\\r\\n]*[“”]|[^\\0-\\x7f])`, "g");
  return text.replace(part, (match, outside?: string) => (outside ? plainPunctuation(match) : match));
}

/** Calls `read` with each line that has more than blanks and a `#` comment, trimmed, and with the offset of its start. */
export function linesOf(text: string, read: (line: string, at: number) => void): void {
  const line = /([^\s#][^\r\n#]*)|#[^\r\n]*/g;
  for (let match; (match = line.exec(text));) if (match[1]) read(match[1].trimEnd(), match.index);
}
