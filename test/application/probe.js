/** Runs a filter, and tells from outside whether its fast path ran. */
export function probe(filter) {
  const n = 1000;
  const x = Float64Array.from({ length: n }, (_, i) => i % 7);
  const y = new Float64Array(n);
  let asked = false;
  // The guard asks for the length of what is written, and the original never does.
  Object.defineProperty(y, "length", { get: () => ((asked = true), n) });
  // A fast path waits until the loop has done some work.
  for (let run = 0; run < 5000; run++) filter(x, y, n);
  return { last: y[n - 1], isFast: asked };
}
