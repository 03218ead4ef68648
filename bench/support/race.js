/**
 * Times versions of one function side by side, in any engine. Everything but `race` itself runs inside the engine.
 *
 * A heat is `{ sources, makeArguments, types, size, cold }`. Its result says how many times as fast each source is as the
 * first; or, with `inSeconds`, how long a call of each takes. With several `types`, the same function is called with arrays of each in turn.
 */
import { runIn } from "../../test/support/engines.js";

export function race(engine, heats) {
  const sent = heats.map((heat) => ({ ...heat, makeArguments: String(heat.makeArguments) }));
  const helpers = [runHeat, instantiate, dataFor, time, requireSame, timeWarm, timeCold, rows, square];
  return runIn(engine, (all) => all.map(runHeat), sent, helpers);
}

export function rows(array, count, length) {
  return Array.from({ length: count }, () => array(length));
}

export function square(n) {
  return Math.round(Math.sqrt(n));
}

function runHeat(heat) {
  const turns = heat.cold ? timeCold(heat) : timeWarm(heat);
  // The best turns are those that nothing else on the machine has disturbed. A first call varies by itself, too.
  const typical = (times) => times.sort((a, b) => a - b)[heat.cold ? times.length >> 1 : 1];
  const times = heat.sources.map((_, k) => typical(turns.map((turn) => turn[k])));
  return times.map((ms) => (heat.inSeconds ? ms / 1000 : times[0] / ms));
}

/** A function with type feedback of its own, and a caller of its own. The count keeps an engine from sharing them. */
function instantiate(source, [{ length }]) {
  const name = /function (\w+)/.exec(source)[1];
  const args = Array.from({ length }, (_, k) => `args[${k}]`);
  globalThis.instances = (globalThis.instances ?? 0) + 1;
  return new Function(`${source}
    return (inputs, calls) => {
      for (const args of inputs) for (let k = 0; k < calls; k++) globalThis.result = ${name}(${args});
      return ${globalThis.instances};
    };`)();
}

/** For each type, arguments with random numbers from 0 to 0.9, or up to 90 for integers; the same on every call. */
function dataFor({ makeArguments, types, size }) {
  const make = new Function("rows", "square", `return ${makeArguments}`)(rows, square);
  return types.map((type) => {
    let state = 7;
    const scale = (type.includes("Int") ? 90 : 0.9) / 2147483647;
    return make((length) => {
      const array = type === "Array" ? [] : new globalThis[type](length);
      for (let k = 0; k < length; k++) array[k] = (state = (state * 48271) % 2147483647) * scale;
      return array;
    }, size);
  });
}

function time(run, inputs, calls) {
  const start = performance.now();
  run(inputs, calls);
  return performance.now() - start;
}

/** Once they are warm, so that it is the fast paths that are compared. */
function requireSame(heat, runs) {
  const outcomes = runs.map((run) => {
    const inputs = dataFor(heat);
    run(inputs, 1);
    return JSON.stringify([globalThis.result, inputs]);
  });
  if (outcomes.some((outcome) => outcome !== outcomes[0])) throw new Error(`results differ for ${heat.sources[0]}`);
}

/** They take turns of about half a millisecond on the same data. */
function timeWarm(heat) {
  const { sources, warmUp = 150, turns = 50 } = heat;
  const inputs = dataFor(heat);
  const runs = sources.map((source) => instantiate(source, inputs));
  let calls = 1;
  for (const run of runs) {
    for (let spent = 0; spent < warmUp;) {
      const ms = time(run, inputs, calls);
      if (ms < 0.4) calls = Math.ceil(calls * 1.3);
      spent += ms;
    }
  }
  const times = Array.from({ length: turns }, () => runs.map((run) => time(run, inputs, calls) / calls));
  requireSame(heat, runs);
  return times;
}

/** A single call of a new function, which the engine has to compile while the loop is running. */
function timeCold(heat) {
  const { sources, turns = heat.size > 2 ** 18 ? 8 : 24 } = heat;
  const inputs = dataFor(heat);
  const timeEach = (list) => list.map((source) => time(instantiate(source, inputs), inputs, 1));
  // Whichever goes first is at a disadvantage, so they take turns at that.
  return Array.from({ length: turns }, (_, k) =>
    k % 2 ? timeEach(sources.toReversed()).reverse() : timeEach(sources),
  );
}
