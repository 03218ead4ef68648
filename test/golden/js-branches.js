// options: {"without": ["wasm", "interleaving", "unrolling"], "force": true}
// A long chain under a condition is not shifted, and its condition is tested once.
export function near(x, o, n, cutoff) {
  let energy = 0, count = 0;
  for (let j = 0; j < n; j++) {
    const d = x[j] * x[j];
    if (d < cutoff) {
      const r = Math.sqrt(d) / (1 + d) / (2 + d) / Math.sqrt(3 + d);
      energy += r;
      if (r > 0.1) o[j] = r * r;
      else count++;
    }
  }
  return energy / count;
}
