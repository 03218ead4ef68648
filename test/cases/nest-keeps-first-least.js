// expect: pipeline
const signal = fill(Float64Array, 19 + 24), query = fill(Float32Array, 24).reverse();
let found = -1, least = 0;
for (let r = 0; r < 19; r++) {
  let score = 0;
  for (let j = 0; j < 24; j++) score += signal[r + j] * query[j];
  if (found < 0 || score < least) {
    least = score;
    found = r;
  }
}
return [found, least];
