// expect: pipeline
const results = [], first = [-5][0];
for (const Type of [Float64Array, Float32Array, Int16Array]) {
  const y = fill(Type, 20), z = fill(Array);
  for (let i = first; i < 35; i++) {
    y[i] = i;
    z[i + 5] = y[i - 1];
  }
  results.push(y, z);
}
return results;
