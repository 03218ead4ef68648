/** The files in stored/, which are frozen as release 0.1.0 read or wrote them. */
import { readFileSync } from "node:fs";
import { ROOT } from "../support/samples.js";

export const STORED = `${ROOT}test/promises/stored/`;

export const stored = (name) => readFileSync(STORED + name, "utf8");

/** A stored file, through a function of the API that takes a text and its options. */
export const open = (read, filename, options) => read(stored(filename), { filename, ...options });
