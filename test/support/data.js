import { join } from "node:path";
import { ROOT } from "./samples.js";

/** The corpora, which are no part of this project. docs/benchmarks.md says where they come from. */
export const DATA = process.env.LOOPSHIFT_DATA ?? join(ROOT, "../shared/data");
