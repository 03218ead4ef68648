// expect: pipeline
function run(x, out) {
  let [previous, current] = [0, 0];
  for (let r = 0; r < 9; r++) {
    let sum = 0;
    for (let j = 0; j < 30; j++) sum += x[j] * r;
    out[r] = sum;
    previous = current;
    current = sum;
  }
  return [out, previous];
}
return run(fill(Float64Array), new Float64Array(9));
