// options: {}
export function positives(x) {
  const kept = [];
  for (let i = 0; i < x.length; i++) if (x[i] > 0) kept.push(x[i]);
  return kept;
}

export function differences(x, y) {
  const out = [];
  for (let i = 0; i < x.length; i++) out[i] = x[i] - y[i];
  return out;
}
