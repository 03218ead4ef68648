// expect: pipeline
const x = fill(Float64Array);
const out = new Float64Array(8);
let k = -30;
for (let r = 0; r < 8; r++) {
  let sum = 0;
  for (let j = 0; j < 30; j++, k++) sum += (x[k] ?? 0) + Math.atan2(k, -1);
  out[r] = sum;
  k = -k;
}
return out;
