// expect: pipeline
function run(x, lengths, out) {
  let last = 0;
  for (let r = 0; r < 9; r++) {
    let sum = 0;
    for (let j = 0; j < lengths[r]; j++) sum += last = x[j] * r;
    out[r] = sum + last;
  }
  return out;
}
return run(fill(Float64Array), [30, 30, 30, 30, 30, 30, 30, 30, 0], new Float64Array(9));
