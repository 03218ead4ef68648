/** Times versions of one function side by side. */
import { deepStrictEqual } from "node:assert";
import { seeded } from "./graphs.js";
import { time } from "./measure.js";

let instances = 0;

/** A function with type feedback of its own. The comment keeps V8 from sharing it with an equal source. */
const instantiate = (source) =>
  new Function(`${source}\nreturn ${/function (\w+)/.exec(source)[1]}; // ${instances++}`)();

function repeat(run, args, calls) {
  for (let k = 0; k < calls; k++) run(...args);
}

/** Random numbers from 0 to 0.9, or up to 90 for an integer type, the same on every call. */
function dataFor(makeArguments, Type, size) {
  const random = seeded(7);
  const scale = Type.name.includes("Int") ? 90 : 0.9;
  return makeArguments((length) => Type.from({ length }, () => random() * scale), size);
}

/**
 * How many times as fast each source is as the first, once warm. They take turns of about a millisecond on the same
 * data, and each is judged by its best turn. Throws if their results differ.
 */
export function race(sources, makeArguments, Type, size, turns = 60) {
  const outcomes = sources.map((source) => {
    const args = dataFor(makeArguments, Type, size);
    return [instantiate(source)(...args), args];
  });
  for (const outcome of outcomes) deepStrictEqual(outcome, outcomes[0]);

  const args = dataFor(makeArguments, Type, size);
  const runs = sources.map(instantiate);
  let calls = 1;
  for (const run of runs) {
    for (let spent = 0; spent < 120;) spent += time(() => repeat(run, args, size < 100 ? 1000 : 10));
  }
  while (time(() => repeat(runs[0], args, calls)) < 0.7) calls *= 2;
  return ratios(Array.from({ length: turns }, () => runs.map((run) => time(() => repeat(run, args, calls)))));
}

/** The same for a single call of a new function, which V8 has to compile while the loop is running. */
export function raceCold(sources, makeArguments, Type, size) {
  const args = dataFor(makeArguments, Type, size);
  return ratios(Array.from({ length: 3 }, () => sources.map(instantiate).map((run) => time(() => run(...args)))));
}

function ratios(turns) {
  const best = turns[0].map((_, k) => Math.min(...turns.map((turn) => turn[k])));
  return best.map((ms) => best[0] / ms);
}
