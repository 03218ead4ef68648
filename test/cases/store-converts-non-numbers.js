// expect: pipeline
const x = fill(Array).map((v, k) => [undefined, "7", true, v][k % 4]), y = fill(Float64Array), seen = [];
for (let i = 1; i < 40; i++) {
  y[i] = x[i];
  seen[i] = y[i - 1];
}
return seen;
