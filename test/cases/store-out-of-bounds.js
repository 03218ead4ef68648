// expect: pipeline
const y = fill(Float64Array, 20), z = fill(Array);
for (let i = -5; i < 35; i++) {
  y[i] = i;
  z[i + 5] = y[i - 1];
}
return [y, z];
