/** Times versions of one function side by side. */
import { deepStrictEqual } from "node:assert";
import { seeded } from "./graphs.js";
import { median, time } from "./measure.js";

let instances = 0;

/** A function with type feedback of its own. The comment keeps V8 from sharing it with an equal source. */
const instantiate = (source) =>
  new Function(`${source}\nreturn ${/function (\w+)/.exec(source)[1]}; // ${instances++}`)();

function repeat(run, args, calls) {
  for (let k = 0; k < calls; k++) run(...args);
}

/**
 * How many times as fast each source is as the first. They take turns of about a millisecond on the same data, and the
 * result is the median of the turns' ratios. Throws if their results differ.
 */
export function race(sources, makeArguments, Type, size, turns = 41) {
  const fresh = () => {
    const random = seeded(7);
    return makeArguments((length) => Type.from({ length }, () => random() * 0.9), size);
  };
  const outcomes = sources.map((source) => {
    const args = fresh();
    return [instantiate(source)(...args), args];
  });
  for (const outcome of outcomes) deepStrictEqual(outcome, outcomes[0]);

  const args = fresh();
  const runs = sources.map(instantiate);
  let calls = 1;
  for (const run of runs) {
    for (let spent = 0; spent < 60;) spent += time(() => repeat(run, args, 10));
  }
  while (time(() => repeat(runs[0], args, calls)) < 0.7) calls *= 2;
  const times = Array.from({ length: turns }, () => runs.map((run) => time(() => repeat(run, args, calls))));
  return runs.map((_, k) => median(times.map((turn) => turn[0] / turn[k])));
}
