/**
 * A worker that holds one version of the kernels, and times one of them on request. Each version needs a worker of its
 * own: what WebAssembly does in one could slow the other.
 */
import * as built from "./kernels.js";
import text from "./kernels.js?raw";

const SIDE = 256;
const TURN_MS = 25;

const asWritten = () => import(/* @vite-ignore */ URL.createObjectURL(new Blob([text], { type: "text/javascript" })));
const kernels = self.name === "built" ? built : asWritten();

const signal = (seed) => Float64Array.from({ length: SIDE * SIDE }, (_, i) => Math.sin(seed * i) ** 2);
const [a, b, out] = [signal(0.1), signal(0.7), signal(0)];

self.onmessage = async ({ data: name }) => {
  const kernel = (await kernels)[name];
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < TURN_MS; calls++) kernel(a, b, out, SIDE);
  postMessage({ ms: (performance.now() - start) / calls, out });
};
