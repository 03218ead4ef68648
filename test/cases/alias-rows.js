// expect: fallback
const row = fill(Float64Array);
const m = [row, row];
for (let j = 1; j < 39; j++) m[1][j] = m[0][j - 1] + m[0][j + 1];
return m;
