// expect: pipeline
const cells = fill(Array).map((v, k) => (k % 3 ? { hits: v } : null));
for (let i = 0; i < 40; i++) {
  const cell = cells[i];
  if (cell) cell.hits++;
}
return cells;
