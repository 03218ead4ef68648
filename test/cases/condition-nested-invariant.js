// expect: pipeline
function resample(x, y, order) {
  for (let i = 2; i < 40; i++) y[i] = order > 1 ? (order > 2 ? x[i - 2] : x[i - 1]) : order > 0 ? x[i] : y[i - 1];
  return y;
}
return [0, 1, 2, 3].map((order) => resample(fill(Float64Array), fill(Float32Array), order));
