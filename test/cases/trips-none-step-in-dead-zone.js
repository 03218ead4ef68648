// expect: pipeline
function double(x, n) {
  for (let i = 0; i < n; i += step) x[i] *= 2;
  return x;
}
const early = double(fill(Float64Array), 0);
const step = 2;
return [early, double(fill(Float64Array), 40)];
