/** A long hunt for miscompiles. `node bench/fuzz.js [programs per campaign] [seed] [campaign ...]`; `c` and `sanitizedC` need gcc. */
import * as loopshift from "../dist/index.js";
import { campaigns } from "../test/support/campaigns.js";

await loopshift.loadCReader();
const [count = 1000, seed = 1, ...names] = process.argv.slice(2);
for (const [name, campaign] of Object.entries(campaigns(loopshift))) {
  if (names.length > 0 && !names.includes(name)) continue;
  try {
    const share = campaign({ seed: Number(seed), numRuns: Number(count) });
    console.log(`${name}: ${count} programs, no difference; ${Math.round(100 * share)}% ran through a pipeline`);
  } catch (error) {
    console.log(`${name}: ${error.message.slice(0, 3000)}\n${error.cause?.stack.slice(0, 1500) ?? ""}`);
    process.exitCode = 1;
  }
}
