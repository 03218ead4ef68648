/** Compresses a text with gzip, and expands it again. */
import { gzip, ungzip } from "pako";
import { seeded, words } from "../../data.js";

export function prepare() {
  const random = seeded(12);
  const vocabulary = words(5000, random);
  const commonWord = () => vocabulary[Math.floor(vocabulary.length * random() ** 4)];
  return new TextEncoder().encode(Array.from({ length: 80_000 }, commonWord).join(" "));
}

export function run(text) {
  const file = gzip(text);
  return { file, text: ungzip(file) };
}
