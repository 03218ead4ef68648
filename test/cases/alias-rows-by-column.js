// expect: pipeline
const row = fill(Float64Array, 3);
const m = Array.from({ length: 40 }, () => row);
for (let i = 1; i < m.length; i++) m[i][1] = m[i - 1][1] * 0.5 + m[i][2];
return row;
