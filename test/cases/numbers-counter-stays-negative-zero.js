// expect: pipeline
function run(x, y, k, step) {
  for (let i = 0; i < 40; i++) {
    y[i] = x[k] / k;
    k -= step;
  }
  return [y, k];
}
return [run(fill(Array), [], -0, 0), run(fill(Array), [], 39, 1)];
