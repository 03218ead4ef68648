/** The files in stored/7e7909d, which are frozen as that commit read or wrote them. */
import { STORED as EARLIER, stored as earlier } from "../stored.js";

export const STORED = `${EARLIER}7e7909d/`;

export const stored = (name) => earlier(`7e7909d/${name}`);

/** A stored file, through a function of the API that takes a text and its options. */
export const open = (read, filename, options) => read(stored(filename), { filename, ...options });
