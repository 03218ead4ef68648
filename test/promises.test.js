/**
 * What every later release promises to the users of 0.1.0:
 *
 * 1. A program that was written against it keeps working.
 * 2. What was stored with it still opens, whole.
 *
 * A failure here means that a promise is broken: mend the product, and leave the test. Add to these files, but change
 * nothing in them. They read neither docs/ nor samples/, so that an edit there cannot weaken them.
 *
 * Not promised, and so not asserted: the text of generated code, of remarks and of labels, and the choice of plan. A
 * release may add exports, flags, fields and warnings.
 */
import "./promises/api.js";
import "./promises/command-line.js";
import "./promises/stored-loops.js";
import "./promises/stored-graphs.js";
import "./promises/stored-netlists.js";
import "./promises/stored-machines.js";
import "./promises/stored-reports.js";
import "./promises/stored-links.js";
