/** The sets of jobs. Each is a folder of `jobs`, and has figures of its own. One that is `heldOut` runs only if it is named. */
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { local } from "./files.js";

export const SETS = {
  /** Fourteen jobs, on which the rewriting of inner loops and of dense nests was tuned. */
  first: {},
  /** Fifteen packages, most of whose hot loops are short, driven by a table, or in a function that another loop calls. */
  second: {},
};

/** A job's module exports `prepare()`, which makes the input, and `run(input)`, which gives plain data or a promise of it. */
export function jobsOf(set) {
  return readdirSync(local(`jobs/${set}`)).map((file) => ({
    name: basename(file, ".js"),
    entry: local(`jobs/${set}/${file}`),
  }));
}
