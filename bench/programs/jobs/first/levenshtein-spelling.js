/** Suggests the nearest word of a dictionary for each unknown word. */
import { closest } from "fastest-levenshtein";
import { seeded, words } from "../../data.js";

export function prepare() {
  const random = seeded(13);
  return { dictionary: words(10_000, random), unknown: words(40, random) };
}

export const run = ({ dictionary, unknown }) => unknown.map((word) => closest(word, dictionary));
