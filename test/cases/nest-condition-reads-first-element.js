// expect: pipeline
function run(x, out, w) {
  for (let r = 0; r < 8; r++) {
    const first = x[r * w];
    let sum = 0;
    for (let j = 1; j < w; j++) sum += x[r * w + j] * x[r * w + j - 1];
    if (first > 0) out[r] = sum;
  }
  return out;
}
return run(fill(Float64Array, 240), new Float64Array(8), 30);
