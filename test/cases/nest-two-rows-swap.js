// expect: pipeline
const p = fill(Int32Array), q = fill(Int32Array).reverse();
let above = Int32Array.from({ length: 41 }, (_, j) => j), row = new Int32Array(41);
for (let i = 1; i <= 39; i++) {
  row[0] = i;
  for (let j = 1; j <= 40; j++) row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (p[i - 1] === q[j - 1] ? 0 : 1));
  [above, row] = [row, above];
}
return [above, row];
