// expect: pipeline
const results = [];
for (const Type of [Float64Array, Float32Array, Int16Array]) {
  const y = fill(Type, 20), z = fill(Array);
  for (let i = -5; i < 35; i++) {
    y[i] = i;
    z[i + 5] = y[i - 1];
  }
  results.push(y, z);
}
return results;
