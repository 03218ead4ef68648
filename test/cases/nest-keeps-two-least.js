// expect: pipeline
const rows = fill(Float64Array, 11 * 24);
let least = Infinity, next = Infinity;
for (let r = 0; r < 11; r++) {
  let sum = 0;
  for (let j = 0; j < 24; j++) sum += rows[r * 24 + j];
  if (sum < next) next = sum;
  if (next < least) [least, next] = [next, least];
}
return [least, next];
