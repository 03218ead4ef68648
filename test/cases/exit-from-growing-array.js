// expect: pipeline
function copy(x, from, limit) {
  const out = [];
  for (let i = from; i < x.length; i++) {
    if (x[i] > limit) break;
    out[i] = x[i];
  }
  return out;
}
const x = fill(Float64Array, 500);
return [copy(x, 0, 1000), copy(x, 7, -1000), copy(x, 0, 1000), copy(x, 0, 100), copy(x, 7, 1000)];
