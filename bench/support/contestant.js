/** The program that times one version of a kernel. It runs in an engine of its own, and is sent there as text. */

export function rows(array, count, length) {
  return Array.from({ length: count }, () => array(length));
}

export function square(n) {
  return Math.round(Math.sqrt(n));
}

/**
 * The bytes of an image that is three quarters as high as it is wide, with ripples, edges and grain. Pure noise would make every
 * branch on a pixel unpredictable.
 */
export function photo(array, width, Type, channels = 1) {
  return Type.from(array(0.75 * width * width * channels), (grain, k) => {
    const pixel = Math.floor(k / channels);
    const [x, y, channel] = [pixel % width, Math.floor(pixel / width), k % channels];
    const ripple = Math.sin(Math.sqrt(x * x + y * y) / 20 + channel);
    return 100 + 90 * ripple + 50 * (Math.floor(x / 37 + y / 91) % 2) + 12 * grain;
  });
}

/** For each type, arguments with random numbers from 0 to 0.9, or up to 90 for integers; the same on every call. */
function dataFor(makeArguments, { types = ["Float64Array"], size }) {
  return types.map((type) => {
    let state = 7;
    const scale = (type.includes("Int") ? 90 : 0.9) / 2147483647;
    return makeArguments((length) => {
      const array = type === "Array" ? [] : new globalThis[type](length);
      for (let k = 0; k < length; k++) array[k] = (state = (state * 48271) % 2147483647) * scale;
      return array;
    }, size);
  });
}

/** A hash of the bits of all numbers in a value. */
function digest(value) {
  const number = new Float64Array(1);
  const words = new Int32Array(number.buffer);
  let hash = 0;
  function add(item) {
    if (typeof item === "object") return (item.length === undefined ? Object.values(item) : item).forEach(add);
    number[0] = item;
    if (Number.isNaN(number[0])) words.fill(-1);
    for (let k = 0; k < 2; k++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[k], 0x9e3779b1);
  }
  add(value);
  return hash;
}

/**
 * Gives the function that answers a request. Each of `callers` calls the kernel so many times with the same arguments. With
 * `spoilsArguments`, each call gets new ones, and making them is not timed.
 */
function contestant(callers, makeInputs, spoilsArguments) {
  const SAMPLE_MS = 0.4;
  const kept = makeInputs();
  let [calls, least] = [1, Infinity];

  function timeOn(inputs, caller, count) {
    const start = performance.now();
    for (const args of inputs) caller(args, count);
    return performance.now() - start;
  }
  function time(caller, count) {
    if (!spoilsArguments) return timeOn(kept, caller, count) / count;
    let ms = 0;
    for (let k = 0; k < count; k++) ms += timeOn(makeInputs(), caller, 1);
    return ms / count;
  }
  const turn = (count) => Math.min(...callers.map((caller) => time(caller, count)));

  function warm(duration) {
    // Each call counts as the quickest so far, so that time in which others had the processor is no warming up.
    for (let spent = 0; spent < duration;) {
      const ms = turn(calls);
      // A shorter sample may read as 0 on a coarse clock.
      if (ms * calls < SAMPLE_MS) calls = Math.ceil(1.3 * calls);
      else spent += (least = Math.min(least, ms)) * calls * callers.length;
    }
    return least;
  }

  return ({ warmUp, sampleMs, firstCall, outcome }) => {
    if (firstCall) return time(callers[0], 1);
    if (outcome) return digest(makeInputs().map((args) => [callers[0](args, 1), args]));
    if (warmUp) return warm(warmUp);
    const count = Math.max(calls, Math.round(sampleMs / least));
    return Math.min(turn(count), turn(count));
  };
}

/** Requests come as messages in a worker, and otherwise as lines of JSON. */
async function serve(answer) {
  if (globalThis.WorkerGlobalScope && !globalThis.process) {
    globalThis.onmessage = ({ data }) => globalThis.postMessage(answer(data));
  } else if (globalThis.readline) {
    for (let line; (line = globalThis.readline());) globalThis.print(answer(JSON.parse(line)));
  } else {
    const { createInterface } = await import("node:readline");
    for await (const line of createInterface({ input: process.stdin })) console.log(String(answer(JSON.parse(line))));
  }
}

/**
 * The text of the program, which imports the kernel from `KERNEL_URL`. It calls the kernel in two ways, and the faster
 * counts. A plain call lets the engine inline it, which helps a short run. But V8 may run an inlined loop at half its
 * speed, so the other call is one that it does not inline.
 */
export function programFor({ modules, makeArguments, types, size, spoilsArguments = false }) {
  const { length } = /export function \w+\((.*?)\)/s.exec(modules[0])[1].split(",");
  const caller = (call) => `(args, calls) => {
    let result;
    for (let k = 0; k < calls; k++) result = globalThis.result = ${call};
    return result;
  }`;
  const calls = [`kernel(${Array.from({ length }, (_, k) => `args[${k}]`)})`, "Reflect.apply(kernel, undefined, args)"];
  return `import * as module from "KERNEL_URL";
    ${[rows, square, photo, dataFor, digest, contestant, serve].join("\n")}
    const kernel = module.default ?? Object.values(module)[0];
    serve(contestant([${calls.map(caller)}], () => dataFor(${makeArguments}, ${JSON.stringify({ types, size })}), ${spoilsArguments}));`;
}
