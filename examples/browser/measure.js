/** A worker that times each kernel. The versions take turns, and each is judged by its best one. */
import * as built from "./kernels.js";
import text from "./kernels.js?raw";

const SIDE = 256;
const TURNS = 12;
const TURN_MS = 25;

const asWritten = () => import(/* @vite-ignore */ URL.createObjectURL(new Blob([text], { type: "text/javascript" })));
const signal = (seed) => Float64Array.from({ length: SIDE * SIDE }, (_, i) => Math.sin(seed * i) ** 2);
const [a, b] = [signal(0.1), signal(0.7)];

function millisecondsOf(kernel, out) {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < TURN_MS; calls++) kernel(a, b, out, SIDE);
  return (performance.now() - start) / calls;
}

async function measure() {
  const versions = [await asWritten(), built, await asWritten()];
  for (const name of Object.keys(built)) {
    const outputs = versions.map(() => new Float64Array(SIDE * SIDE));
    const times = versions.map(() => []);
    for (let turn = 0; turn < TURNS; turn++)
      versions.forEach((version, k) => times[k].push(millisecondsOf(version[name], outputs[k])));
    const [before, after, again] = times.map((each) => Math.min(...each));
    const isSame = outputs[0].every((value, i) => Object.is(value, outputs[1][i]));
    postMessage([name, before, after, before / after, before / again, isSame ? "yes" : "no"]);
  }
  postMessage("done");
}

measure();
