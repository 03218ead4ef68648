// expect: pipeline
function run(x, y, Math, Array, Symbol, Object, ArrayBuffer) {
  for (let i = 1; i < 40; i++) y[i] = x[i] + y[i - 1] * 0.3;
  return y;
}
return run(fill(Float32Array), fill(Float32Array));
