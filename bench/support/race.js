/**
 * Times versions of one function, in any engine. Each is an ES module in a new process, or in a browser in a new worker.
 * Versions that shared an engine would slow each other: once any buffer has been detached, as WebAssembly's
 * `memory.grow` does, V8 runs every loop over typed arrays more slowly.
 *
 * A heat is `{ modules, makeArguments, types, size }`, and each module exports one function, or has it as its default export.
 * With several `types`, that is called with arrays of each in turn. `makeArguments` goes as text, in which `module` is the
 * version's own. A `cold` heat times the first call. Any other fails if the versions' results differ, unless it says
 * `resultsDiffer`. Outside browsers, a warm heat may have `binaries`: native programs that take turns with the modules, and
 * whose times follow theirs. A heat that says `spoilsArguments` has new arguments for each call.
 */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runIn, SHELLS } from "../../test/support/engines.js";
import { programFor } from "./contestant.js";
import { startProcess } from "./processes.js";
import { timeCold, timeWarm, TURN_HELPERS } from "./turns.js";

/** JavaScriptCore takes the longest to reach its last tier. */
const WARM_UP_MS = { node: 100, newest: 100, bun: 150, chromium: 100, firefox: 100, jsc: 250 };

/** For each heat, the milliseconds that a call of each version takes. */
export async function race(engine, given) {
  const heats = given.map((heat) => ({ warmUp: WARM_UP_MS[engine], ...heat, program: programFor(heat) }));
  const inPage = [runHeats, runHeat, startWorker, ...TURN_HELPERS];
  if (!SHELLS[engine]) return runIn(engine, (all) => runHeats(startWorker, all), heats, inPage);

  const folder = mkdtempSync(join(tmpdir(), "loopshift-race-"));
  let count = 0;
  function start(module, program) {
    const [kernel, main] = [`kernel${++count}.mjs`, join(folder, `main${count}.mjs`)];
    writeFileSync(join(folder, kernel), module);
    writeFileSync(main, program.replace("KERNEL_URL", `./${kernel}`));
    return startProcess(SHELLS[engine](), engine === "jsc" ? ["-m", main] : [main]);
  }
  try {
    return await runHeats(start, heats);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function startWorker(module, program) {
  const urlOf = (text) => URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  const worker = new globalThis.Worker(urlOf(program.replace("KERNEL_URL", urlOf(module))), { type: "module" });
  return {
    ask: (request) =>
      new Promise((resolve, reject) => {
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = ({ message }) => reject(new Error(message));
        worker.postMessage(request);
      }),
    stop: () => worker.terminate(),
  };
}

async function runHeats(start, heats) {
  const results = [];
  for (const heat of heats) results.push(await runHeat((module) => start(module, heat.program), heat));
  return results;
}

async function runHeat(start, heat) {
  const { modules, binaries = [], cold, resultsDiffer } = heat;
  if (cold) {
    return timeCold(modules, heat.turns ?? 3, (module) => {
      const { ask, stop } = start(module);
      return ask({ firstCall: true }).finally(stop);
    });
  }
  const contestants = [...modules.map(start), ...binaries.map((binary) => startProcess(binary, []))];
  try {
    const times = await timeWarm(contestants, heat);
    // They are compared once they are warm, so that the fast paths run.
    const outcomes = await Promise.all(contestants.slice(0, modules.length).map(({ ask }) => ask({ outcome: true })));
    if (!resultsDiffer && new Set(outcomes).size > 1) throw new Error(`results differ for ${modules[0]}`);
    return times;
  } finally {
    for (const { stop } of contestants) stop();
  }
}
