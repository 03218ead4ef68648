// expect: pipeline
const results = [];
for (const Type of [Float32Array, Float64Array, Int32Array, Uint32Array, Int16Array]) {
  for (const Claimed of [Float32Array, Float64Array]) {
    for (const length of [1, 2, 40]) {
      const x = fill(Float64Array), y = Object.setPrototypeOf(fill(Type, length), Claimed.prototype);
      for (let i = 0; i < length; i++) {
        y[i] = x[i] * 0.3;
        x[i] = y[i] * 0.7;
      }
      results.push(x, y);
    }
  }
}
return results;
