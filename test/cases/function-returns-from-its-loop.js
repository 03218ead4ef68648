// expect: skipped
function find(row, least) {
  for (let k = 0; k < row.length; k++) if (row[k] > least) return k;
  return -1;
}
const a = fill(Array), found = [];
for (let i = 0; i < 40; i++) found[i] = find(a, a[i]);
return found;
