// expect: pipeline
function run(rows, x, out, n) {
  let at = 0;
  for (let r = 0; r < 8; r++) {
    const row = rows[r];
    const old = row[at];
    row[at] = old + 1;
    out[r] = row[at];
    let sum = 0;
    for (let j = 0; j < n; j++) sum += x[r + j];
    at = sum & 3;
  }
  return [rows, out];
}
const rows = Array.from({ length: 8 }, () => fill(Float64Array, 4));
return run(rows, fill(Float64Array), new Float64Array(8), 30);
