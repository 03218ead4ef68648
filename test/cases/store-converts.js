// expect: pipeline
function run(x, y, n) {
  for (let i = 1; i < n; i++) y[i] = 0.3 * x[i] + 0.9 * y[i - 1] + x[i - 1];
  return [x, y];
}
const types = [Float32Array, Int16Array, Uint8ClampedArray, Uint32Array, Int8Array, Array];
return types.map((Type) => run(fill(Float64Array), fill(Type), 40));
