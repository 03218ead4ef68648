// expect: pipeline
function sums(rows) {
  const out = new Float64Array(rows.length);
  for (let r = 0; r < rows.length; r++) {
    const n = rows[r].length;
    let sum = 1 / n;
    for (let i = n + 3; i >= 0; i -= 2) sum += rows[r][i] ?? i;
    out[r] = sum;
  }
  return out;
}
const ragged = [20, 20, 20, 20, 20, 19, 20, 20].map((length) => fill(Float64Array, length));
return [sums(ragged), sums([{ length: 0 }, { length: -0 }, { length: 0 }, { length: 0 }])];
