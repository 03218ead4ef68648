/** How many fast paths gcc builds, in four suites of real C. `node bench/c-suites.js DATA [machine] [suite ...]` */
import * as loopshift from "../dist/index.js";
import { SUITES, surveySuite } from "../test/support/c-suites.js";

await loopshift.loadCReader();
const [data, machine = "x86-64", ...names] = process.argv.slice(2);
if (!data) throw new Error("give the data folder, the one that holds c/opus, as the first argument");
for (const name of names.length > 0 ? names : Object.keys(SUITES)) {
  const { rewritten, printed, kept, losing } = surveySuite(loopshift, data, name, { machine });
  console.log(`${name}: ${rewritten} loops rewritten; gcc builds ${kept} of their ${printed} fast paths`, ...losing);
}
