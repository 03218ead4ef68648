// expect: pipeline
const x = fill(Float64Array, 1000), rows = Array.from({ length: 9 }, () => fill(Float64Array, 41));
let s = 1, t = 2, u = 3, j;
for (let r = 1; r < 9; r++) {
  [s, t, u] = [t, u, s];
  j = r;
  for (let i = 0; i < 40; i++, j += s) rows[r][i] = rows[r - 1][i + 1] + x[j];
}
return [rows, j];
