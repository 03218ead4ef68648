/** The sets of jobs. Each is a folder of `jobs`, and has figures of its own. One that is `heldOut` runs only if it is named. */
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { local } from "./files.js";

export const SETS = {
  /** Fourteen jobs, on which the rewriting of inner loops and of dense nests was tuned. */
  first: {},
  /** Fifteen packages, most of whose hot loops are short, driven by a table, or in a function that another loop calls. */
  second: {},
  /**
   * Ten packages that were chosen by popularity alone, and to which nothing is tuned: their figure is what a new user can expect.
   *
   * The packages of npm whose description has a word of numeric work, such as "math", "matrix", "decimal", "geometry",
   * "interpolation", "clustering" or "image processing", were ranked by their downloads in a month. These are the first ten
   * that compute with numbers in JavaScript loops of their own. Passed over were those that belong to the same project as a
   * package of the other sets, or that one depends on; and all but the first for big integers, and for decimals. The jobs were
   * written without reading the packages' code, and sized by the time of the original alone.
   */
  popular: { heldOut: true },
};

/** A job's module exports `prepare()`, which makes the input, and `run(input)`, which gives plain data or a promise of it. */
export function jobsOf(set) {
  return readdirSync(local(`jobs/${set}`)).map((file) => ({
    name: basename(file, ".js"),
    entry: local(`jobs/${set}/${file}`),
  }));
}
