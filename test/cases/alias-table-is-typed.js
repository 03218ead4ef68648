// expect: fallback
const table = fill(Float64Array), view = table.subarray(0);
for (let i = 0; i < 30; i++) view[i] = (table[3].x ?? table[3]) + i;
return table;
